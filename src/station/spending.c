#include "station/spending.h"

#include <string.h>

#include "base/error.h"
#include "base/parse.h"
#include "list/list.h"
#include "store/serials.h"

#define MAX_FAULTS_SHOWN 100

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
name_product(const gchar *gtin, GError **error)
{
    g_autoptr(GString) digits = g_string_new(gtin);
    gchar *identity = NULL;

    g_string_replace(digits, " ", "", 0);
    identity = make_sgtin(digits->str, "0", error);
    if (identity != NULL)
        *strrchr(identity, '(') = '\0';
    return identity;
}

/* A GTIN may be spaced as it is under a barcode. Taken for a name, its serials would stay free. */
static gchar *
name_counter(const gchar *text, GError **error)
{
    g_autofree gchar *name = g_strstrip(g_utf8_make_valid(text, -1));
    gchar *product = NULL;

    if (g_str_has_prefix(name, "(01)"))
        return name_product(name + strlen("(01)"), error);
    if (name[strspn(name, G_CSET_DIGITS)] == '\0')
        return name_product(name, error);
    product = name_product(name, NULL);
    return product != NULL ? product : g_steal_pointer(&name);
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

TmSpending *
tm_spending_from_range(const gchar *counter, const gchar *range, GError **error)
{
    g_autoptr(TmSpending) spending = g_new0(TmSpending, 1);

    spending->counter = name_counter(counter, error);
    if (spending->counter == NULL || !parse_range(range, &spending->first, &spending->last, error))
        return NULL;
    spending->detail =
        g_strdup_printf("%s: serials %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT " are spent",
                        spending->counter, spending->first, spending->last);
    return g_steal_pointer(&spending);
}

/* GS1 allows a serial 1.0 or 1,000, but spending that would leave the number that was meant free.
 */
static gboolean
check_serial(const gchar *cell, GError **error)
{
    return strpbrk(cell, ".,'") == NULL ||
           !g_regex_match_simple("^[0-9]+([.,'][0-9]{3})*([.,]0+)?$", cell, 0, 0) ||
           tm_refuse(error,
                     "the serial '%s' looks like a formatted number; write it in plain digits or, "
                     "if it is meant as it stands, give it in a column epc",
                     cell);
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
    return cell != NULL && check_serial(cell, error) ? make_sgtin(gtin, cell, error) : NULL;
}

static gboolean
read_identities(const TmList *list, GPtrArray *identities, GError **error)
{
    g_autoptr(GString) faults = g_string_new(NULL);
    guint n_faults = 0;

    if (tm_list_find_column(list, "epc") < 0 &&
        (tm_list_find_column(list, "gtin") < 0 || tm_list_find_column(list, "serial") < 0))
        return tm_refuse(error,
                         "%s: its first row must name a column epc, or the columns gtin and serial",
                         tm_list_get_name(list));
    for (guint row = 0; row < tm_list_get_n_rows(list) && n_faults < MAX_FAULTS_SHOWN; row++) {
        g_autoptr(GError) fault = NULL;

        g_ptr_array_add(identities, read_identity(list, row, &fault));
        if (fault != NULL)
            g_string_append_printf(faults, "%s%s: row %u: %s", n_faults++ > 0 ? "\n" : "",
                                   tm_list_get_name(list), tm_list_get_row_number(list, row),
                                   fault->message);
    }
    return n_faults == 0 || tm_refuse(error, "%s", faults->str);
}

TmSpending *
tm_spending_from_list(const gchar *path, const gchar *encoding, const gchar *sheet, GError **error)
{
    static const gchar *const columns[] = {"epc", "gtin", "serial", NULL};
    g_autoptr(TmList) list =
        tm_list_load(path, &(const TmListOptions){columns, encoding, sheet}, error);
    g_autoptr(TmSpending) spending = g_new0(TmSpending, 1);

    spending->identities = g_ptr_array_new_with_free_func(g_free);
    if (list == NULL || !read_identities(list, spending->identities, error))
        return NULL;
    spending->notes = g_strdupv((GStrv)tm_list_get_notes(list));
    spending->detail =
        g_strdup_printf("%s: %u %s spent", tm_list_get_name(list), spending->identities->len,
                        spending->identities->len == 1 ? "identity is" : "identities are");
    return g_steal_pointer(&spending);
}

void
tm_spending_free(TmSpending *spending)
{
    g_free(spending->counter);
    g_clear_pointer(&spending->identities, g_ptr_array_unref);
    g_free(spending->detail);
    g_strfreev(spending->notes);
    g_free(spending);
}

static gboolean
store_identities(TmStore *store, const GPtrArray *identities, guint64 *n_given, GError **error)
{
    for (guint i = 0; i < identities->len; i++) {
        const TmPlan plan = {.identity = g_ptr_array_index(identities, i)};
        TmIdentityUse use;

        if (!tm_store_get_use(store, &plan, &use, error) ||
            !tm_store_import_identity(store, plan.identity, error))
            return FALSE;
        *n_given += use.batch_id != 0 ? 1 : 0;
    }
    return TRUE;
}

static gboolean
store_range(TmStore *store, const TmSpending *range, guint64 *n_given, GError **error)
{
    return tm_store_count_given(store, range->counter, range->first, range->last, n_given, error) &&
           tm_store_import_range(store, range->counter, range->first, range->last, error);
}

gboolean
tm_spending_store(const TmSpending *spending, TmStore *store, guint64 *n_given, GError **error)
{
    g_auto(TmTransaction) transaction = {0};

    *n_given = 0;
    return tm_store_begin(store, &transaction, error) &&
           (spending->identities != NULL
                ? store_identities(store, spending->identities, n_given, error)
                : store_range(store, spending, n_given, error)) &&
           tm_store_audit(store, "import", spending->detail, error) &&
           tm_transaction_commit(&transaction, error);
}
