/* The supervisor's page: a sidebar of sections over the records.
 *
 * Its panels lead to each other through its actions:
 *   supervisor.section (name)     supervisor.batch (ID)       supervisor.record (ID)
 *   supervisor.find (text)        supervisor.audit (ID)       supervisor.new-audit (batch or "")
 *   supervisor.rework (tag, batch)                            supervisor.back */
#pragma once

#include "common/station.h"

#define TM_TYPE_SUPERVISOR_PAGE (tm_supervisor_page_get_type())
G_DECLARE_FINAL_TYPE(TmSupervisorPage, tm_supervisor_page, TM, SUPERVISOR_PAGE, GtkBox)

GtkWidget *tm_supervisor_page_new(TmStation *station);
