/* Who is in the reader's field, and which of them this run has already finished. */
#pragma once

#include "reader/reader.h"
#include "recipe/recipe.h"

typedef struct TmField TmField;

typedef struct {
    TmSighting sighting;
    const TmChip *chip;
} TmFieldTag;

TmEpcBank tm_sighting_get_epc(const TmSighting *sighting);

/* Borrows both. */
TmField *tm_field_new(TmReader *reader, const TmRecipe *recipe);
void tm_field_free(TmField *field);

/* Looks once. A tag below the recipe's RSSI floor is not there. Tags with short TIDs take more
 * inventories: a thorough survey always looks for them, and another one on any sign of one. */
gboolean tm_field_survey(TmField *field, gboolean is_thorough, GError **error);
/* A survey that goes wrong hears nobody, which does not show that nobody is there. These tell how
 * many in a row have, and why the latest did; or 0 and NULL. */
guint tm_field_count_failures(const TmField *field);
const GError *tm_field_get_trouble(const TmField *field);
/* Of TmFieldTag, from the latest survey and until the next: all tags, and those not finished. */
const GArray *tm_field_get_all(const TmField *field);
const GArray *tm_field_get_new(const TmField *field);
gboolean tm_field_contains(const TmField *field, const TmTagId *id);

/* Surveys up to a few times, until the tag is heard. */
gboolean tm_field_look_for(TmField *field, const TmFieldTag *tag, gboolean *is_present,
                           GError **error);

/* The tag is not new again until it has been away for a while. */
void tm_field_finish(TmField *field, const TmFieldTag *tag);
void tm_field_forget(TmField *field, const TmFieldTag *tag);
/* Forgets every finished tag that the latest survey did not hear. */
void tm_field_forget_absent(TmField *field);
/* Finishes whatever tag with no serial is there now, such as one that a cycle has spoilt or hidden.
 * Unless it can be told apart from the next label, it is ignored only briefly. */
gboolean tm_field_finish_anonymous(TmField *field, gboolean is_told_apart, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmField, tm_field_free)
