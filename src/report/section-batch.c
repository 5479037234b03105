/* The sections of a batch or a period. */
#include <string.h>

#include "report/period.h"
#include "report/section.h"

static const TmColumn count_columns[] = {
    {"Outcome", TM_COLUMN_TEXT, 22},
    {"Meaning", TM_COLUMN_TEXT, 64},
    {"Labels", TM_COLUMN_NUMBER, 14},
    {NULL},
};
static const TmColumn batch_columns[] = {
    {"Batch", TM_COLUMN_TEXT, 34},      {"Good", TM_COLUMN_NUMBER, 10},
    {"Rejected", TM_COLUMN_NUMBER, 11}, {"Interrupted", TM_COLUMN_NUMBER, 13},
    {"Killed", TM_COLUMN_NUMBER, 10},   {"Seen again", TM_COLUMN_NUMBER, 12},
    {"Yield", TM_COLUMN_NUMBER, 10},    {NULL},
};
static const TmColumn holder_columns[] = {
    {"Tag ID", TM_COLUMN_DIGITS, 30},
    {"Identity", TM_COLUMN_DIGITS, 42},
    {"Roll", TM_COLUMN_DIGITS, 16},
    {"Position", TM_COLUMN_NUMBER, 12},
    {NULL},
};
/* The counts are in the order of TmSerialUse. */
static const TmColumn counter_columns[] = {
    {"Product and serials", TM_COLUMN_TEXT, 24},
    {"Good", TM_COLUMN_NUMBER, 10},
    {"Withdrawn", TM_COLUMN_NUMBER, 12},
    {"Interrupted", TM_COLUMN_NUMBER, 12},
    {"Rejected", TM_COLUMN_NUMBER, 10},
    {"Other batch", TM_COLUMN_NUMBER, 12},
    {"Imported", TM_COLUMN_NUMBER, 11},
    {"Unused", TM_COLUMN_NUMBER, 11},
    {NULL},
};
static const TmColumn lock_columns[] = {
    {"Protection", TM_COLUMN_TEXT, 40},
    {"Proof on each tag", TM_COLUMN_TEXT, 46},
    {"Tags", TM_COLUMN_NUMBER, 14},
    {NULL},
};
static const TmColumn reject_columns[] = {
    {"Reason", TM_COLUMN_TEXT, 22},
    {"Meaning", TM_COLUMN_TEXT, 52},
    {"Share", TM_COLUMN_NUMBER, 12},
    {"Labels", TM_COLUMN_NUMBER, 14},
    {NULL},
};

static const gchar *const area_titles[TM_N_AREAS] = {"Kill password", "Access password", "EPC",
                                                     "TID", "User memory"};
static const gchar *const register_titles[TM_N_REGISTERS] = {"AFI", "DSFID"};

static void
put_list(TmSection *section, const gchar *name, const GPtrArray *items)
{
    g_autofree gchar *text = g_strjoinv("\n", (GStrv)items->pdata);

    tm_section_put_fact(section, name, text);
}

static void
put_state(TmSection *section, const TmReport *report)
{
    static const gchar *const titles[] = {
        [TM_BATCH_RUNNING] = "Still running",
        [TM_BATCH_COMPLETE] = "Complete",
        [TM_BATCH_STOPPED] = "Stopped before its end",
        [TM_BATCH_CUT_OFF] = "Cut off before its end",
    };

    tm_section_put_fact(section, "State",
                        titles[tm_store_get_batch_state(report->store, report->batch)]);
    if (report->batch->target > 0) {
        tm_section_put(section, "Quantity ordered");
        tm_section_put_count(section, report->batch->target);
    }
}

static void
add_order(GPtrArray *sections, const TmReport *report)
{
    TmSection *section = tm_section_add_facts(sections, "Order");
    const TmBatch *batch = report->batch;
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(batch->values), (GCompareFunc)strcmp);

    tm_section_put_fact(section, "Batch", batch->name);
    put_state(section, report);
    tm_section_put_fact(section, "Order list", batch->list_name);
    for (const GList *name = names; name != NULL; name = name->next) {
        g_autofree gchar *title = g_strdelimit(g_strdup(name->data), "_", ' ');

        title[0] = g_ascii_toupper(title[0]);
        tm_section_put_fact(section, title, g_hash_table_lookup(batch->values, name->data));
    }
    /* A counter with no GS1 key is only named after its recipe. */
    if (report->counters->len == 1 &&
        *g_array_index(report->counters, TmCounterTotals, 0).name == '(')
        tm_section_put_fact(section, "Product",
                            g_array_index(report->counters, TmCounterTotals, 0).name);
    tm_section_put_fact(section, "Recipe", batch->recipe_name);
    put_list(section, "Recipe SHA-256", report->summary->crew.recipe_hashes);
}

static gchar *
describe_chips(GTree *chips)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    GString *text = g_string_new(NULL);

    for (GTreeNode *node = g_tree_node_first(chips); node != NULL; node = g_tree_node_next(node)) {
        const TmChip *chip = tm_catalogue_find(catalogue, g_tree_node_key(node), NULL);
        const TmTotals *totals = g_tree_node_value(node);

        g_string_append(text, text->len > 0 ? ", " : "");
        g_string_append(text, chip != NULL ? chip->name : g_tree_node_key(node));
        if (g_tree_nnodes(chips) > 1)
            g_string_append_printf(text, " (%" G_GUINT64_FORMAT ")", totals->of[TM_OUTCOME_GOOD]);
    }
    return g_string_free(text, FALSE);
}

static void
add_production(GPtrArray *sections, const TmReport *report)
{
    TmSection *section = tm_section_add_facts(sections, "Production");
    const TmSummary *summary = report->summary;
    const TmSlice *whole = &summary->whole;
    g_autofree gchar *period =
        report->batch == NULL ? tm_period_describe(&report->request.scope.period) : NULL;
    g_autofree gchar *chips = describe_chips(summary->chips);

    tm_section_put_fact(section, "Period (local time)", period);
    tm_section_put_fact(section, "Chip", chips);
    put_list(section, "Reader", summary->crew.readers);
    put_list(section, "Operator", summary->crew.operators);
    tm_section_put_time(section, "First label", summary->first_us);
    tm_section_put_time(section, "Last label", summary->last_us);
    tm_section_put(section, "Yield");
    tm_section_put_owned(section, tm_format_yield(&summary->totals));
    if (whole->timed == 0)
        return;
    tm_section_put(section, "Cycle time");
    tm_section_put_owned(
        section, g_strdup_printf("%.1f ms on average, %.1f ms at most",
                                 (gdouble)whole->cycle_sum_us / (gdouble)whole->timed / 1000,
                                 (gdouble)whole->slowest_us / 1000));
}

static void
put_count(TmSection *section, const gchar *name, const gchar *meaning, guint64 count)
{
    tm_section_put(section, name);
    tm_section_put(section, meaning);
    tm_section_put_count(section, count);
}

static void
add_counts(GPtrArray *sections, const TmSummary *summary)
{
    static const gchar *const outcomes[TM_N_OUTCOMES][2] = {
        [TM_OUTCOME_GOOD] = {"Good", "Written, read back, and its locks proven"},
        [TM_OUTCOME_REJECTED] = {"Rejected", "Failed, and not to be delivered"},
        [TM_OUTCOME_INTERRUPTED] = {"Interrupted",
                                    "Begun and not finished, and not to be delivered"},
        [TM_OUTCOME_KILLED] = {"Killed", "Silenced for good, as the recipe asked"},
        [TM_OUTCOME_ALREADY_ENCODED] = {"Seen again", "Already encoded, and not written again"},
    };
    TmSection *section = tm_section_add(sections, TM_SECTION_TABLE, "Counts", count_columns);

    for (TmOutcome outcome = 0; outcome < TM_N_OUTCOMES; outcome++) {
        if (outcome <= TM_OUTCOME_INTERRUPTED || summary->totals.of[outcome] > 0)
            put_count(section, outcomes[outcome][0], outcomes[outcome][1],
                      summary->totals.of[outcome]);
    }
    for (TmWithdrawal i = TM_WITHDRAWN_REWORKED; i < TM_N_WITHDRAWALS; i++) {
        if (summary->withdrawn[i] > 0)
            put_count(section, "Good, but withdrawn", tm_withdrawal_get_title(i),
                      summary->withdrawn[i]);
    }
    put_count(section, "To deliver", "Good, and not withdrawn since",
              tm_summary_get_deliverable(summary));
}

static void
add_batches(GPtrArray *sections, GTree *batches)
{
    TmSection *section = tm_section_add(sections, TM_SECTION_TABLE, "Batches", batch_columns);

    section->note = "Only the labels of this period are counted.";
    for (GTreeNode *node = g_tree_node_first(batches); node != NULL;
         node = g_tree_node_next(node)) {
        const TmTotals *totals = g_tree_node_value(node);

        tm_section_put(section, g_tree_node_key(node));
        for (TmOutcome outcome = 0; outcome < TM_N_OUTCOMES; outcome++)
            tm_section_put_count(section, totals->of[outcome]);
        tm_section_put_owned(section, tm_format_yield(totals));
    }
}

static void
add_holders(GPtrArray *sections, const TmSummary *summary)
{
    TmSection *section = tm_section_add(
        sections, TM_SECTION_WARNING, "Rejects that may still hold their identity", holder_columns);

    section->note = "These rejects could not be blanked or killed, and their identity was passed "
                    "on to another tag. Each must be destroyed.";
    for (guint i = 0; i < summary->holders->len; i++) {
        const TmRecord *record = g_ptr_array_index(summary->holders, i);

        tm_section_put_owned(section, tm_tag_id_format(&record->tag));
        tm_section_put(section, record->plan.identity);
        tm_section_put(section, record->roll);
        tm_section_put_count(section, record->position);
    }
    if (summary->n_holders == summary->holders->len)
        return;
    tm_section_put_owned(section, g_strdup_printf("and %" G_GUINT64_FORMAT " more",
                                                  summary->n_holders - summary->holders->len));
    tm_section_put(section, "See may_hold_identity in the full report");
    tm_section_put(section, NULL);
    tm_section_put(section, NULL);
}

static void
add_counters(GPtrArray *sections, const GArray *counters)
{
    TmSection *section = tm_section_add(sections, TM_SECTION_TABLE, "Serials", counter_columns);

    section->note = "Every serial from the first to the last is counted once.";
    for (guint i = 0; i < counters->len; i++) {
        const TmCounterTotals *counter = &g_array_index(counters, TmCounterTotals, i);

        tm_section_put_owned(section,
                             g_strdup_printf("%s\n%" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT,
                                             counter->name, counter->first, counter->last));
        for (TmSerialUse use = 0; use < TM_N_SERIAL_USES; use++)
            tm_section_put_count(section, counter->serials[use]);
    }
}

/* Chips of one batch may be locked differently, so rows that say the same are added up. */
static void
put_proof(TmSection *section, const gchar *what, const gchar *state, const gchar *proof,
          guint64 count)
{
    g_autofree gchar *title = g_strdup_printf("%s %s", what, state);

    for (guint i = 0; i < section->rows->len; i++) {
        GStrv row = g_ptr_array_index(section->rows, i);

        if (g_str_equal(row[0], title) && g_str_equal(row[1], proof)) {
            g_autofree gchar *before = row[2];

            row[2] =
                g_strdup_printf("%" G_GUINT64_FORMAT, count + g_ascii_strtoull(before, NULL, 10));
            return;
        }
    }
    put_count(section, title, proof, count);
}

static void
put_protection(TmSection *section, const TmProtection *protection, guint64 count)
{
    static const gchar *const proofs[][2] = {
        [TM_LOCK_OPEN] = {"Took a write with no password", "Was read with no password"},
        [TM_LOCK_PERMAOPEN] = {"Took a write, and refused a lock", "Was read, and refused a lock"},
        [TM_LOCK_LOCKED] = {"Refused a write with no password", "Refused a read with no password"},
        [TM_LOCK_PERMALOCKED] = {"Refused a write with full access",
                                 "Refused a read with full access"},
    };
    g_autofree gchar *blocks = tm_protection_format_blocks(protection);
    g_autofree gchar *blocks_title = g_strconcat("User memory blocks ", blocks, NULL);
    const gboolean has_none = protection->locks.mask == 0 && protection->features == 0 &&
                              !tm_protection_is_permanent(protection);

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        const TmLockState state = tm_locks_get(protection->locks, area);
        /* An HF tag's user memory is locked, and proven, block by block. */
        const gboolean goes_by_blocks =
            area == TM_AREA_USER && state == TM_LOCK_PERMALOCKED && *blocks != '\0';

        if (tm_locks_has(protection->locks, area))
            put_proof(section, area_titles[area], tm_lock_state_names[state],
                      goes_by_blocks ? "Reported its blocks as locked, or refused a write"
                                     : proofs[state][area < TM_AREA_EPC ? 1 : 0],
                      count);
    }
    if (*blocks != '\0')
        put_proof(section, blocks_title, "permalocked", "Reported each block as locked", count);
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (protection->locks_register[i])
            put_proof(section, register_titles[i], "permalocked", "Refused a write", count);
    }
    for (TmFeature i = 0; i < TM_N_FEATURES; i++) {
        if (protection->features & TM_FEATURE_BIT(i))
            put_proof(section, tm_feature_names[i],
                      protection->features_on & TM_FEATURE_BIT(i) ? "on" : "off",
                      "Was seen to be in that state", count);
    }
    if (has_none)
        put_proof(section, "Nothing", "locked", "The recipe asks for no lock", count);
}

static void
add_locks(GPtrArray *sections, GTree *protections)
{
    TmSection *section = tm_section_add(sections, TM_SECTION_TABLE, "Lock proof", lock_columns);

    for (GTreeNode *node = g_tree_node_first(protections); node != NULL;
         node = g_tree_node_next(node)) {
        const TmTotals *totals = g_tree_node_value(node);
        TmProtection protection;

        if (tm_protection_parse(&protection, g_tree_node_key(node), NULL))
            put_protection(section, &protection, totals->of[TM_OUTCOME_GOOD]);
    }
}

static gint
compare_rejects(gconstpointer a, gconstpointer b, gpointer data)
{
    const guint64 first = ((const guint64 *)data)[*(const TmReason *)a];
    const guint64 second = ((const guint64 *)data)[*(const TmReason *)b];

    return (first < second) - (first > second);
}

static void
add_rejects(GPtrArray *sections, TmSummary *summary)
{
    TmSection *section =
        tm_section_add(sections, TM_SECTION_TABLE, "Rejects by reason", reject_columns);
    TmReason reasons[TM_N_REASONS];

    for (TmReason reason = 0; reason < TM_N_REASONS; reason++)
        reasons[reason] = reason;
    g_qsort_with_data(reasons, TM_N_REASONS, sizeof *reasons, compare_rejects, summary->rejects);
    for (gsize i = 0; i < TM_N_REASONS && summary->rejects[reasons[i]] > 0; i++) {
        const guint64 count = summary->rejects[reasons[i]];

        tm_section_put(section, tm_reason_get_code(reasons[i]));
        tm_section_put(section, tm_reason_get_title(reasons[i]));
        tm_section_put_owned(
            section,
            g_strdup_printf("%.1f %%", 100.0 * (gdouble)count /
                                           (gdouble)summary->totals.of[TM_OUTCOME_REJECTED]));
        tm_section_put_count(section, count);
    }
}

void
tm_sections_add_production(GPtrArray *sections, const TmReport *report)
{
    if (report->batch != NULL)
        add_order(sections, report);
    add_production(sections, report);
    add_counts(sections, report->summary);
    add_holders(sections, report->summary);
    if (report->batch == NULL)
        add_batches(sections, report->summary->batches);
    add_counters(sections, report->counters);
    add_locks(sections, report->summary->protections);
    add_rejects(sections, report->summary);
}
