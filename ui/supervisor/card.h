/* A titled list of facts, or a short table. It copies all that it is given, and none is markup. */
#pragma once

#include <adwaita.h>

#include "report/section.h"

#define TM_TYPE_CARD (tm_card_get_type())
G_DECLARE_FINAL_TYPE(TmCard, tm_card, TM, CARD, GtkBox)

GtkWidget *tm_card_new(const TmSection *section);
/* Removes the facts. */
void tm_card_begin(TmCard *self, const gchar *title);
/* Leaves it out if `value` is NULL or empty. */
void tm_card_add(TmCard *self, const gchar *name, const gchar *value);
