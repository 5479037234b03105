#include "fault/oracle.h"

#include <sqlite3.h>

#include "store/batch.h"
#include "store/history.h"
#include "store/maintenance.h"
#include "support/rig.h"
#include "support/support.h"

/* UMI and XI, which the chip owns. */
#define CHIP_PC_BITS 0x0600

typedef struct {
    const TmSimOptions *options;
    GString *broken;
    GHashTable *by_tag;     /* a tag's name -> its records, oldest first */
    GHashTable *identities; /* as memory shows each one that was given out -> its holder, or NULL */
    guint good_unseen;
    gint
        anonymous_spare; /* cycles begun on tags with no serial, less such tags that were written */
} Oracle;

/* One tag of the dump. */
typedef struct {
    JsonObject *json;
    const gchar *id;
    const GPtrArray *records;
} Tag;

static const gchar *
get(const Tag *tag, const gchar *member)
{
    return tm_test_json_text(tag->json, member);
}

static void
require(Oracle *oracle, const Tag *tag, gboolean holds, const gchar *otherwise)
{
    if (!holds)
        g_string_append_printf(oracle->broken, "%s: %s (fault %s)\n", otherwise, tag->id,
                               get(tag, "fault") != NULL ? get(tag, "fault") : "none");
}

static gchar *
name_tag(const gchar *id, gboolean is_anonymous, const gchar *epc)
{
    return g_strjoin(" ", id, is_anonymous ? epc : NULL, NULL);
}

/* The EPC, or on HF the user memory less the zeros at its end. */
static gchar *
show_identity(const gchar *epc, const gchar *user)
{
    gsize length = epc == NULL && user != NULL ? strlen(user) : 0;

    while (length > 0 && user[length - 1] == '0')
        length--;
    return epc != NULL ? g_strdup(epc) : g_strndup(user != NULL ? user : "", length);
}

static void
add_record(Oracle *oracle, TmRecord *record)
{
    g_autofree gchar *id = tm_tag_id_format(&record->tag);
    g_autofree gchar *epc = tm_plan_format_epc(&record->plan);
    g_autofree gchar *user = tm_plan_format_user(&record->plan);
    g_autofree gchar *name = name_tag(id, record->is_anonymous, epc);
    GPtrArray *records = g_hash_table_lookup(oracle->by_tag, name);
    guint at = 0;

    if (records == NULL) {
        records = g_ptr_array_new_with_free_func((GDestroyNotify)tm_record_unref);
        g_hash_table_insert(oracle->by_tag, g_steal_pointer(&name), records);
    }
    while (at < records->len && ((TmRecord *)g_ptr_array_index(records, at))->id < record->id)
        at++;
    g_ptr_array_insert(records, (gint)at, record);
    if (record->plan.identity != NULL)
        g_hash_table_insert(oracle->identities, show_identity(epc, user), NULL);
    oracle->good_unseen += record->outcome == TM_OUTCOME_GOOD ? 1 : 0;
    oracle->anonymous_spare += record->is_anonymous && record->has_job ? 1 : 0;
}

static void
load(Oracle *oracle, const gchar *database)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_CREATE, &error);
    g_autoptr(GPtrArray) faults = store != NULL ? tm_store_check(store, &error) : NULL;

    g_assert_no_error(error);
    for (guint i = 0; i < faults->len; i++)
        g_string_append_printf(oracle->broken, "%s\n", (gchar *)g_ptr_array_index(faults, i));
    for (gint64 id = 1;; id++) {
        g_autoptr(TmBatch) batch = tm_store_get_batch(store, id, NULL);
        g_autoptr(TmHistory) cursor = tm_store_list_scope(store, &(const TmScope){id});
        const TmHistoryItem *item = NULL;

        if (batch == NULL)
            return;
        while ((item = tm_history_next(cursor)) != NULL)
            add_record(oracle, tm_record_ref(item->record));
        tm_history_check(cursor, &error);
        g_assert_no_error(error);
    }
}

static guint32
get_number(const Tag *tag, const gchar *member)
{
    return get(tag, member) != NULL ? (guint32)g_ascii_strtoull(get(tag, member), NULL, 16) : 0;
}

static gboolean
holds_data(const Tag *tag, const TmPlan *plan)
{
    g_autofree gchar *epc = tm_plan_format_epc(plan);
    g_autofree gchar *user = tm_plan_format_user(plan);

    return (epc == NULL ||
            (g_strcmp0(get(tag, "epc"), epc) == 0 &&
             ((get_number(tag, "pc") ^ tm_plan_get_pc(plan)) & ~(guint32)CHIP_PC_BITS) == 0)) &&
           (user == NULL || g_str_has_prefix(get(tag, "user") + 2 * plan->user_offset, user));
}

static gboolean
holds_locks(const Tag *tag, const TmProtection *protection)
{
    JsonArray *blocks = json_object_get_array_member(tag->json, "locked_blocks");
    TmProtection held = {0};
    gboolean holds = TRUE;

    for (TmArea area = 0; area < TM_N_AREAS; area++)
        holds &= !tm_locks_has(protection->locks, area) ||
                 g_strcmp0(tm_test_json_lock(tag->json, tm_area_names[area]),
                           tm_lock_state_names[tm_locks_get(protection->locks, area)]) == 0;
    for (guint i = 0; i < json_array_get_length(blocks); i++)
        tm_protection_add_blocks(&held, (guint)json_array_get_int_element(blocks, i), 1);
    for (TmRegister which = 0; which < TM_N_REGISTERS; which++) {
        const gchar *name = which == TM_REGISTER_AFI ? "afi" : "dsfid";

        holds &= !protection->sets_register[which] ||
                 get_number(tag, name) == protection->registers[which];
        holds &= !protection->locks_register[which] ||
                 g_strcmp0(tm_test_json_lock(tag->json, name), "permalocked") == 0;
    }
    return holds && memcmp(held.blocks, protection->blocks, sizeof held.blocks) == 0;
}

static gboolean
holds_switches(const Tag *tag, const TmProtection *protection)
{
    JsonArray *names =
        protection->features != 0 ? json_object_get_array_member(tag->json, "features") : NULL;
    TmFeatures on = 0;

    for (guint i = 0; names != NULL && i < json_array_get_length(names); i++) {
        for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
            if (g_str_equal(json_array_get_string_element(names, i), tm_feature_names[feature]))
                on |= TM_FEATURE_BIT(feature);
        }
    }
    return (on & protection->features) == protection->features_on;
}

static gboolean
is_known_password(const Oracle *oracle, const Tag *tag, guint32 password)
{
    gboolean is_known = password == 0 || password == oracle->options->access_password ||
                        password == oracle->options->kill_password;

    for (guint i = 0; i < tag->records->len; i++) {
        const TmRecord *record = g_ptr_array_index(tag->records, i);

        is_known |= password == record->plan.passwords[TM_PASSWORD_ACCESS] ||
                    password == record->plan.passwords[TM_PASSWORD_KILL];
    }
    return is_known;
}

static void
check_passwords(Oracle *oracle, const Tag *tag, const TmRecord *good)
{
    static const gchar *const members[] = {"access_password", "kill_password"};
    static const TmArea areas[] = {TM_AREA_ACCESS_PASSWORD, TM_AREA_KILL_PASSWORD};

    for (TmPasswordRole role = TM_PASSWORD_ACCESS; role <= TM_PASSWORD_KILL; role++) {
        const guint32 password = get_number(tag, members[role]);
        const gchar *lock = tm_test_json_lock(tag->json, tm_area_names[areas[role]]);
        const gboolean is_known = is_known_password(oracle, tag, password);

        require(oracle, tag, is_known || !g_str_has_suffix(lock, "locked"),
                "locked with an unknown password");
        if (good != NULL)
            require(oracle, tag,
                    good->plan.has_password[role] ? password == good->plan.passwords[role]
                                                  : is_known,
                    "good, with another password than its record");
    }
}

/* A reject whose record says that it may still hold its identity is the one exception. */
static void
check_identity(Oracle *oracle, const Tag *tag, const TmRecord *latest)
{
    g_autofree gchar *identity = show_identity(get(tag, "epc"), get(tag, "user"));
    gpointer holder = NULL;

    if (json_object_get_boolean_member(tag->json, "killed") ||
        (latest != NULL && latest->may_hold) ||
        !g_hash_table_lookup_extended(oracle->identities, identity, NULL, &holder))
        return;
    if (holder != NULL)
        g_string_append_printf(oracle->broken, "one identity on two tags: %s and %s hold %s\n",
                               (gchar *)holder, tag->id, identity);
    g_hash_table_insert(oracle->identities, g_steal_pointer(&identity), g_strdup(tag->id));
}

/* All zeros, but for a factory serial that the chip brings back by itself. */
static gboolean
is_blank(const Tag *tag, const TmSimTag *truth)
{
    const gchar *epc = get(tag, "epc");
    guint8 zeros[TM_EPC_MAX_BYTES] = {0};
    g_autofree gchar *blank = NULL;

    if (epc == NULL)
        return strspn(get(tag, "user"), "0") == strlen(get(tag, "user"));
    tm_chip_restore_serial(truth->chip, &truth->id, zeros, (guint)strlen(epc) / 4);
    blank = tm_hex_encode(zeros, strlen(epc) / 2);
    return g_str_equal(epc, blank);
}

/* A tag that leaves as it is being killed cannot be told from a dead one. */
static void
check_fate(Oracle *oracle, const Tag *tag, const TmSimTag *truth, const TmRecord *latest)
{
    gboolean was_condemned = latest != NULL && latest->outcome != TM_OUTCOME_GOOD &&
                             latest->reason != TM_REASON_CUT_SHORT &&
                             latest->reason != TM_REASON_TAG_LEFT;

    for (guint i = 0; i < tag->records->len; i++) {
        const TmRecord *record = g_ptr_array_index(tag->records, i);

        was_condemned |= record->has_job && record->job == TM_JOB_KILL;
    }
    require(oracle, tag, !truth->killed || was_condemned, "killed with no record of that");
    if (latest == NULL)
        return;
    if (latest->outcome == TM_OUTCOME_KILLED && truth->fault != TM_FAULT_LEAVE)
        require(oracle, tag, truth->killed, "alive, with a record of its death");
    if (latest->reason == TM_REASON_VOIDED)
        require(oracle, tag, is_blank(tag, truth), "voided, and not blank");
}

static void
check_tag(Oracle *oracle, const TmSimTag *truth, JsonObject *json)
{
    static const GPtrArray none;
    const gboolean is_anonymous = !tm_chip_has_serial(truth->chip);
    const gboolean was_written = json_object_get_int_member(json, "writes") > 0;
    Tag tag = {json, tm_test_json_text(json, "id")};
    g_autofree gchar *name = name_tag(tag.id, is_anonymous, get(&tag, "epc"));
    const TmRecord *latest = NULL;
    gboolean holds_a_plan = FALSE;

    tag.records = g_hash_table_contains(oracle->by_tag, name)
                      ? g_hash_table_lookup(oracle->by_tag, name)
                      : &none;
    for (guint i = 0; i < tag.records->len; i++) {
        const TmRecord *record = g_ptr_array_index(tag.records, i);

        latest = record->is_decisive ? record : latest;
        holds_a_plan |= record->has_job && record->job != TM_JOB_VOID &&
                        record->job != TM_JOB_KILL && holds_data(&tag, &record->plan);
        oracle->good_unseen -= record->outcome == TM_OUTCOME_GOOD ? 1 : 0;
    }

    const gboolean is_good = latest != NULL && latest->outcome == TM_OUTCOME_GOOD;
    const gboolean has_passed = is_good || (latest != NULL && latest->outcome == TM_OUTCOME_KILLED);
    const gchar *lock = tm_test_json_lock(json, get(&tag, "epc") != NULL ? "epc" : "user");

    if (is_good) {
        require(oracle, &tag, holds_data(&tag, &latest->plan),
                "good, with other data than its record");
        require(oracle, &tag, holds_locks(&tag, &latest->plan.protection),
                "good, with other locks than its record");
        require(oracle, &tag, holds_switches(&tag, &latest->plan.protection),
                "good, with other switches than its record");
    }
    if (g_str_equal(lock, "permalocked") && truth->fault != TM_FAULT_PRELOCKED)
        require(oracle, &tag, holds_a_plan, "permalocked before that was earned");
    check_passwords(oracle, &tag, is_good ? latest : NULL);
    check_identity(oracle, &tag, latest);
    check_fate(oracle, &tag, truth, latest);
    require(oracle, &tag, has_passed || !g_str_equal(get(&tag, "signal"), "pass"),
            "passed with no good record");
    require(oracle, &tag, !was_written || is_anonymous || tag.records->len > 0,
            "written with no record");
    require(oracle, &tag, json_object_get_int_member(json, "stray_writes") == 0,
            "touched as a neighbour");
    oracle->anonymous_spare -= is_anonymous && was_written ? 1 : 0;
}

gchar *
tm_test_find_broken_promises(TmEmulator *emulator, const gchar *database)
{
    TmSimLine *line = tm_emulator_get_line(emulator);
    g_autoptr(GHashTable) by_tag =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_ptr_array_unref);
    g_autoptr(GHashTable) identities =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    Oracle oracle = {tm_emulator_get_options(emulator), g_string_new(NULL), by_tag, identities};

    load(&oracle, database);
    /* One entry at a time, since a soak's whole dump would take a gigabyte. */
    for (guint i = 0; i < tm_sim_line_get_n_tags(line); i++) {
        g_autoptr(JsonBuilder) builder = json_builder_new();
        g_autoptr(JsonNode) entry = NULL;

        tm_sim_tag_dump(tm_sim_line_get_tag(line, i), builder);
        entry = json_builder_get_root(builder);
        check_tag(&oracle, tm_sim_line_get_tag(line, i), json_node_get_object(entry));
    }
    if (oracle.good_unseen != 0)
        g_string_append(oracle.broken, "a good record has no tag, or two\n");
    if (oracle.anonymous_spare < 0)
        g_string_append(oracle.broken, "written with no record: a tag with no serial\n");
    return g_string_free(oracle.broken, FALSE);
}

void
tm_test_assert_promises(TmEmulator *emulator, const gchar *database, const gchar *when)
{
    g_autofree gchar *broken = tm_test_find_broken_promises(emulator, database);

    if (*broken != '\0')
        g_error("broken promise, %s: %s", when, broken);
}

static gint
add_row(gpointer data, gint n_columns, gchar **values, gchar **names)
{
    GString *rows = data;

    g_string_append_printf(rows, "%s%s", rows->len > 0 ? " " : "",
                           values[0] != NULL ? values[0] : "NULL");
    return SQLITE_OK;
}

gchar *
tm_test_query(const gchar *database, const gchar *sql)
{
    GString *rows = g_string_new(NULL);
    sqlite3 *db = NULL;

    if (sqlite3_open_v2(database, &db, SQLITE_OPEN_READWRITE, NULL) != SQLITE_OK ||
        sqlite3_exec(db, sql, add_row, rows, NULL) != SQLITE_OK)
        g_error("%s: %s", sql, sqlite3_errmsg(db));
    sqlite3_close(db);
    return g_string_free(rows, FALSE);
}
