/* EPCIS 2.0 in JSON-LD: commissioning events for the tags to deliver. */
#include "base/clock.h"
#include "base/hex.h"
#include "report/formats.h"

#define MAX_EVENT_TAGS 1000
#define CONTEXT "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld"
#define NAMESPACE "urn:tagmill:"

/* Tags of one batch that were finished in the same minute. */
typedef struct {
    FILE *out;
    gboolean has_events;
    guint n_tags; /* 0 between events */
    gint64 time_us;
    TmBatch *batch;
    gboolean is_rehearsal;
} Event;

static void
clear_event(Event *event)
{
    g_clear_pointer(&event->batch, tm_batch_free);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Event, clear_event)

/* Bits that are no EPC have a raw URI. A tag that was given no EPC has only its ID. */
static gchar *
name_tag(const TmRecord *record)
{
    const TmEpcBank *epc = &record->plan.epc;
    gchar *uri = record->plan.has_epc ? tm_epc_bank_uri(epc) : NULL;
    g_autofree gchar *hex = NULL;

    if (uri != NULL)
        return uri;
    if (!record->plan.has_epc) {
        hex = tm_tag_id_format(&record->tag);
        return record->is_anonymous
                   ? g_strdup_printf(NAMESPACE "tag:%s.%" G_GINT64_FORMAT, hex, record->id)
                   : g_strconcat(NAMESPACE "tag:", hex, NULL);
    }
    hex = tm_plan_format_epc(&record->plan);
    return epc->is_iso
               ? g_strdup_printf("urn:epc:raw:%u.x%02X.x%s", 16U * epc->words, epc->afi, hex)
               : g_strdup_printf("urn:epc:raw:%u.x%s", 16U * epc->words, hex);
}

static void
end_event(Event *event)
{
    g_autoptr(GDateTime) local = NULL;
    g_autofree gchar *offset = NULL;
    g_autofree gchar *time = NULL;
    const gchar *lot = NULL;

    if (event->n_tags == 0)
        return;
    local = g_date_time_new_from_unix_local(event->time_us / G_USEC_PER_SEC);
    offset = g_date_time_format(local, "%:z");
    time = tm_time_format(event->time_us);
    lot = g_hash_table_lookup(event->batch->values, "lot");
    fprintf(event->out, "],\n   \"eventTime\": \"%s\", \"eventTimeZoneOffset\": \"%s\", ", time,
            offset);
    if (lot != NULL) {
        fputs("\"ilmd\": {\"cbvmda:lotNumber\": ", event->out);
        tm_json_write_string(event->out, lot);
        fputs("}, ", event->out);
    }
    fputs(event->is_rehearsal ? "\"tagmill:rehearsal\": true, " : "", event->out);
    fputs("\"tagmill:batch\": ", event->out);
    tm_json_write_string(event->out, event->batch->name);
    fputs("}", event->out);
    event->n_tags = 0;
}

static gboolean
change_batch(Event *event, TmStore *store, gint64 batch_id, GError **error)
{
    g_auto(TmCrew) crew = {0};

    end_event(event);
    g_clear_pointer(&event->batch, tm_batch_free);
    if (!tm_store_get_crew(store, &(const TmScope){batch_id}, &crew, error))
        return FALSE;
    event->is_rehearsal = crew.is_rehearsal;
    event->batch = tm_store_get_batch(store, batch_id, error);
    return event->batch != NULL;
}

static void
add_tag(Event *event, const TmRecord *record)
{
    g_autofree gchar *name = name_tag(record);

    if (event->n_tags == MAX_EVENT_TAGS ||
        event->time_us / G_TIME_SPAN_MINUTE != record->time_us / G_TIME_SPAN_MINUTE)
        end_event(event);
    if (event->n_tags == 0)
        fprintf(event->out,
                "%s\n  {\"type\": \"ObjectEvent\", \"action\": \"ADD\", \"bizStep\": "
                "\"commissioning\", "
                "\"disposition\": \"active\", \"epcList\": [",
                event->has_events ? "," : "");
    fputs(event->n_tags > 0 ? ",\n    " : "\n    ", event->out);
    tm_json_write_string(event->out, name);
    event->time_us = event->n_tags > 0 ? MAX(event->time_us, record->time_us) : record->time_us;
    event->has_events = TRUE;
    event->n_tags++;
}

gboolean
tm_report_write_epcis(const TmReport *report, FILE *out, GError **error)
{
    g_autoptr(TmHistory) history = tm_store_list_scope(report->store, &report->request.scope);
    g_autofree gchar *now = tm_time_format(g_get_real_time());
    g_auto(Event) event = {out};
    const TmHistoryItem *item = NULL;

    fprintf(out,
            "{\"@context\": [\"" CONTEXT "\", {\"tagmill\": \"" NAMESPACE "\"}],\n"
            " \"type\": \"EPCISDocument\", \"schemaVersion\": \"2.0\", \"creationDate\": \"%s\",\n"
            " \"epcisBody\": {\"eventList\": [",
            now);
    while (!ferror(out) && (item = tm_history_next(history)) != NULL) {
        const gint64 batch_id = item->record->batch_id;

        if (!tm_history_item_is_deliverable(item))
            continue;
        if ((event.batch == NULL || event.batch->id != batch_id) &&
            !change_batch(&event, report->store, batch_id, error))
            return FALSE;
        add_tag(&event, item->record);
    }
    if (!tm_history_check(history, error))
        return FALSE;
    end_event(&event);
    fputs("]}}\n", out);
    return TRUE;
}
