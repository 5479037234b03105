/* A batch's records, all or by outcome, however many there are. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_TAGS_PANEL (tm_tags_panel_get_type())
G_DECLARE_FINAL_TYPE(TmTagsPanel, tm_tags_panel, TM, TAGS_PANEL, TmPanel)

void tm_tags_panel_set_batch(TmTagsPanel *self, gint64 batch_id);
