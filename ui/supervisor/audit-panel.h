/* One roll audit with its findings, while the roll is read or afterwards. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_AUDIT_PANEL (tm_audit_panel_get_type())
G_DECLARE_FINAL_TYPE(TmAuditPanel, tm_audit_panel, TM, AUDIT_PANEL, TmPanel)

void tm_audit_panel_set_audit(TmAuditPanel *self, gint64 audit_id);
