#include "engine/field.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"

#define FULL_ID_WORDS (TM_TAG_ID_MAX_BYTES / 2)
#define LOOKS 3
/* A tag at the field's edge comes and goes. It has left only after both of these. */
#define AWAY_US G_USEC_PER_SEC
#define AWAY_SURVEYS 3
/* A new tag that is this much weaker than those before it may be the label's neighbour. */
#define FAINT_DB 6

typedef struct {
    gint64 seen_us;
    guint64 seen_survey;
    gboolean lingers; /* it stays finished for as long as it is seen */
} Finished;

struct TmField {
    TmReader *reader;
    const TmRecipe *recipe;
    gboolean expects_short_ids;
    gboolean has_short_id; /* in the latest survey */
    gint usual_dbm;        /* of the strongest new tags lately; 0 until there was one */
    GArray *sightings;
    GArray *all;
    GArray *fresh;
    GHashTable *finished;
    guint64 surveys;
    guint failures;  /* surveys in a row that went wrong */
    GError *trouble; /* why the latest did */
    gint64 swept_us;
};

TmField *
tm_field_new(TmReader *reader, const TmRecipe *recipe)
{
    TmField *field = g_new0(TmField, 1);

    field->reader = reader;
    field->recipe = recipe;
    field->sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    field->all = g_array_new(FALSE, FALSE, sizeof(TmFieldTag));
    field->fresh = g_array_new(FALSE, FALSE, sizeof(TmFieldTag));
    field->finished = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (guint i = 0; i < recipe->chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(recipe->chips, i);

        field->expects_short_ids |= chip->tid_bits < 16 * FULL_ID_WORDS;
    }
    return field;
}

void
tm_field_free(TmField *field)
{
    g_array_unref(field->sightings);
    g_array_unref(field->all);
    g_array_unref(field->fresh);
    g_hash_table_unref(field->finished);
    g_clear_error(&field->trouble);
    g_free(field);
}

const GArray *
tm_field_get_all(const TmField *field)
{
    return field->all;
}

const GArray *
tm_field_get_new(const TmField *field)
{
    return field->fresh;
}

gboolean
tm_field_contains(const TmField *field, const TmTagId *id)
{
    for (guint i = 0; i < field->all->len; i++) {
        if (tm_tag_id_equal(&g_array_index(field->all, TmFieldTag, i).sighting.id, id))
            return TRUE;
    }
    return FALSE;
}

static gchar *
get_key(const TmFieldTag *tag)
{
    GString *key = g_string_new(NULL);

    tm_hex_append(key, tag->sighting.id.bytes, tag->sighting.id.length);
    if (!tm_chip_has_serial(tag->chip))
        tm_hex_append(g_string_append_c(key, ' '), tag->sighting.epc, 2 * tag->sighting.epc_words);
    return g_string_free(key, FALSE);
}

static gboolean
is_listed_already(const TmField *field, const TmFieldTag *tag)
{
    for (guint i = 0; i < field->all->len; i++) {
        const TmSighting *known = &g_array_index(field->all, TmFieldTag, i).sighting;

        if (tm_tag_id_has_prefix(&known->id, &tag->sighting.id) &&
            (tm_chip_has_serial(tag->chip) ||
             (known->epc_words == tag->sighting.epc_words &&
              memcmp(known->epc, tag->sighting.epc, 2 * known->epc_words) == 0)))
            return TRUE;
    }
    return FALSE;
}

/* Whether the sighting holds only part of the tag's ID, as when it came between two inventories.
 * An extended TID, which its ninth bit announces, is never shorter than three words. */
static gboolean
is_cut_short(const TmFieldTag *tag)
{
    const TmTagId *id = &tag->sighting.id;

    if (tag->chip->is_listed || tag->chip->air != TM_AIR_GEN2)
        return 8U * id->length < tag->chip->id_bits;
    return id->length < TM_TAG_ID_MAX_BYTES && id->bytes[0] == 0xE2 &&
           tm_bits_get(id->bytes, 8, 1) == 1 &&
           (id->length < 6 || tm_bits_get(id->bytes, 32, 3) != 0);
}

/* Adds the tags of one inventory. It fails with a TM_TAG_ERROR if every attempt goes wrong. */
static gboolean
scan(TmField *field, guint id_words, guint attempts, GError **error)
{
    const TmRecipe *recipe = field->recipe;
    const TmAir air = tm_reader_get_info(field->reader)->air;
    g_autoptr(GError) cause = NULL;

    tm_reader_expect_pile(field->reader, recipe->takes_all);
    while (!tm_reader_inventory(field->reader, id_words, field->sightings, &cause)) {
        if (cause->domain != TM_TAG_ERROR || --attempts == 0)
            return tm_fail_with(error, &cause);
        g_clear_error(&cause);
    }
    for (guint i = 0; i < field->sightings->len; i++) {
        TmFieldTag tag = {g_array_index(field->sightings, TmSighting, i)};

        tag.chip = tm_catalogue_identify(recipe->catalogue, air, &tag.sighting.id, recipe->chips);
        if (is_cut_short(&tag) || (recipe->limits.rssi_floor_dbm != 0 &&
                                   tag.sighting.rssi_dbm < recipe->limits.rssi_floor_dbm))
            continue;
        if (tag.chip->is_listed)
            tag.sighting.id = tm_tag_id_new(tag.sighting.id.bytes, tag.chip->id_bits / 8);
        if (!is_listed_already(field, &tag))
            g_array_append_val(field->all, tag);
    }
    return TRUE;
}

static gboolean
has_left(gpointer key, gpointer value, gpointer data)
{
    const Finished *finished = value;
    const TmField *field = data;

    return field->swept_us - finished->seen_us > AWAY_US &&
           field->surveys - finished->seen_survey >= AWAY_SURVEYS;
}

static void
sort_out(TmField *field)
{
    const gint64 now_us = g_get_monotonic_time();

    field->surveys++;
    g_array_set_size(field->fresh, 0);
    for (guint i = 0; i < field->all->len; i++) {
        const TmFieldTag *tag = &g_array_index(field->all, TmFieldTag, i);
        g_autofree gchar *key = get_key(tag);
        Finished *finished = g_hash_table_lookup(field->finished, key);

        if (finished == NULL)
            g_array_append_vals(field->fresh, tag, 1);
        else if (finished->lingers)
            *finished = (Finished){now_us, field->surveys, TRUE};
    }
    if (now_us - field->swept_us > AWAY_US / 10) {
        field->swept_us = now_us;
        g_hash_table_foreach_remove(field->finished, has_left, field);
    }
}

/* 0 if there is no new tag, or the reader does not measure. */
static gint
get_strongest_new_dbm(const TmField *field)
{
    gint strongest = 0;

    for (guint i = 0; i < field->all->len; i++) {
        const TmFieldTag *tag = &g_array_index(field->all, TmFieldTag, i);
        g_autofree gchar *key = get_key(tag);

        if (!g_hash_table_contains(field->finished, key) &&
            (strongest == 0 || tag->sighting.rssi_dbm > strongest))
            strongest = tag->sighting.rssi_dbm;
    }
    return strongest;
}

/* Whether no new tag is as strong as labels have been. Each faint one lowers that mark a little, so
 * that a weaker roll soon counts as usual. */
static gboolean
hears_only_faint(TmField *field)
{
    const gint dbm = get_strongest_new_dbm(field);
    const gint usual_dbm = field->usual_dbm;

    if (dbm == 0)
        return FALSE;
    if (usual_dbm == 0 || dbm > usual_dbm)
        field->usual_dbm = dbm;
    else if (dbm <= usual_dbm - FAINT_DB)
        field->usual_dbm--;
    return usual_dbm == 0 || dbm <= usual_dbm - FAINT_DB;
}

/* An inventory of whole IDs leaves out a tag with a short one, whose neighbour would then look
 * alone. Looking for those takes more inventories, so it is done only on a sign of one. */
static gboolean
list_tags(TmField *field, gboolean is_thorough, GError **error)
{
    if (!scan(field, FULL_ID_WORDS, 1, error))
        return FALSE;

    const gboolean heard_unlisted = tm_reader_heard_unlisted(field->reader);
    const guint with_full_id = field->all->len;

    if (tm_reader_get_info(field->reader)->air != TM_AIR_GEN2 ||
        !(hears_only_faint(field) || heard_unlisted || is_thorough || field->expects_short_ids ||
          field->has_short_id))
        return TRUE;
    if (!scan(field, 4, LOOKS, error) || !scan(field, 2, LOOKS, error))
        return FALSE;
    field->has_short_id = field->all->len > with_full_id;
    /* Then it was a tag with a whole ID, whose answer was lost. */
    return field->has_short_id || !heard_unlisted || scan(field, FULL_ID_WORDS, LOOKS, error);
}

gboolean
tm_field_survey(TmField *field, gboolean is_thorough, GError **error)
{
    g_autoptr(GError) cause = NULL;

    g_array_set_size(field->all, 0);
    if (!list_tags(field, is_thorough, &cause)) {
        if (cause->domain != TM_TAG_ERROR)
            return tm_fail_with(error, &cause);
        /* A survey that went wrong has heard nobody; the next one may. */
        g_array_set_size(field->all, 0);
    }
    field->failures = cause != NULL ? field->failures + 1 : 0;
    g_clear_error(&field->trouble);
    field->trouble = g_steal_pointer(&cause);
    sort_out(field);
    return TRUE;
}

guint
tm_field_count_failures(const TmField *field)
{
    return field->failures;
}

const GError *
tm_field_get_trouble(const TmField *field)
{
    return field->trouble;
}

gboolean
tm_field_look_for(TmField *field, const TmFieldTag *tag, gboolean *is_present, GError **error)
{
    *is_present = FALSE;
    for (guint looks = 0; !*is_present && looks < LOOKS; looks++) {
        if (!tm_field_survey(field, tag->sighting.id.length < TM_TAG_ID_MAX_BYTES, error))
            return FALSE;
        *is_present = tm_field_contains(field, &tag->sighting.id);
    }
    return TRUE;
}

static void
finish(TmField *field, const TmFieldTag *tag, gboolean lingers)
{
    const Finished finished = {g_get_monotonic_time(), field->surveys, lingers};

    g_hash_table_insert(field->finished, get_key(tag), g_memdup2(&finished, sizeof finished));
}

void
tm_field_finish(TmField *field, const TmFieldTag *tag)
{
    finish(field, tag, TRUE);
}

void
tm_field_forget(TmField *field, const TmFieldTag *tag)
{
    g_autofree gchar *key = get_key(tag);

    g_hash_table_remove(field->finished, key);
}

static gboolean
is_absent(gpointer key, gpointer value, gpointer data)
{
    return ((const Finished *)value)->seen_survey != ((const TmField *)data)->surveys;
}

void
tm_field_forget_absent(TmField *field)
{
    g_hash_table_foreach_remove(field->finished, is_absent, field);
}

gboolean
tm_field_finish_anonymous(TmField *field, gboolean is_told_apart, GError **error)
{
    if (!tm_field_survey(field, TRUE, error))
        return FALSE;
    for (guint i = 0; i < field->fresh->len; i++) {
        const TmFieldTag *tag = &g_array_index(field->fresh, TmFieldTag, i);

        if (!tm_chip_has_serial(tag->chip))
            finish(field, tag, is_told_apart);
    }
    return TRUE;
}

TmEpcBank
tm_sighting_get_epc(const TmSighting *sighting)
{
    TmEpcBank epc = {.words = sighting->epc_words, .is_iso = (sighting->pc & TM_PC_TOGGLE) != 0};

    epc.afi = epc.is_iso ? (guint8)sighting->pc : 0;
    memcpy(epc.bytes, sighting->epc, 2 * epc.words);
    return epc;
}
