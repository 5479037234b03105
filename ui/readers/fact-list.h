/* A table of names and values, such as what a reader is. Long values wrap. */
#pragma once

#include <adwaita.h>

#include "base/table.h"

#define TM_TYPE_FACT_LIST (tm_fact_list_get_type())
G_DECLARE_FINAL_TYPE(TmFactList, tm_fact_list, TM, FACT_LIST, AdwBin)

/* Copies the table, which may be NULL. A row with no value is left out. */
void tm_fact_list_set(TmFactList *self, const TmTable *facts);
