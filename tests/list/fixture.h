/* What the tests of order lists share. */
#pragma once

#include "base/error.h"
#include "list/list.h"
#include "support/support.h"

/* The columns gtin, description, quantity and date. */
extern const TmListOptions tm_order_options;

/* The header, then "number:cell|cell" for each row, with a space between rows and "!" for a damaged
 * cell. */
void tm_assert_list(GBytes *content, const TmListOptions *options, const gchar *expected);
void tm_assert_list_refused(GBytes *content, const TmListOptions *options, TmInputError code,
                            const gchar *part);

/* UTF-8 `text` in another encoding. The caller owns the result. */
GBytes *tm_encode_text(const gchar *text, const gchar *encoding);

void tm_add_text_tests(void);
void tm_add_delimited_tests(void);
void tm_add_workbook_tests(void);
