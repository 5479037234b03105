/* The register of batches, newest first, with a search and filters. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_BATCHES_PANEL (tm_batches_panel_get_type())
G_DECLARE_FINAL_TYPE(TmBatchesPanel, tm_batches_panel, TM, BATCHES_PANEL, TmPanel)
