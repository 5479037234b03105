/* The certificate's charts of yield and cycle time, over the labels in the order of production. */
#pragma once

#include "report/page.h"
#include "store/summary.h"

/* Draws nothing if no label was tried. */
void tm_pages_add_charts(TmPages *pages, const TmSummary *summary);
