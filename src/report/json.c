/* The JSON report. It is written a record at a time, which JSON-GLib's generator cannot do. */
#include <string.h>

#include "base/clock.h"
#include "report/entry.h"
#include "report/report.h"

static void
write_string(FILE *out, const gchar *text)
{
    g_autofree gchar *valid =
        text != NULL && !g_utf8_validate(text, -1, NULL) ? g_utf8_make_valid(text, -1) : NULL;

    if (text == NULL) {
        fputs("null", out);
        return;
    }
    putc_unlocked('"', out);
    for (const gchar *at = valid != NULL ? valid : text; *at != '\0'; at++) {
        if (*at == '"' || *at == '\\')
            putc_unlocked('\\', out);
        if ((guchar)*at < ' ')
            fprintf(out, "\\u%04X", (guint)*at);
        else
            putc_unlocked(*at, out);
    }
    putc_unlocked('"', out);
}

static void
write_member(FILE *out, gboolean is_first, const gchar *name, const gchar *text)
{
    fputs(is_first ? "" : ", ", out);
    write_string(out, name);
    fputs(": ", out);
    write_string(out, text);
}

static void
write_locks(FILE *out, const gchar *locks)
{
    g_auto(GStrv) words = g_strsplit_set(locks, " =", -1);

    fputs("{", out);
    for (gsize i = 0; words[i] != NULL; i += 2)
        write_member(out, i == 0, words[i], words[i + 1]);
    fputs("}", out);
}

static void
write_entry(FILE *out, const TmRecord *record)
{
    g_auto(TmEntry) entry = tm_entry_new(record);

    for (TmEntryField field = 0; field < TM_N_ENTRY_FIELDS; field++) {
        const TmEntryColumn *column = &tm_entry_columns[field];
        const gchar *text = entry.fields[field];

        fprintf(out, "%s\"%s\": ", field == 0 ? "{" : ", ", column->name);
        if (text != NULL && field == TM_ENTRY_LOCKS)
            write_locks(out, text);
        else if (text != NULL &&
                 (column->kind == TM_ENTRY_KIND_NUMBER || column->kind == TM_ENTRY_KIND_BOOLEAN))
            fputs(text, out);
        else
            write_string(out, text);
    }
    fputs("}", out);
}

static void
write_details(FILE *out, const TmBatch *batch)
{
    g_autofree gchar *created = tm_time_format(batch->created_us);
    g_autofree gchar *ended = batch->ended_us != 0 ? tm_time_format(batch->ended_us) : NULL;
    g_autoptr(GList) names =
        g_list_sort(g_hash_table_get_keys(batch->values), (GCompareFunc)strcmp);

    write_member(out, TRUE, "recipe", batch->recipe_name);
    write_member(out, FALSE, "recipe_sha256", batch->recipe_sha256);
    write_member(out, FALSE, "list", batch->list_name);
    write_member(out, FALSE, "operator", batch->operator_name);
    write_member(out, FALSE, "reader", batch->reader);
    write_member(out, FALSE, "reader_model", batch->reader_model);
    write_member(out, FALSE, "started", created);
    write_member(out, FALSE, "ended", ended);
    write_member(out, FALSE, "stop_reason", batch->stop_reason);
    if (batch->target > 0)
        fprintf(out, ", \"target\": %" G_GUINT64_FORMAT, batch->target);
    else
        fputs(", \"target\": null", out);
    fprintf(out, ", \"complete\": %s, \"values\": {",
            tm_batch_is_complete(batch) ? "true" : "false");
    for (const GList *name = names; name != NULL; name = name->next)
        write_member(out, name == names, name->data,
                     g_hash_table_lookup(batch->values, name->data));
    fputs("}", out);
}

gboolean
tm_report_write_json(TmStore *store, const TmBatch *batch, FILE *out, GError **error)
{
    g_autoptr(TmRecordCursor) records = tm_store_list_batch(store, batch->id);
    TmRecord *record = NULL;

    fputs("{", out);
    write_member(out, TRUE, "batch", batch->name);
    fputs(",\n \"details\": {", out);
    write_details(out, batch);
    fputs("},\n \"totals\": {", out);
    for (TmOutcome outcome = 0; outcome < TM_N_OUTCOMES; outcome++)
        fprintf(out, "%s\"%s\": %" G_GUINT64_FORMAT, outcome > 0 ? ", " : "",
                tm_outcome_names[outcome], batch->totals.of[outcome]);
    fputs("},\n \"tags\": [", out);
    for (gboolean is_first = TRUE;
         !ferror(out) && (record = tm_record_cursor_next(records)) != NULL; is_first = FALSE) {
        fputs(is_first ? "\n  " : ",\n  ", out);
        write_entry(out, record);
        tm_record_unref(record);
    }
    fputs("]}\n", out);
    return tm_record_cursor_check(records, error);
}
