/* One area of a bank map. */
#pragma once

#include "common/bank-map.h"

#define TM_TYPE_BANK_MAP_ROW (tm_bank_map_row_get_type())
G_DECLARE_FINAL_TYPE(TmBankMapRow, tm_bank_map_row, TM, BANK_MAP_ROW, GtkBox)

GtkWidget *tm_bank_map_row_new(const TmBankArea *area);
