/* tagmill batches: lists the batches. */
#include "base/clock.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/records.h"
#include "report/section.h"

static const TmUsage usage = {
    .arguments = "",
    .summary = "Lists the batches, oldest first. A period selects those that were worked on in it.",
};

static void
add_batch(TmTable *table, const TmBatch *batch, TmBatchState state)
{
    const guint64 *totals = batch->totals.of;
    const guint64 numbers[] = {batch->target, totals[TM_OUTCOME_GOOD], totals[TM_OUTCOME_REJECTED],
                               totals[TM_OUTCOME_INTERRUPTED], totals[TM_OUTCOME_KILLED]};
    gchar digits[G_N_ELEMENTS(numbers)][G_ASCII_DTOSTR_BUF_SIZE];
    g_autofree gchar *started = tm_time_format_local(batch->created_us);
    g_autofree gchar *yield = tm_format_yield(&batch->totals);

    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++)
        g_snprintf(digits[i], sizeof digits[i], "%" G_GUINT64_FORMAT, numbers[i]);
    tm_table_add_cells(table,
                       (const gchar *const[]){batch->name, started, tm_batch_state_names[state],
                                              batch->recipe_name, batch->operator_name,
                                              batch->target > 0 ? digits[0] : NULL, digits[1],
                                              digits[2], digits[3], digits[4], yield});
}

static void
print_batches(TmStore *store, const GPtrArray *batches)
{
    g_autoptr(TmTable) table = tm_table_new("batch\tstarted\tstate\trecipe\toperator\ttarget\tgood"
                                            "\trejected\tinterrupted\tkilled\tyield");

    for (guint i = 0; i < batches->len; i++) {
        const TmBatch *batch = g_ptr_array_index(batches, i);

        add_batch(table, batch, tm_store_get_batch_state(store, batch));
    }
    if (table->rows->len == 0)
        tm_cli_message("no batch matches");
    tm_cli_print_table(table);
}

TmExit
tm_cli_batches(const gchar *const *args)
{
    g_autofree gchar *database = NULL;
    g_autofree gchar *recipe = NULL;
    g_autofree gchar *operator_name = NULL;
    g_autofree gchar *state_name = NULL;
    g_auto(TmPeriodFlags) flags = {0};
    gboolean is_plant = FALSE;
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_PLANT_OPTION(&is_plant),
        TM_PERIOD_OPTIONS(&flags),
        {"recipe", 0, 0, G_OPTION_ARG_FILENAME, &recipe, "Those whose recipe has this in its name",
         "TEXT"},
        {"operator", 0, 0, G_OPTION_ARG_FILENAME, &operator_name, "Those that this user worked on",
         "NAME"},
        {"state", 0, 0, G_OPTION_ARG_FILENAME, &state_name, "running, complete, stopped or cut-off",
         "STATE"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    const TmPeriodText text = tm_period_flags_get_text(&flags);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GPtrArray) batches = NULL;
    g_autoptr(GError) error = NULL;
    guint state = TM_N_BATCH_STATES;
    TmPeriod period;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (state_name != NULL && !tm_parse_choice(state_name, tm_batch_state_names, &state, &error))
        g_prefix_error(&error, "--state: ");
    else if (tm_period_parse(&text, &period, &error))
        store = tm_cli_open_records(database, is_plant, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    batches = tm_store_list_batches(
        store, &(const TmBatchFilter){period, state, operator_name, recipe}, &error);
    if (batches == NULL)
        return tm_cli_fail(error);
    print_batches(store, batches);
    return TM_EXIT_DONE;
}
