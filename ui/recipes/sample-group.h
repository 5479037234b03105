/* The values and the order list that the open recipe is tried with. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_SAMPLE_GROUP (tm_sample_group_get_type())
G_DECLARE_FINAL_TYPE(TmSampleGroup, tm_sample_group, TM, SAMPLE_GROUP, GtkBox)

/* It borrows the document. */
void tm_sample_group_bind(TmSampleGroup *self, TmDocument *document);
