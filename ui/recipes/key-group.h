/* One group of a recipe in the form: a row for each of its keys, and any fault of the whole. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_KEY_GROUP (tm_key_group_get_type())
G_DECLARE_FINAL_TYPE(TmKeyGroup, tm_key_group, TM, KEY_GROUP, AdwPreferencesGroup)

/* `name` is static. It borrows the document. */
TmKeyGroup *tm_key_group_new(const gchar *name, TmDocument *document);
/* As tm_key_row_update(); the group hides with its last row. */
void tm_key_group_update(TmKeyGroup *self, gboolean shows_all);
/* Goes to the fault's row, if it is in this group. */
gboolean tm_key_group_focus(TmKeyGroup *self, const TmDraftFault *fault);
