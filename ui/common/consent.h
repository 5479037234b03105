/* Asks for consent to the steps of a recipe that cannot be undone. */
#pragma once

#include <adwaita.h>

#include "recipe/recipe.h"

/* `n_tags` is 0 where it is not known. Enter and Escape both decline. The signal
 * "response::accept" of the dialog, which belongs to GTK, tells that the user agreed. */
AdwMessageDialog *tm_consent_ask(GtkWidget *widget, const TmRecipe *recipe, guint64 n_tags,
                                 gboolean is_virtual);
