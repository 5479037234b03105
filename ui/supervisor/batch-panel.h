/* One batch: its overview and its tags, and what can be done with it. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_BATCH_PANEL (tm_batch_panel_get_type())
G_DECLARE_FINAL_TYPE(TmBatchPanel, tm_batch_panel, TM, BATCH_PANEL, TmPanel)

void tm_batch_panel_set_batch(TmBatchPanel *self, gint64 batch_id);
