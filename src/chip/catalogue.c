#include "chip/catalogue.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/parse.h"
#include "resources.h"

#define BUILT_IN "/org/tagmill/chips.ini"

/* The stand-ins for chips that are not listed. */
#define UNKNOWN_GEN2 "unknown"
#define UNKNOWN_GEN2_WITHOUT_SERIAL "unknown-no-serial"
#define UNKNOWN_ISO15693 "unknown-hf"

#define TID_XTID_BIT 8
#define TID_SERIAL_LENGTH_BIT 32
#define TID_SERIAL_OF_48_BITS 1

struct TmCatalogue {
    GPtrArray *chips;
    GStringChunk *strings;
};

typedef enum {
    FACT_TEXT,
    FACT_NUMBER, /* a multiple of `step`, up to `max` */
    FACT_HEX,
    FACT_BOOLEAN,
    FACT_CHOICE,
    FACT_FEATURES,
    FACT_FORMULA,
    FACT_PREFIXES,
    FACT_LIKE,
} FactKind;

typedef struct {
    const gchar *key;
    FactKind kind;
    glong offset;
    guint min;
    guint max;
    guint step;
    const gchar *const *choices;
} Fact;

static const gchar *const air_names[] = {"gen2", "iso15693", NULL};

static const gchar *const umi_names[] = {"computed", "set", "clear", NULL};

#define AT(member) G_STRUCT_OFFSET(TmChip, member)

static const Fact facts[] = {
    {"like", FACT_LIKE},
    {"name", FACT_TEXT, AT(name)},
    {"vendor", FACT_TEXT, AT(vendor)},
    {"unconfirmed", FACT_TEXT, AT(unconfirmed)},
    {"air", FACT_CHOICE, AT(air), .choices = air_names},
    {"prefixes", FACT_PREFIXES},
    {"user-bits", FACT_NUMBER, AT(user_bits), 0, 8 * TM_CHIP_MAX_USER_BYTES, 16},
    {"write-us", FACT_NUMBER, AT(write_us), 0, 20000, 1},
    {"id-bits", FACT_NUMBER, AT(id_bits), 32, 8 * TM_TAG_ID_MAX_BYTES, 32},
    {"tid-bits", FACT_NUMBER, AT(tid_bits), 32, 512, 16},
    {"tid-header", FACT_HEX, AT(tid_header), 0, 0xFFFF},
    {"epc-bits", FACT_NUMBER, AT(epc_bits), 96, 16 * TM_EPC_MAX_WORDS, 16},
    {"epc-step-bits", FACT_NUMBER, AT(epc_step_bits), 16, 96, 16},
    {"shared-bits", FACT_NUMBER, AT(shared_bits), 0, 8 * TM_CHIP_MAX_USER_BYTES, 16},
    {"takes-iso", FACT_BOOLEAN, AT(takes_iso)},
    {"umi", FACT_CHOICE, AT(umi), .choices = umi_names},
    {"passwords", FACT_CHOICE, AT(passwords), .choices = tm_passwords_names},
    {"locks-all-only", FACT_BOOLEAN, AT(locks_all_only)},
    {"block-write-words", FACT_NUMBER, AT(block_write_words), 0, 32, 1},
    {"refusal-code", FACT_HEX, AT(refusal_code), 0, 0x0F},
    {"permalock-block-bits", FACT_NUMBER, AT(permalock_block_bits), 0, 4096, 16},
    {"features", FACT_FEATURES},
    {"factory-epc", FACT_FORMULA, AT(factory_epc), 96, 96},
    {"serial", FACT_FORMULA, AT(serial), 38, 38},
    {"series", FACT_FORMULA, AT(series), 1, 8},
    {"series-0-serial", FACT_FORMULA, AT(series_0_serial), 38, 38},
    {"restores-serial", FACT_HEX, AT(restoring_prefix), 0, G_MAXUINT32},
    {"block-bytes", FACT_NUMBER, AT(block_bytes), 1, 32, 1},
    {"read-blocks", FACT_NUMBER, AT(read_blocks), 1, 256, 1},
    {"write-blocks", FACT_NUMBER, AT(write_blocks), 1, 256, 1},
    {"lockable-blocks", FACT_NUMBER, AT(lockable_blocks), 0, 256, 1},
    {"needs-option-flag", FACT_BOOLEAN, AT(needs_option_flag)},
    {"vague-errors", FACT_BOOLEAN, AT(has_vague_errors)},
    {"reads-short", FACT_BOOLEAN, AT(reads_short)},
    {"counter-block", FACT_BOOLEAN, AT(has_counter)},
    {"ic-reference", FACT_HEX, AT(ic_reference), 0, 0xFF},
};

/* What a chip is before its group says anything: the least that the standards ask for. */
static const TmChip plain_chip = {
    .vendor = "",
    .write_us = 4000,
    .id_bits = 96,
    .tid_bits = 96,
    .tid_header = G_MAXUINT,
    .epc_bits = 96,
    .epc_step_bits = 16,
    .takes_iso = TRUE,
    .passwords = TM_PASSWORDS_BOTH,
    .block_bytes = 4,
    .read_blocks = 1,
    .write_blocks = 1,
};

static TmChip *
find(const TmCatalogue *catalogue, const gchar *id)
{
    for (guint i = 0; i < catalogue->chips->len; i++) {
        TmChip *chip = g_ptr_array_index(catalogue->chips, i);

        if (g_ascii_strcasecmp(chip->id, id) == 0)
            return chip;
    }
    return NULL;
}

static gboolean
parse_prefixes(const gchar *text, TmChip *chip, GError **error)
{
    g_auto(GStrv) items = tm_split_list(text);

    if (g_strv_length(items) > TM_CHIP_MAX_PREFIXES)
        return tm_refuse(error, "a chip can have at most %d", TM_CHIP_MAX_PREFIXES);
    for (chip->n_prefixes = 0; items[chip->n_prefixes] != NULL; chip->n_prefixes++) {
        const gchar *item = items[chip->n_prefixes];
        g_auto(GStrv) parts = g_strsplit(item, "/", 2);
        guint64 value = 0;
        guint64 mask = G_MAXUINT32;

        if (strlen(parts[0]) != 8 ||
            !g_ascii_string_to_unsigned(parts[0], 16, 0, G_MAXUINT32, &value, NULL) ||
            (parts[1] != NULL &&
             !g_ascii_string_to_unsigned(parts[1], 16, 0x80000000, G_MAXUINT32, &mask, NULL)))
            return tm_refuse(error, "'%s' is not 8 hex digits, with an optional /MASK of 8", item);
        chip->prefixes[chip->n_prefixes] = (TmChipPrefix){(guint32)(value & mask), (guint32)mask};
    }
    return TRUE;
}

static gboolean
parse_features(const gchar *text, TmChip *chip, GError **error)
{
    g_auto(GStrv) items = tm_split_list(text);

    chip->features = 0;
    for (gsize i = 0; items[i] != NULL; i++) {
        guint feature = 0;

        if (!tm_parse_choice(items[i], tm_feature_names, &feature, error))
            return FALSE;
        chip->features |= TM_FEATURE_BIT(feature);
    }
    return TRUE;
}

static gboolean
parse_formula(const Fact *fact, const gchar *text, TmBitFormula *formula, GError **error)
{
    if (!tm_bit_formula_parse(text, formula, error))
        return FALSE;
    if (formula->length != 0 && (formula->length < fact->min || formula->length > fact->max))
        return tm_refuse(error, "the formula gives %u bits, not %u", formula->length, fact->max);
    return TRUE;
}

static gboolean
parse_number(const Fact *fact, const gchar *text, guint *value, GError **error)
{
    guint64 hex = 0;

    if (fact->kind == FACT_HEX) {
        if (!g_ascii_string_to_unsigned(text, 16, 0, fact->max, &hex, NULL))
            return tm_refuse(error, "'%s' is not a hex number up to %X", text, fact->max);
        *value = (guint)hex;
        return TRUE;
    }
    if (!tm_parse_uint(text, fact->min, fact->max, value, error))
        return FALSE;
    return *value % fact->step == 0 ||
           tm_refuse(error, "%u is no multiple of %u", *value, fact->step);
}

static gboolean
inherit(const TmCatalogue *catalogue, const TmKeyfileEntry *entry, TmChip *chip, GError **error)
{
    const TmChip *parent = tm_catalogue_find(catalogue, entry->value, error);
    const gchar *id = chip->id;

    if (parent == NULL)
        return FALSE;
    if (entry[-1].key != NULL)
        return tm_refuse(error, "it must be the first key of its group");
    *chip = *parent;
    chip->id = chip->name = id;
    chip->n_prefixes = 0;
    return TRUE;
}

static gboolean
set_fact(TmCatalogue *catalogue, const Fact *fact, const TmKeyfileEntry *entry, TmChip *chip,
         GError **error)
{
    const gchar *text = entry->value;

    switch (fact->kind) {
    case FACT_TEXT:
        G_STRUCT_MEMBER(const gchar *, chip, fact->offset) =
            g_string_chunk_insert(catalogue->strings, text);
        return TRUE;
    case FACT_NUMBER:
    case FACT_HEX:
        return parse_number(fact, text, G_STRUCT_MEMBER_P(chip, fact->offset), error);
    case FACT_BOOLEAN:
        return tm_parse_boolean(text, G_STRUCT_MEMBER_P(chip, fact->offset), error);
    case FACT_CHOICE:
        return tm_parse_choice(text, fact->choices, G_STRUCT_MEMBER_P(chip, fact->offset), error);
    case FACT_FEATURES:
        return parse_features(text, chip, error);
    case FACT_FORMULA:
        return parse_formula(fact, text, G_STRUCT_MEMBER_P(chip, fact->offset), error);
    case FACT_PREFIXES:
        return parse_prefixes(text, chip, error);
    case FACT_LIKE:
        return inherit(catalogue, entry, chip, error);
    }
    g_return_val_if_reached(FALSE);
}

static gboolean
add_entry(TmCatalogue *catalogue, const TmKeyfileEntry *entry, GError **error)
{
    TmChip *chip = find(catalogue, entry->group);
    const gchar *keys[G_N_ELEMENTS(facts) + 1] = {NULL};

    if (chip == NULL) {
        chip = g_memdup2(&plain_chip, sizeof plain_chip);
        chip->id = chip->name = g_string_chunk_insert(catalogue->strings, entry->group);
        g_ptr_array_add(catalogue->chips, chip);
    }
    if (entry->key == NULL)
        return TRUE;
    for (gsize i = 0; i < G_N_ELEMENTS(facts); i++) {
        if (g_str_equal(facts[i].key, entry->key))
            return set_fact(catalogue, &facts[i], entry, chip, error);
        keys[i] = facts[i].key;
    }
    return tm_refuse_unknown("key", entry->key, keys, error);
}

static gboolean
finish_chip(TmChip *chip, GError **error)
{
    chip->is_listed = chip->n_prefixes > 0;
    if (chip->air == TM_AIR_ISO15693) {
        chip->id_bits = 8 * TM_UID_BYTES;
        chip->passwords = TM_PASSWORDS_NONE;
    }
    if (!chip->is_listed && !g_str_has_prefix(chip->id, UNKNOWN_GEN2))
        return tm_refuse(error, "[%s] needs 'prefixes', the first 32 bits of its IDs", chip->id);
    if (chip->id_bits > chip->tid_bits)
        return tm_refuse(error, "id-bits is larger than tid-bits");
    if (chip->shared_bits != 0 && chip->shared_bits < MAX(chip->epc_bits, chip->user_bits))
        return tm_refuse(error, "shared-bits is smaller than one of the banks that share it");
    return TRUE;
}

gboolean
tm_catalogue_add(TmCatalogue *catalogue, const TmKeyfile *file, GError **error)
{
    for (guint i = 0; i < file->entries->len; i++) {
        const TmKeyfileEntry *entry = tm_keyfile_entry(file, i);
        const gboolean ends_group = i + 1 == file->entries->len || entry[1].key == NULL;

        if (!add_entry(catalogue, entry, error))
            return tm_keyfile_blame(file, entry->group, entry->key, error);
        if (ends_group && !finish_chip(find(catalogue, entry->group), error))
            return tm_keyfile_blame(file, entry->group, NULL, error);
    }
    return TRUE;
}

TmCatalogue *
tm_catalogue_new(void)
{
    TmCatalogue *catalogue = g_atomic_rc_box_new0(TmCatalogue);
    g_autoptr(GBytes) text = g_resource_lookup_data(tm_core_get_resource(), BUILT_IN, 0, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmKeyfile) file = tm_keyfile_parse(g_bytes_get_data(text, NULL), BUILT_IN, &error);

    catalogue->chips = g_ptr_array_new_with_free_func(g_free);
    catalogue->strings = g_string_chunk_new(4096);
    if (file == NULL || !tm_catalogue_add(catalogue, file, &error))
        g_error("%s", error->message);
    return catalogue;
}

static gboolean
add_from(TmCatalogue *catalogue, const gchar *directory, GError **error)
{
    g_autofree gchar *path = g_build_filename(directory, "tagmill", "chips.ini", NULL);
    g_autoptr(TmKeyfile) file = NULL;

    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return TRUE;
    file = tm_keyfile_load(path, error);
    return file != NULL && tm_catalogue_add(catalogue, file, error);
}

TmCatalogue *
tm_catalogue_load(GError **error)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    const gchar *const *system = g_get_system_config_dirs();

    for (guint i = g_strv_length((GStrv)system); i > 0; i--) {
        if (!add_from(catalogue, system[i - 1], error))
            return NULL;
    }
    return add_from(catalogue, g_get_user_config_dir(), error) ? g_steal_pointer(&catalogue) : NULL;
}

TmCatalogue *
tm_catalogue_ref(TmCatalogue *catalogue)
{
    return g_atomic_rc_box_acquire(catalogue);
}

static void
clear_catalogue(TmCatalogue *catalogue)
{
    g_ptr_array_unref(catalogue->chips);
    g_string_chunk_free(catalogue->strings);
}

void
tm_catalogue_unref(TmCatalogue *catalogue)
{
    g_atomic_rc_box_release_full(catalogue, (GDestroyNotify)clear_catalogue);
}

const GPtrArray *
tm_catalogue_get_chips(const TmCatalogue *catalogue)
{
    return catalogue->chips;
}

const TmChip *
tm_catalogue_find(const TmCatalogue *catalogue, const gchar *id, GError **error)
{
    const TmChip *chip = find(catalogue, id);
    g_autofree const gchar **ids = NULL;

    if (chip != NULL)
        return chip;
    ids = g_new0(const gchar *, catalogue->chips->len + 1);
    for (guint i = 0; i < catalogue->chips->len; i++)
        ids[i] = ((const TmChip *)g_ptr_array_index(catalogue->chips, i))->id;
    tm_refuse_unknown("chip", id, ids, error);
    return NULL;
}

static const TmChip *
first_match(const GPtrArray *chips, TmAir air, const TmTagId *id)
{
    for (guint i = 0; chips != NULL && i < chips->len; i++) {
        const TmChip *chip = g_ptr_array_index(chips, i);

        if (chip->air == air && tm_chip_matches(chip, id))
            return chip;
    }
    return NULL;
}

/* Only an extended TID that announces a serial within the ID is believed to have one. */
static gboolean
announces_serial(const TmTagId *tid)
{
    return tid->length == TM_TAG_ID_MAX_BYTES && tid->bytes[0] == 0xE2 &&
           tm_bits_get(tid->bytes, TID_XTID_BIT, 1) == 1 &&
           tm_bits_get(tid->bytes, TID_SERIAL_LENGTH_BIT, 3) == TID_SERIAL_OF_48_BITS;
}

const TmChip *
tm_catalogue_identify(const TmCatalogue *catalogue, TmAir air, const TmTagId *id,
                      const GPtrArray *preferred)
{
    const TmChip *chip = first_match(preferred, air, id);

    if (chip == NULL)
        chip = first_match(catalogue->chips, air, id);
    if (chip != NULL)
        return chip;
    if (air == TM_AIR_ISO15693)
        return find(catalogue, UNKNOWN_ISO15693);
    return find(catalogue, announces_serial(id) ? UNKNOWN_GEN2 : UNKNOWN_GEN2_WITHOUT_SERIAL);
}
