/* One key of a recipe in the form: its title, its help, the control that suits it, and its fault.
 * The widget's name is "GROUP.KEY". */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_KEY_ROW (tm_key_row_get_type())
G_DECLARE_FINAL_TYPE(TmKeyRow, tm_key_row, TM, KEY_ROW, AdwPreferencesRow)

/* It borrows the document. */
TmKeyRow *tm_key_row_new(const TmRecipeKey *key, TmDocument *document);
/* Shows the document's value and fault. The row hides unless its key applies, has either of those,
 * is being edited, or `shows_all` is set. Returns whether it shows. */
gboolean tm_key_row_update(TmKeyRow *self, gboolean shows_all);
void tm_key_row_focus(TmKeyRow *self);
