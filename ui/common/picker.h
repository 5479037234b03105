/* A row that picks among choices. Its property "value" is the picked one's, or any other text: the
 * row then shows the choice whose value is "". */
#pragma once

#include <adwaita.h>

#define TM_TYPE_PICKER (tm_picker_get_type())
G_DECLARE_FINAL_TYPE(TmPicker, tm_picker, TM, PICKER, AdwComboRow)

/* `choices` holds TmChoice. With no value yet, the first is picked. */
void tm_picker_set_choices(TmPicker *self, const GPtrArray *choices);
/* Never NULL. It belongs to the picker. */
const gchar *tm_picker_get_value(TmPicker *self);
void tm_picker_set_value(TmPicker *self, const gchar *value);

/* For how a list is read. Each starts with an automatic choice, whose value is "". `sheets` may be
 * NULL, and the row hides where there is none to choose. */
void tm_picker_offer_sheets(TmPicker *self, GStrv sheets);
void tm_picker_offer_encodings(TmPicker *self);
/* The value, which the caller owns; NULL for the automatic choice. */
gchar *tm_picker_dup_chosen(TmPicker *self);
