/* The fields of a change at the bench: those that its kind and the tag's chip have a use for. */
#pragma once

#include <adwaita.h>

#include "station/change.h"

#define TM_TYPE_CHANGE_FORM (tm_change_form_get_type())
G_DECLARE_FINAL_TYPE(TmChangeForm, tm_change_form, TM, CHANGE_FORM, GtkBox)

/* What a TmChange borrows. It owns its members. */
typedef struct {
    gchar *values[TM_N_CHANGE_FIELDS];
    GStrv locks;
} TmChangeText;

void tm_change_text_clear(TmChangeText *text);

void tm_change_form_set_up(TmChangeForm *self, TmChangeKind kind, const TmChip *chip);
/* Into an empty text. */
gboolean tm_change_form_read(TmChangeForm *self, TmChangeText *text, GError **error);
