/* The station's recipes beside the examples. Their rows activate "recipes.open" and
 * "recipes.use-example", each with its index in the library. */
#pragma once

#include <adwaita.h>

#include "recipes/library.h"

#define TM_TYPE_LIBRARY_VIEW (tm_library_view_get_type())
G_DECLARE_FINAL_TYPE(TmLibraryView, tm_library_view, TM, LIBRARY_VIEW, GtkBox)

void tm_library_view_show(TmLibraryView *self, const TmLibrary *library);
