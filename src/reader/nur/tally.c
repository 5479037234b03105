#include "reader/nur/tally.h"

#include "base/clock.h"

#define MAX_LISTED_TAGS 100000
#define STREAM_HEADER_BYTES 5

#define STOP_CHECK_MS 200

typedef struct {
    guint antenna;
    gint best_dbm;
    guint64 reads;
} Tally;

static gint
compare_keys(gconstpointer a, gconstpointer b, gpointer unused)
{
    return g_strcmp0(a, b);
}

GTree *
nur_tallies_new(void)
{
    return g_tree_new_full(compare_keys, NULL, g_free, g_free);
}

static void
count(GTree *tallies, const gchar *key, guint antenna, gint dbm)
{
    Tally *tally = g_tree_lookup(tallies, key);

    if (tally == NULL && g_tree_nnodes(tallies) == MAX_LISTED_TAGS)
        return;
    if (tally == NULL) {
        tally = g_new0(Tally, 1);
        g_tree_insert(tallies, g_strdup(key), tally);
    }
    if (tally->reads++ == 0 || dbm > tally->best_dbm)
        *tally = (Tally){antenna, dbm, tally->reads};
}

TmTable *
nur_tallies_list(GTree *tallies, const gchar *first_columns)
{
    g_autofree gchar *columns = g_strconcat(first_columns, "\tAntenna\tRSSI (dBm)\tReads", NULL);
    TmTable *table = tm_table_new(columns);

    for (GTreeNode *at = g_tree_node_first(tallies); at != NULL; at = g_tree_node_next(at)) {
        const Tally *tally = g_tree_node_value(at);

        tm_table_add(table, "%s\t%u\t%d\t%" G_GUINT64_FORMAT, (const gchar *)g_tree_node_key(at),
                     tally->antenna + 1, tally->best_dbm, tally->reads);
    }
    return table;
}

static gboolean
count_entries(TmCursor entries, NurFrameFlags flags, GTree *tallies)
{
    for (NurEntry entry; entries.left > 0;) {
        if (!nur_take_entry(&entries, flags, &entry))
            return FALSE;

        g_autofree gchar *epc = nur_take_hex(&entry.epc);
        g_autofree gchar *data = nur_take_hex(&entry.data);
        g_autofree gchar *key = g_strconcat(epc, "\t", data, NULL);

        count(tallies, key, entry.antenna, entry.rssi_dbm);
    }
    return TRUE;
}

gboolean
nur_count_round(const NurMessage *message, GTree *tallies)
{
    TmCursor data = nur_message_cursor(message);
    TmCursor header = tm_cursor_take(&data, STREAM_HEADER_BYTES);

    count_entries(data, message->flags, tallies);
    return tm_cursor_u8(&header) != 0;
}

gboolean
nur_count_trace(const NurMessage *message, GTree *tallies)
{
    TmCursor data = nur_message_cursor(message);
    const gint dbm = (gint)tm_cursor_i8(&data);

    tm_cursor_u8(&data); /* scaled RSSI */

    const guint antenna = tm_cursor_u8(&data);
    g_autofree gchar *epc = nur_take_hex(&data);

    if (message->status == NUR_OK && !data.overrun)
        count(tallies, epc, antenna, dbm);
    return FALSE;
}

gboolean
nur_count_alarm(const NurMessage *message, GTree *tallies)
{
    TmCursor data = nur_message_cursor(message);
    const guint flags = tm_cursor_u8(&data);

    if (flags & NUR_ALARM_HEARD)
        count(tallies, "alarm", 0, 0);
    return (flags & NUR_ALARM_STOPPED) != 0;
}

static gboolean
follow_stream(TmNur *self, const NurRequest *start, gint64 deadline, NurCountFunc take,
              GTree *tallies, GError **error)
{
    g_auto(NurMessage) message = {0};
    gboolean has_ended = TRUE;

    do {
        /* The module ends a stream after 20 s. */
        if ((has_ended && !nur_call(self, start, NULL, error)) ||
            !nur_await(self, 0, MIN(deadline, tm_deadline_in(STOP_CHECK_MS)), error))
            return FALSE;
        has_ended = FALSE;
        while (nur_pop_notification(self, &message)) {
            if (message.status >= NUR_HARDWARE_FAULT)
                return nur_check_status(&message, error);
            has_ended |= take(&message, tallies);
        }
    } while (!tm_deadline_passed(deadline) && !tm_reader_is_stopped(TM_READER(self)));
    return TRUE;
}

gboolean
nur_tally_stream(TmNur *self, const NurRequest *start, NurNotification code, const TmValue *seconds,
                 NurCountFunc take, GTree *tallies, GError **error)
{
    gboolean ok = FALSE;

    nur_collect(self, code);
    self->may_be_streaming = TRUE;
    ok = follow_stream(self, start, tm_deadline_in(1000 * seconds->number), take, tallies, error);
    nur_collect(self, 0);
    self->may_be_streaming = !nur_call_bare(self, NUR_STOP_ALL, NULL, ok ? error : NULL);
    return ok && !self->may_be_streaming;
}

gboolean
nur_tally_inventory(TmNur *self, const NurRequest *request, GTree *tallies, GError **error)
{
    g_auto(NurMessage) reply = {0};

    if (!nur_exchange(self, request, &reply, error) ||
        (reply.status != NUR_NO_TAG && !nur_check_status(&reply, error)) ||
        !nur_fetch(self, NUR_SLOW_WORK_MS, &reply, error))
        return FALSE;
    return count_entries(nur_message_cursor(&reply), reply.flags, tallies) ||
           nur_fail_malformed(&reply, error);
}
