/* Backing the database up, checking it, and putting a restored one back into use. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_DATABASE_PANEL (tm_database_panel_get_type())
G_DECLARE_FINAL_TYPE(TmDatabasePanel, tm_database_panel, TM, DATABASE_PANEL, TmPanel)
