/* Sets up the encoding anew or voiding of tags that are on record, and then shows that job. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_REWORK_PANEL (tm_rework_panel_get_type())
G_DECLARE_FINAL_TYPE(TmReworkPanel, tm_rework_panel, TM, REWORK_PANEL, TmPanel)

/* Fills the form in for one tag, unless a job is under way. */
void tm_rework_panel_set_tag(TmReworkPanel *self, const gchar *tag_id, const gchar *batch_name);
