/* Finds a tag by whatever is typed or scanned, and shows its record and its whole history. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_TAG_PANEL (tm_tag_panel_get_type())
G_DECLARE_FINAL_TYPE(TmTagPanel, tm_tag_panel, TM, TAG_PANEL, TmPanel)

/* These come from another panel, to which a button then leads back. NULL finds nothing, and has no
 * such button. */
void tm_tag_panel_show_record(TmTagPanel *self, gint64 record_id);
void tm_tag_panel_find(TmTagPanel *self, const gchar *text);
/* For a change of database, in which a text can be looked for again, but not a record's number. */
void tm_tag_panel_drop_record(TmTagPanel *self);
