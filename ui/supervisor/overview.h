/* The figures, charts and tables of a batch or a period: what its certificate will say. */
#pragma once

#include "store/history.h"
#include "supervisor/panel.h"

#define TM_TYPE_OVERVIEW (tm_overview_get_type())
G_DECLARE_FINAL_TYPE(TmOverview, tm_overview, TM, OVERVIEW, TmPanel)

void tm_overview_set_scope(TmOverview *self, const TmScope *scope);
/* For figures that are known sooner than the rest, which takes a pass over every record. */
void tm_overview_show_totals(TmOverview *self, const TmTotals *totals);
/* Shows this in place of any scope. */
void tm_overview_show_failure(TmOverview *self, const GError *error);
