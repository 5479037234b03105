/* The catalogue as both fronts show it. */
#pragma once

#include "base/table.h"
#include "chip/catalogue.h"

/* A row for each chip that recipes can name. The caller owns the result. */
TmTable *tm_catalogue_list(const TmCatalogue *catalogue);
