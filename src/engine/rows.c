#include "engine/rows.h"

#include "base/error.h"
#include "engine/cycle.h"

struct TmRows {
    const TmOrder *order;
    guint32 *wanted;  /* tags that each row still wants */
    guint32 *waiting; /* its interrupted ones */
    guint first_open;
    GHashTable *by_name; /* a TID in hex or an identity -> 1 + its row */
};

static gboolean
add_names(TmRows *rows, guint row, GError **error)
{
    const TmOrder *order = rows->order;
    gchar *name = NULL;
    TmTagId tid;

    if (order->goes_by_tid && tm_order_get_tid(order, row, &tid, error))
        name = tm_tag_id_format(&tid);
    else if (!order->goes_by_tid)
        name = tm_order_get_listed_identity(order, row, error);
    if (name != NULL)
        g_hash_table_insert(rows->by_name, name, GUINT_TO_POINTER(row + 1));
    return name != NULL;
}

TmRows *
tm_rows_new(const TmJob *job, GError **error)
{
    const TmOrder *order = job->order;
    g_autoptr(TmRows) rows = g_new0(TmRows, 1);
    g_autofree guint32 *done = g_new0(guint32, order->n_rows);

    rows->order = order;
    rows->wanted = g_new0(guint32, order->n_rows);
    rows->waiting = g_new0(guint32, order->n_rows);
    rows->by_name = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    if ((order->list != NULL || order->fixes_identity) &&
        !tm_store_count_rows(job->store, job->batch->id, order->n_rows, done, rows->waiting, error))
        return NULL;
    for (guint row = 0; row < order->n_rows; row++) {
        if (!tm_order_get_quantity(order, row, &rows->wanted[row], error) ||
            (rows->wanted[row] > 0 && tm_order_names_tags(order) && !add_names(rows, row, error)))
            return NULL;
        rows->wanted[row] -= MIN(rows->wanted[row], done[row]);
    }
    return g_steal_pointer(&rows);
}

void
tm_rows_free(TmRows *rows)
{
    g_free(rows->wanted);
    g_free(rows->waiting);
    g_hash_table_unref(rows->by_name);
    g_free(rows);
}

/* An interrupted tag keeps an identity that its row fixes. Any other row just takes the next tag.
 */
static gboolean
is_open(const TmRows *rows, guint row)
{
    return rows->wanted[row] > (rows->order->fixes_identity ? rows->waiting[row] : 0);
}

gboolean
tm_rows_find(const TmRows *rows, const TmTagId *tag, const TmEpcBank *epc, guint *row)
{
    g_autofree gchar *name =
        rows->order->goes_by_tid ? tm_tag_id_format(tag) : tm_epc_bank_identity(epc);
    const guint found = GPOINTER_TO_UINT(g_hash_table_lookup(rows->by_name, name));

    *row = found - 1;
    return found != 0;
}

static gboolean
refuse_exhausted(const TmRows *rows, GError **error)
{
    guint waiting = 0;

    for (guint row = 0; row < rows->order->n_rows; row++)
        waiting += rows->wanted[row] > 0 && rows->waiting[row] > 0 ? 1 : 0;
    if (waiting == 0)
        return tm_refuse(error, "the list is at its end, and some of its tags were rejected");
    return tm_refuse(
        error,
        "the list is at its end but for the rows (%u) whose identities are on interrupted "
        "labels; present those labels again, or void them with 'tagmill tag ADDRESS void'",
        waiting);
}

static gboolean
find_open(TmRows *rows)
{
    while (rows->first_open < rows->order->n_rows && !is_open(rows, rows->first_open))
        rows->first_open++;
    return rows->first_open < rows->order->n_rows;
}

gboolean
tm_rows_choose(TmRows *rows, const TmTagId *tag, guint *row, GError **error)
{
    if (rows->order->goes_by_tid)
        return (tm_rows_find(rows, tag, NULL, row) && is_open(rows, *row)) ||
               tm_fail(error, TM_REJECT, TM_REASON_NOT_LISTED,
                       "the list has no open row for its TID");
    if (!find_open(rows))
        return refuse_exhausted(rows, error);
    *row = rows->first_open;
    return TRUE;
}

gboolean
tm_rows_check_open(TmRows *rows, GError **error)
{
    return find_open(rows) || refuse_exhausted(rows, error);
}

void
tm_rows_assign(TmRows *rows, guint row, TmRecord *record)
{
    const TmList *list = rows->order->list;

    record->has_row = TRUE;
    record->row = row;
    record->row_number = list != NULL ? tm_list_get_row_number(list, row) : 0;
    rows->waiting[row]++;
}

void
tm_rows_note_outcome(TmRows *rows, const TmRecord *record)
{
    const guint row = record->row;

    if (!record->has_row || row >= rows->order->n_rows || record->outcome == TM_OUTCOME_INTERRUPTED)
        return;
    rows->waiting[row] -= MIN(rows->waiting[row], 1);
    rows->first_open = MIN(rows->first_open, row);
    /* A row that names its tag cannot go to another after a reject. */
    if (rows->wanted[row] != TM_UNLIMITED &&
        (record->outcome != TM_OUTCOME_REJECTED || tm_order_names_tags(rows->order)))
        rows->wanted[row] -= MIN(rows->wanted[row], 1);
}
