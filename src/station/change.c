#include "station/change.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "epc/epc.h"
#include "station/permit.h"

static const gchar *const kind_names[] = {"write", "lock", "kill", "void"};

/* Each field becomes a key of the recipe. */
static const struct {
    const gchar *name;
    const gchar *group;
    const gchar *key;
} fields[TM_N_CHANGE_FIELDS] = {
    {"epc", "epc", "hex"},
    {"user-text", "user", "text"},
    {"user-hex", "user", "hex"},
    {"user-link", "user", "ndef-uri"},
    {"password", "passwords", "current"},
    {"access-password", "passwords", "access"},
    {"kill-password", "passwords", "kill"},
};

/* A job, and the text that it borrows. */
typedef struct {
    TmBenchJob job;
    GString *recipe;
    GPtrArray *settings;
    const gchar *open_group;
} Draft;

static void
clear_draft(Draft *draft)
{
    g_string_free(draft->recipe, TRUE);
    g_ptr_array_unref(draft->settings);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, clear_draft)

gchar *
tm_change_parse_epc(const gchar *text, GError **error)
{
    g_autoptr(GByteArray) bytes = tm_hex_parse(text, NULL);
    g_autofree gchar *identity = tm_epc_identity_parse(text, error);
    TmEpcBank bank;
    TmEpc epc;

    if (identity == NULL)
        return NULL;
    if (bytes != NULL)
        return g_strdup(text);
    if (tm_epc_parse(text, &(const TmEpcOptions){.filter = TM_EPC_NO_FILTER}, &epc, NULL) &&
        tm_epc_encode(&epc, &bank, NULL, NULL))
        return tm_hex_encode(bank.bytes, 2 * bank.words);
    g_set_error_literal(error, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING,
                        "this form leaves the bits open; give hex, or a tag URI such as "
                        "urn:epc:tag:sgtin-96:1.9506000.013435.1");
    return NULL;
}

gboolean
tm_change_check_locks(const gchar *const *locks, GError **error)
{
    TmProtection protection = {0};

    for (gsize i = 0; locks != NULL && locks[i] != NULL; i++) {
        g_auto(GStrv) pair = g_strsplit(locks[i], "=", 2);

        if (g_strv_length(pair) != 2 || strpbrk(locks[i], "\r\n") != NULL)
            return tm_refuse(error, "'%s' is not AREA=STATE", locks[i]);
        if (!tm_protection_set(&protection, "lock", pair[0], pair[1], error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_change_needs_rework(const TmChange *change, const TmRecord *history)
{
    /* Locking a good tag leaves it what it is. */
    return history != NULL &&
           (change->kind == TM_CHANGE_WRITE ||
            (change->kind == TM_CHANGE_LOCK && history->outcome != TM_OUTCOME_GOOD));
}

static void
add_key(Draft *draft, const gchar *group, const gchar *line)
{
    if (!g_str_equal(draft->open_group, group))
        g_string_append_printf(draft->recipe, "[%s]\n%s", group,
                               g_str_equal(group, "epc") ? "scheme = hex\n" : "");
    g_string_append_printf(draft->recipe, "%s\n", line);
    draft->open_group = group;
}

static void
add_field(Draft *draft, const TmChange *change, TmChangeField field, const TmChip *chip)
{
    const TmChangeField unlocking =
        change->kind == TM_CHANGE_KILL ? TM_CHANGE_KILL_PASSWORD : TM_CHANGE_PASSWORD;
    const gchar *value = change->values[field];
    const gboolean is_stored = value == NULL && field == unlocking && chip->air == TM_AIR_GEN2;
    g_autofree gchar *line = NULL;

    if (value == NULL && !is_stored)
        return;
    if (is_stored || (field >= TM_CHANGE_PASSWORD &&
                      (g_str_equal(value, "random") || g_str_equal(value, "derived")))) {
        line = g_strdup_printf("%s = %s", fields[field].key, is_stored ? "stored" : value);
    } else {
        line = g_strdup_printf("%s = {%s%s}", fields[field].key, change->name_prefix,
                               fields[field].name);
        g_ptr_array_add(draft->settings,
                        g_strconcat(change->name_prefix, fields[field].name, "=", value, NULL));
    }
    add_key(draft, fields[field].group, line);
}

/* Only a tag that is on record is reworked, which takes a supervisor. */
static Draft
make_draft(const TmChange *change, const TmFieldTag *tag, const TmRecord *history)
{
    Draft draft = {.recipe = g_string_new(NULL),
                   .settings = g_ptr_array_new_null_terminated(1, g_free, TRUE),
                   .open_group = "recipe"};
    g_autofree gchar *epc = tm_hex_encode(tag->sighting.epc, 2 * tag->sighting.epc_words);

    if (change->kind == TM_CHANGE_KILL)
        g_string_append_printf(draft.recipe, "job = kill\n[kill]\nmatch = %s\n",
                               *epc != '\0' ? epc : "hex:");
    if (change->kind == TM_CHANGE_VOID)
        g_string_append(draft.recipe, "job = void\n");
    for (TmChangeField field = 0; field < TM_N_CHANGE_FIELDS; field++)
        add_field(&draft, change, field, tag->chip);
    for (gsize i = 0; change->locks != NULL && change->locks[i] != NULL; i++)
        add_key(&draft, "lock", change->locks[i]);
    draft.job = (TmBenchJob){kind_names[change->kind], draft.recipe->str,
                             (const gchar *const *)draft.settings->pdata, change->has_consent,
                             history != NULL};
    return draft;
}

gboolean
tm_change_review(TmBench *bench, const TmFieldTag *tag, const TmChange *change,
                 TmChangeReview *review, GError **error)
{
    if (!tm_change_check_locks(change->locks, error) ||
        !tm_bench_get_history(bench, tag, &review->history, error))
        return FALSE;

    g_auto(Draft) draft = make_draft(change, tag, review->history);

    review->recipe = tm_bench_review(bench, tag, &draft.job, error);
    return review->recipe != NULL &&
           (bench->store == NULL ||
            tm_permit_get_right(bench->store, review->recipe, draft.job.is_rework, &review->right,
                                error));
}

void
tm_change_review_clear(TmChangeReview *review)
{
    g_clear_pointer(&review->recipe, tm_recipe_unref);
    g_clear_pointer(&review->history, tm_record_unref);
    review->right = TM_RIGHT_NONE;
}

TmLaunch *
tm_change_launch(TmBench *bench, const TmFieldTag *tag, const TmChange *change, GError **error)
{
    g_autoptr(TmRecord) history = NULL;

    if (!tm_change_check_locks(change->locks, error) ||
        !tm_bench_get_history(bench, tag, &history, error))
        return NULL;
    if (!change->is_rework && tm_change_needs_rework(change, history)) {
        tm_set_refusal(error, "the tag is on record as %s", tm_outcome_names[history->outcome]);
        return NULL;
    }

    g_auto(Draft) draft = make_draft(change, tag, history);

    return tm_bench_launch(bench, tag, &draft.job, error);
}

gboolean
tm_change_is_done(const TmEvent *verdict)
{
    return verdict->passed || verdict->record->reason == TM_REASON_VOIDED;
}
