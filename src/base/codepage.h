/* Tells the legacy code page of a text that is not Unicode, or says that it cannot be told. */
#pragma once

#include <glib.h>

#define TM_ENCODING_ADVICE "save the file as UTF-8 or, for an order list, give --encoding NAME"

/* An iconv name, which is a static string; or NULL, with the first doubtful line and the fix. */
const gchar *tm_codepage_detect(const gchar *data, gsize length, GError **error);
