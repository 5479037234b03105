/* Beside the editor: the open recipe's faults, or else its next tag, and what it does. A fault's
 * row activates "editor.show-fault" with its index. */
#pragma once

#include "recipes/document.h"

#define TM_TYPE_TAG_PANE (tm_tag_pane_get_type())
G_DECLARE_FINAL_TYPE(TmTagPane, tm_tag_pane, TM, TAG_PANE, AdwBin)

/* It borrows the document. */
void tm_tag_pane_bind(TmTagPane *self, TmDocument *document);
