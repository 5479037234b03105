/* The roll audits that have been made, newest first. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_AUDITS_PANEL (tm_audits_panel_get_type())
G_DECLARE_FINAL_TYPE(TmAuditsPanel, tm_audits_panel, TM, AUDITS_PANEL, TmPanel)
