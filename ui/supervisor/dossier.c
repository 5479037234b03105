#include "supervisor/dossier.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/wording.h"
#include "supervisor/terms.h"

/* Every tag of a chip with no serial has the same TID, so there can be millions of these. */
#define MAX_ANONYMOUS_RECORDS 200

static void
clear_record(gpointer data)
{
    TmDossierRecord *record = data;

    tm_record_unref(record->item.record);
    tm_entry_clear(&record->entry);
}

TmDossier *
tm_dossier_new(void)
{
    g_autofree gchar *columns = g_strjoin("\t", _("Time"), _("Batch or Audit"), _("Outcome"),
                                          _("Identity or Reason"), _("TID or UID"), NULL);
    TmDossier *dossier = g_new0(TmDossier, 1);

    dossier->records = g_array_new(FALSE, FALSE, sizeof(TmDossierRecord));
    g_array_set_clear_func(dossier->records, clear_record);
    dossier->history = tm_table_new(columns);
    return dossier;
}

/* Hex may be typed with spaces too. */
gboolean
tm_dossier_set_key(TmDossier *dossier, const gchar *text, GError **error)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 2);

    if (g_strv_length(words) == 2 && tm_search_is_product(words[0]) &&
        strchr(g_strstrip(words[1]), ' ') == NULL)
        return tm_search_key_parse(words[0], words[1], &dossier->key, error);
    return tm_search_key_parse(text, NULL, &dossier->key, error);
}

static void
take_record(const TmHistoryItem *item, gpointer data)
{
    TmDossier *dossier = data;

    if (item->record->is_anonymous && ++dossier->n_anonymous > MAX_ANONYMOUS_RECORDS)
        return;

    TmDossierRecord record = {{tm_record_ref(item->record), NULL, item->withdrawal},
                              tm_entry_new(item)};
    g_autofree gchar *time = tm_wording_time(item->record->time_us);
    g_autofree gchar *summary = tm_term_summarise(item);

    record.item.batch_name = record.entry.fields[TM_ENTRY_BATCH];
    if (dossier->record_id != 0 ? item->record->id == dossier->record_id
                                : item->record->is_decisive)
        dossier->foremost = dossier->records->len;
    g_array_append_vals(dossier->records, &record, 1);
    tm_table_add_cells(dossier->history, (const gchar *const[]){
                                             time, item->batch_name, tm_term_for_record(item).title,
                                             summary, record.entry.fields[TM_ENTRY_ID]});
}

static void
take_finding(const TmFinding *finding, gpointer data)
{
    const TmDossier *dossier = data;
    g_autofree gchar *time = tm_wording_time(finding->time_us);
    g_autofree gchar *audit = tm_term_name_audit(finding->audit_id);
    g_autofree gchar *detail = tm_wording_sentences(finding->detail);
    g_autofree gchar *id = tm_tag_id_format(&finding->tag);

    tm_table_add_cells(
        dossier->history,
        (const gchar *const[]){time, audit, tm_term_for_finding(finding->kind), detail, id});
}

/* A label that did not answer, or has no serial and no identity, has no history but this record. */
static gboolean
read_record(TmDossier *dossier, TmStore *store, gboolean *has_key, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_record(store, dossier->record_id);
    const TmHistoryItem *item = tm_history_next(history);

    if (item == NULL)
        return tm_history_check(history, error);
    if (!item->record->is_anonymous)
        dossier->key.tag = item->record->tag;
    dossier->key.identity = g_strdup(item->record->plan.identity);
    *has_key = dossier->key.tag.length > 0 || dossier->key.identity != NULL;
    if (!*has_key)
        take_record(item, dossier);
    return TRUE;
}

gboolean
tm_dossier_read(TmDossier *dossier, TmStore *store, GError **error)
{
    gboolean has_key = dossier->record_id == 0;

    if (!has_key && !read_record(dossier, store, &has_key, error))
        return FALSE;
    if (has_key && !tm_search_run(store, &dossier->key,
                                  &(const TmSearchSink){take_record, take_finding, dossier},
                                  &dossier->is_spent, error))
        return FALSE;
    return dossier->n_anonymous <= MAX_ANONYMOUS_RECORDS ||
           tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE,
                   "it fits more than %d records of tags whose TID has no serial; look for one "
                   "tag's EPC, or list them all with 'tagmill find'",
                   MAX_ANONYMOUS_RECORDS);
}

void
tm_dossier_free(TmDossier *dossier)
{
    tm_search_key_clear(&dossier->key);
    g_array_unref(dossier->records);
    tm_table_free(dossier->history);
    g_free(dossier);
}
