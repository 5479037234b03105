/* One of the latest tags. */
#pragma once

#include <adwaita.h>

#include "operator/ruling.h"

#define TM_TYPE_TAG_ROW (tm_tag_row_get_type())
G_DECLARE_FINAL_TYPE(TmTagRow, tm_tag_row, TM, TAG_ROW, GtkListBoxRow)

GtkWidget *tm_tag_row_new(TmRuling *ruling);
