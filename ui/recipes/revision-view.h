/* The open recipe's revisions, and the differences between any two. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_REVISION_VIEW (tm_revision_view_get_type())
G_DECLARE_FINAL_TYPE(TmRevisionView, tm_revision_view, TM, REVISION_VIEW, AdwBin)

/* It borrows the document. */
void tm_revision_view_bind(TmRevisionView *self, TmDocument *document);
