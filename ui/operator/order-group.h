/* The part of the set-up that fills the recipe in: its fields, and the order list.
 *
 * The signal "changed" asks for a new review, and "completed" tells of Enter in the last field. */
#pragma once

#include <adwaita.h>

#include "operator/review.h"

#define TM_TYPE_ORDER_GROUP (tm_order_group_get_type())
G_DECLARE_FINAL_TYPE(TmOrderGroup, tm_order_group, TM, ORDER_GROUP, AdwPreferencesGroup)

/* From the ticket to the form, and back into an empty ticket. */
void tm_order_group_fill(TmOrderGroup *self, const TmTicket *ticket);
void tm_order_group_read(TmOrderGroup *self, TmTicket *ticket);
/* Shows the fields that the review found, with what was typed into them before. */
void tm_order_group_show(TmOrderGroup *self, const TmReview *review);
void tm_order_group_focus_field(TmOrderGroup *self, const gchar *name);
/* Focuses the first field, or else emits "completed". */
void tm_order_group_begin(TmOrderGroup *self);
