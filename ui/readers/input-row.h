/* A lamp for one of the reader's inputs, with a count of its changes. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_INPUT_ROW (tm_input_row_get_type())
G_DECLARE_FINAL_TYPE(TmInputRow, tm_input_row, TM, INPUT_ROW, AdwActionRow)

TmInputRow *tm_input_row_new(const gchar *title);
/* `time_us` is when it changed, or 0 for a level that was only looked at. */
void tm_input_row_set_level(TmInputRow *self, gboolean is_high, gint64 time_us);
