/* Sets a roll audit up, and starts it. */
#pragma once

#include "supervisor/panel.h"

#define TM_TYPE_AUDIT_FORM (tm_audit_form_get_type())
G_DECLARE_FINAL_TYPE(TmAuditForm, tm_audit_form, TM, AUDIT_FORM, TmPanel)

/* "" keeps what is picked. */
void tm_audit_form_set_batch(TmAuditForm *self, const gchar *name);
