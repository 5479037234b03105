/* One item of a picker: a value, with the title and subtitle that stand for it. It never changes,
 * and may be made on any thread. */
#pragma once

#include <glib-object.h>

#define TM_TYPE_CHOICE (tm_choice_get_type())
G_DECLARE_FINAL_TYPE(TmChoice, tm_choice, TM, CHOICE, GObject)

const gchar *tm_choice_get_value(TmChoice *self);

/* An empty array of TmChoice, which the caller owns. */
GPtrArray *tm_choices_new(void);
/* Does nothing if the value is there already. */
void tm_choices_add(GPtrArray *choices, const gchar *value, const gchar *title,
                    const gchar *subtitle);
