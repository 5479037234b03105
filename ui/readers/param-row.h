/* A row for one of a driver's settings, or an argument of one of its actions. It shows the help and
 * the range, or else what is wrong with the text. Its name as a widget is the parameter's.
 *
 * The signal "edited" tells that the text has changed. */
#pragma once

#include <adwaita.h>

#include "reader/control.h"

#define TM_TYPE_PARAM_ROW (tm_param_row_get_type())
G_DECLARE_FINAL_TYPE(TmParamRow, tm_param_row, TM, PARAM_ROW, AdwActionRow)

typedef enum {
    TM_PARAM_ROW_NEEDS_VALUE,
    TM_PARAM_ROW_MAY_BE_EMPTY,
    TM_PARAM_ROW_READ_ONLY,
} TmParamRowMode;

/* `param` is static. */
TmParamRow *tm_param_row_new(const TmParam *param, TmParamRowMode mode);
const TmParam *tm_param_row_get_param(TmParamRow *self);

/* The value that stands, which the row shows unless it holds an edit. NULL says that this reader
 * has no such setting. */
void tm_param_row_set_value(TmParamRow *self, const gchar *value);
/* Drops the edit. */
void tm_param_row_revert(TmParamRow *self);
gboolean tm_param_row_is_edited(TmParamRow *self);
gboolean tm_param_row_is_valid(TmParamRow *self);

/* As tm_param_parse() takes it, or "". It belongs to the row. */
const gchar *tm_param_row_get_text(TmParamRow *self);
/* As if it were typed or picked. */
void tm_param_row_set_text(TmParamRow *self, const gchar *text);
