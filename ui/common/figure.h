/* A large number with its "caption". */
#pragma once

#include <adwaita.h>

#define TM_TYPE_FIGURE (tm_figure_get_type())
G_DECLARE_FINAL_TYPE(TmFigure, tm_figure, TM, FIGURE, GtkBox)

/* NULL shows that it is not known. */
void tm_figure_set(TmFigure *self, const gchar *text);
