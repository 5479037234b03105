#include "audit/expected.h"

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"

typedef enum {
    COLUMN_ID,
    COLUMN_EPC,
    COLUMN_USER,
    COLUMN_USER_OFFSET,
    COLUMN_LOCKS,
    COLUMN_LOCKED_BLOCKS,
    N_COLUMNS,
} Column;

#define MAX_NAMES 3

/* The first name that the list has is taken. */
static const gchar *const column_names[N_COLUMNS][MAX_NAMES] = {
    {"tid", "uid", "id"}, {"epc", "uri"}, {"user"}, {"user_offset"}, {"locks"}, {"locked_blocks"},
};

static guint
hash_id(gconstpointer key)
{
    const TmTagId *id = key;
    guint hash = 0;

    for (guint i = 0; i < id->length; i++)
        hash = 257 * hash + id->bytes[i];
    return hash;
}

static gboolean
ids_are_equal(gconstpointer a, gconstpointer b)
{
    return tm_tag_id_equal(a, b);
}

static void
free_tag(TmExpectedTag *tag)
{
    g_free(tag->identity);
    g_free(tag);
}

static TmExpected *
new_expected(void)
{
    TmExpected *expected = g_new0(TmExpected, 1);

    expected->tags = g_ptr_array_new_with_free_func((GDestroyNotify)free_tag);
    expected->chips = g_ptr_array_new();
    expected->by_id = g_hash_table_new(hash_id, ids_are_equal);
    expected->by_identity = g_hash_table_new(g_str_hash, g_str_equal);
    return expected;
}

void
tm_expected_free(TmExpected *expected)
{
    g_hash_table_unref(expected->by_id);
    g_hash_table_unref(expected->by_identity);
    g_ptr_array_unref(expected->tags);
    g_ptr_array_unref(expected->chips);
    g_clear_pointer(&expected->list, tm_list_unref);
    g_free(expected);
}

/* Neither a list nor every reader tells the PC word. */
static gchar *
identify(TmEpcBank epc)
{
    epc.is_iso = FALSE;
    return tm_epc_bank_identity(&epc);
}

TmExpectedTag *
tm_expected_find_id(const TmExpected *expected, const TmTagId *id)
{
    return g_hash_table_lookup(expected->by_id, id);
}

TmExpectedTag *
tm_expected_find_epc(const TmExpected *expected, const TmEpcBank *epc)
{
    g_autofree gchar *identity = identify(*epc);

    return g_hash_table_lookup(expected->by_identity, identity);
}

/* Takes the tag's identity. `chip` may be NULL. */
static gboolean
add_tag(TmExpected *expected, TmExpectedTag given, const TmChip *chip, GError **error)
{
    TmExpectedTag *tag = g_memdup2(&given, sizeof given);

    g_ptr_array_add(expected->tags, tag);
    if (chip != NULL && chip->is_listed && !g_ptr_array_find(expected->chips, chip, NULL))
        g_ptr_array_add(expected->chips, (gpointer)chip);
    if (tag->tag.length == 0 && tag->identity == NULL)
        return tm_refuse(error, "the tag has neither an EPC nor an ID with a serial to know it by");
    if (tag->tag.length > 0 && !g_hash_table_insert(expected->by_id, &tag->tag, tag))
        return tm_refuse(error, "an earlier tag has the same ID");
    return tag->identity == NULL ||
           g_hash_table_insert(expected->by_identity, tag->identity, tag) ||
           tm_refuse(error, "an earlier tag has the same identity, %s", tag->identity);
}

static gboolean
add_record(TmExpected *expected, const TmRecord *record, const TmChip *chip, TmAir air,
           GError **error)
{
    TmExpectedTag tag = {.source = record->id};

    if (chip != NULL && chip->air != air)
        return tm_refuse(error, "%s is a chip for %s, and the reader is for %s", chip->name,
                         tm_air_band_names[chip->air], tm_air_band_names[air]);
    if (tm_protection_get_hiding(&record->plan.protection) != 0)
        return tm_refuse(error, "the tag hides its ID and data, and an audit does not unhide tags");
    if (!record->is_anonymous)
        tag.tag = record->tag;
    if (record->plan.has_epc)
        tag.identity = identify(record->plan.epc);
    return add_tag(expected, tag, chip, error);
}

TmExpected *
tm_expected_from_batch(TmStore *store, gint64 batch_id, const TmCatalogue *catalogue, TmAir air,
                       GError **error)
{
    g_autoptr(TmExpected) expected = new_expected();
    g_autoptr(TmHistory) history = tm_store_list_scope(store, &(const TmScope){batch_id});
    const TmHistoryItem *item = NULL;

    expected->store = store;
    while ((item = tm_history_next(history)) != NULL) {
        const TmRecord *record = item->record;

        if (tm_history_item_is_deliverable(item) &&
            !add_record(expected, record, tm_catalogue_find(catalogue, record->chip, NULL), air,
                        error)) {
            g_prefix_error(error, "record %" G_GUINT64_FORMAT " of the batch: ", record->sequence);
            return NULL;
        }
    }
    if (!tm_history_check(history, error))
        return NULL;
    if (expected->tags->len > 0)
        return g_steal_pointer(&expected);
    tm_set_refusal(error, "the batch has no tags to deliver");
    return NULL;
}

static gint
find_column(const TmList *list, Column column)
{
    gint index = -1;

    for (gsize i = 0; index < 0 && i < MAX_NAMES && column_names[column][i] != NULL; i++)
        index = tm_list_find_column(list, column_names[column][i]);
    return index;
}

/* A cell is "" where the list has no such column. */
static gboolean
get_cells(const TmList *list, guint row, const gchar *cells[N_COLUMNS], GError **error)
{
    for (Column column = 0; column < N_COLUMNS; column++) {
        const gint index = find_column(list, column);
        const gchar *cell = index >= 0 ? tm_list_get_cell(list, row, (guint)index, error) : "";

        if (cell == NULL)
            return FALSE;
        /* As a CSV for spreadsheets has it. */
        cells[column] = *cell == '\'' ? cell + 1 : cell;
    }
    return TRUE;
}

static gboolean
read_locks(const gchar *text, TmProtection *protection, GError **error)
{
    g_auto(GStrv) items = g_strsplit(text, " ", -1);

    for (gsize i = 0; items[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(items[i], "=", 2);
        guint state = 0;

        if (g_strv_length(pair) != 2)
            return tm_refuse(error, "'%s' is not a list of locks like 'epc=locked user=locked'",
                             text);
        if (!tm_parse_choice(pair[1], tm_lock_state_names, &state, error) ||
            !tm_protection_set(protection, "lock", pair[0], tm_lock_verbs[state], error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
read_plan(const gchar *const cells[N_COLUMNS], TmPlan *plan, GError **error)
{
    g_autoptr(GByteArray) epc =
        *cells[COLUMN_EPC] != '\0' ? tm_hex_parse(cells[COLUMN_EPC], NULL) : NULL;

    plan->has_epc = epc != NULL;
    if (epc != NULL)
        plan->epc = tm_epc_bank_new(0, epc->data, epc->len);
    if (*cells[COLUMN_EPC] != '\0' &&
        (plan->identity = tm_epc_identity_parse(cells[COLUMN_EPC], error)) == NULL)
        return FALSE;
    if (*cells[COLUMN_USER] != '\0') {
        GByteArray *user = tm_hex_parse(cells[COLUMN_USER], error);

        if (user == NULL)
            return tm_fail_within(error, "user: ");
        plan->user = g_byte_array_free_to_bytes(user);
    }
    return (*cells[COLUMN_USER_OFFSET] == '\0' ||
            tm_parse_uint(cells[COLUMN_USER_OFFSET], 0, TM_CHIP_MAX_USER_BYTES, &plan->user_offset,
                          error)) &&
           (*cells[COLUMN_LOCKED_BLOCKS] == '\0' ||
            tm_protection_set(&plan->protection, "lock", "user-blocks", cells[COLUMN_LOCKED_BLOCKS],
                              error)) &&
           read_locks(cells[COLUMN_LOCKS], &plan->protection, error);
}

static gboolean
add_row(TmExpected *expected, guint row, const TmCatalogue *catalogue, TmAir air, GError **error)
{
    const gchar *cells[N_COLUMNS];
    const TmChip *chip = NULL;
    g_auto(TmPlan) plan = {0};
    TmTagId id = {0};

    if (!get_cells(expected->list, row, cells, error) || !read_plan(cells, &plan, error) ||
        (*cells[COLUMN_ID] != '\0' && !tm_tag_id_parse(cells[COLUMN_ID], &id, error)))
        return FALSE;
    if (air != TM_AIR_GEN2 && plan.identity != NULL)
        return tm_refuse(error, "the tag has an EPC, and the reader is for %s",
                         tm_air_band_names[air]);
    /* As the field has it: through the end of the serial, and no further. */
    if (id.length > 0) {
        chip = tm_catalogue_identify(catalogue, air, &id, NULL);
        if (!tm_chip_has_serial(chip))
            id = (TmTagId){0};
        else if (chip->is_listed)
            id = tm_tag_id_new(id.bytes, MIN(id.length, chip->id_bits / 8));
    }
    return add_tag(expected, (TmExpectedTag){id, g_steal_pointer(&plan.identity), row}, chip,
                   error);
}

TmExpected *
tm_expected_from_list(const gchar *path, const gchar *encoding, const gchar *sheet,
                      const TmCatalogue *catalogue, TmAir air, GError **error)
{
    static const gchar *const wanted[] = {"epc", "uri", "id", "tid", "uid", NULL};
    g_autoptr(TmExpected) expected = new_expected();

    expected->list = tm_list_load(path, &(const TmListOptions){wanted, encoding, sheet}, error);
    if (expected->list == NULL)
        return NULL;
    if (find_column(expected->list, COLUMN_ID) < 0 && find_column(expected->list, COLUMN_EPC) < 0) {
        tm_set_refusal(error, "%s: it has no column called epc, uri, id, tid or uid", path);
        return NULL;
    }
    for (guint row = 0; row < tm_list_get_n_rows(expected->list); row++) {
        if (!add_row(expected, row, catalogue, air, error)) {
            g_prefix_error(error, "%s: row %u: ", path,
                           tm_list_get_row_number(expected->list, row));
            return NULL;
        }
    }
    return g_steal_pointer(&expected);
}

gboolean
tm_expected_get_plan(const TmExpected *expected, const TmExpectedTag *tag, TmPlan *plan,
                     GError **error)
{
    const gchar *cells[N_COLUMNS];
    g_autoptr(TmRecord) record = NULL;

    if (expected->list != NULL)
        return get_cells(expected->list, (guint)tag->source, cells, error) &&
               read_plan(cells, plan, error);
    record = tm_store_get_record(expected->store, tag->source, error);
    if (record != NULL)
        tm_plan_copy(&record->plan, plan);
    return record != NULL;
}
