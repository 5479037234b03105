/* Runs the open recipe on an emulated reader with each of its chips, and shows how each did. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_REHEARSAL_VIEW (tm_rehearsal_view_get_type())
G_DECLARE_FINAL_TYPE(TmRehearsalView, tm_rehearsal_view, TM, REHEARSAL_VIEW, AdwBin)

/* It borrows the document. */
void tm_rehearsal_view_bind(TmRehearsalView *self, TmDocument *document);
/* Does nothing while a rehearsal is under way. */
void tm_rehearsal_view_start(TmRehearsalView *self);
