/* One of the line's signals: its output, its sense, and a button that tests it.
 *
 * Its signals are "edited", and "test" for that button. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_OUTPUT_ROW (tm_output_row_get_type())
G_DECLARE_FINAL_TYPE(TmOutputRow, tm_output_row, TM, OUTPUT_ROW, AdwActionRow)

/* `pin` is 0 for none. */
void tm_output_row_set(TmOutputRow *self, guint pin, gboolean is_active_low);
void tm_output_row_get(TmOutputRow *self, guint *pin, gboolean *is_active_low);
void tm_output_row_allow_test(TmOutputRow *self, gboolean is_allowed);
