/* One unfinished batch, and the button that resumes it. */
#pragma once

#include <adwaita.h>

#include "store/batch.h"

#define TM_TYPE_UNFINISHED_ROW (tm_unfinished_row_get_type())
G_DECLARE_FINAL_TYPE(TmUnfinishedRow, tm_unfinished_row, TM, UNFINISHED_ROW, AdwActionRow)

GtkWidget *tm_unfinished_row_new(const TmBatch *batch);
