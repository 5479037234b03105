/* tagmill counter: shows the counters, and marks what was used elsewhere as spent. */
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "list/list.h"
#include "store/serials.h"

#define MAX_FAULTS_SHOWN 100

static TmExit
list(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Lists the counters, with their next serial and imported ranges."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmTable) table = store != NULL ? tm_store_list_counters(store, &error) : NULL;

    if (table == NULL)
        return store != NULL ? tm_cli_fail(error) : TM_EXIT_BAD_INPUT;
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

/* The identity of an SGTIN, with the GTIN padded and checked. */
static gchar *
make_sgtin(const gchar *gtin, const gchar *serial, GError **error)
{
    g_autoptr(GHashTable) fields = g_hash_table_new(g_str_hash, g_str_equal);
    TmEpcBank bank;

    g_hash_table_insert(fields, (gpointer) "filter", (gpointer) "0");
    g_hash_table_insert(fields, (gpointer) "gtin", (gpointer)gtin);
    g_hash_table_insert(fields, (gpointer) "serial", (gpointer)serial);
    return tm_epc_compose(tm_epc_format_find("sgtin+", NULL), fields, &bank, NULL, error)
               ? tm_epc_bank_identity(&bank)
               : NULL;
}

static gchar *
name_counter(const gchar *text, GError **error)
{
    const gchar *gtin = g_str_has_prefix(text, "(01)") ? text + strlen("(01)") : text;
    gchar *identity = NULL;

    if (gtin == text && text[strspn(text, "0123456789")] != '\0')
        return g_utf8_make_valid(text, -1);
    identity = make_sgtin(gtin, "0", error);
    if (identity != NULL)
        *strrchr(identity, '(') = '\0';
    return identity;
}

static gboolean
parse_range(const gchar *text, guint64 *first, guint64 *last, GError **error)
{
    g_auto(GStrv) ends = g_strsplit(text, "-", 2);

    return (ends[0] != NULL && tm_parse_uint64(ends[0], 0, TM_MAX_SERIAL, first, NULL) &&
            tm_parse_uint64(ends[1] != NULL ? ends[1] : ends[0], *first, TM_MAX_SERIAL, last,
                            NULL)) ||
           tm_refuse(error, "'%s' is not a range of serials such as 1-50000", text);
}

static TmExit
spend(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "COUNTER FIRST-LAST",
        .summary = "Marks a range of serials as spent, for good. No tag will be given one of them.",
        .details = "COUNTER is a GTIN, or a counter's name as 'tagmill recipe check' shows it.",
        .min_arguments = 2,
        .max_arguments = 2,
    };
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), TM_USER_OPTION,
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autofree gchar *counter = NULL;
    g_autofree gchar *detail = NULL;
    g_autoptr(TmStore) store = NULL;
    g_auto(TmTransaction) transaction = {0};
    g_autoptr(GError) error = NULL;
    guint64 first = 0;
    guint64 last = 0;
    guint64 ours = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if ((counter = name_counter(rest[0], &error)) == NULL ||
        !parse_range(rest[1], &first, &last, &error) ||
        (store = tm_cli_open_guarded_store(database, TM_STORE_CREATE, TM_RIGHT_CHANGE_COUNTERS,
                                           &error)) == NULL)
        return tm_cli_refuse(error);
    detail = g_strdup_printf("%s: serials %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT " are spent",
                             counter, first, last);
    if (!tm_store_begin(store, &transaction, &error) ||
        !tm_store_count_given(store, counter, first, last, &ours, &error) ||
        !tm_store_import_range(store, counter, first, last, &error) ||
        !tm_store_audit(store, "import", detail, &error) ||
        !tm_transaction_commit(&transaction, &error))
        return tm_cli_fail(error);
    puts(detail);
    if (ours > 0)
        tm_cli_message(
            "warning: this station has already given %" G_GUINT64_FORMAT " of them to tags", ours);
    return TM_EXIT_DONE;
}

static gchar *
read_identity(const TmList *list, guint row, GError **error)
{
    const gint epc = tm_list_find_column(list, "epc");
    g_autofree gchar *gtin = NULL;
    const gchar *cell = NULL;

    if (epc >= 0) {
        cell = tm_list_get_cell(list, row, (guint)epc, error);
        return cell != NULL ? tm_epc_identity_parse(cell, error) : NULL;
    }
    gtin = tm_list_dup_digits(list, row, (guint)tm_list_find_column(list, "gtin"), error);
    cell = gtin != NULL
               ? tm_list_get_cell(list, row, (guint)tm_list_find_column(list, "serial"), error)
               : NULL;
    return cell != NULL ? make_sgtin(gtin, cell, error) : NULL;
}

/* Prints every fault, and returns NULL if there is one. */
static GPtrArray *
read_identities(const TmList *list)
{
    g_autoptr(GPtrArray) identities = g_ptr_array_new_with_free_func(g_free);
    guint faults = 0;

    if (tm_list_find_column(list, "epc") < 0 &&
        (tm_list_find_column(list, "gtin") < 0 || tm_list_find_column(list, "serial") < 0)) {
        tm_cli_message("%s: its first row must name a column epc, or the columns gtin and serial",
                       tm_list_get_name(list));
        return NULL;
    }
    for (guint row = 0; row < tm_list_get_n_rows(list) && faults < MAX_FAULTS_SHOWN; row++) {
        g_autoptr(GError) error = NULL;

        g_ptr_array_add(identities, read_identity(list, row, &error));
        if (error != NULL) {
            tm_cli_message("%s: row %u: %s", tm_list_get_name(list),
                           tm_list_get_row_number(list, row), error->message);
            faults++;
        }
    }
    return faults == 0 ? g_steal_pointer(&identities) : NULL;
}

static gboolean
store_identities(TmStore *store, const GPtrArray *identities, const gchar *detail, guint *ours,
                 GError **error)
{
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin(store, &transaction, error))
        return FALSE;
    for (guint i = 0; i < identities->len; i++) {
        const TmPlan plan = {.identity = g_ptr_array_index(identities, i)};
        TmIdentityUse use;

        if (!tm_store_get_use(store, &plan, &use, error) ||
            !tm_store_import_identity(store, plan.identity, error))
            return FALSE;
        *ours += use.batch_id != 0 ? 1 : 0;
    }
    return tm_store_audit(store, "import", detail, error) &&
           tm_transaction_commit(&transaction, error);
}

static TmExit
import(const gchar *const *args)
{
    static const TmUsage usage = {
        .arguments = "FILE",
        .summary = "Marks every identity in a list as spent, for good.",
        .details = "The list has a column epc, in hex or any written form, or the columns gtin and "
                   "serial.",
        .min_arguments = 1,
        .max_arguments = 1,
    };
    static const gchar *const columns[] = {"epc", "gtin", "serial", NULL};
    g_autofree gchar *database = NULL;
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&database), TM_USER_OPTION,
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmList) file =
        rest != NULL ? tm_list_load(rest[0], &(const TmListOptions){columns}, &error) : NULL;
    g_autoptr(GPtrArray) identities = file != NULL ? read_identities(file) : NULL;
    g_autoptr(TmStore) store =
        identities != NULL
            ? tm_cli_open_guarded_store(database, TM_STORE_CREATE, TM_RIGHT_CHANGE_COUNTERS, &error)
            : NULL;
    g_autofree gchar *detail = NULL;
    guint ours = 0;

    if (store == NULL)
        return error != NULL ? tm_cli_refuse(error) : TM_EXIT_BAD_INPUT;
    for (const gchar *const *note = tm_list_get_notes(file); *note != NULL; note++)
        tm_cli_message("warning: %s", *note);
    detail =
        g_strdup_printf("%s: %u identities are spent", tm_list_get_name(file), identities->len);
    if (!store_identities(store, identities, detail, &ours, &error))
        return tm_cli_fail(error);
    puts(detail);
    if (ours > 0)
        tm_cli_message("warning: this station has already given %u of them to tags", ours);
    return TM_EXIT_DONE;
}

TmExit
tm_cli_counter(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"list", "List the counters", list},
        {"spend", "Mark a range of serials as spent", spend},
        {"import", "Mark the identities in a list as spent", import},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
