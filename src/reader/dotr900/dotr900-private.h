/* What the files of the DOTR-900 driver share. The caller owns every result. */
#pragma once

#include "reader/dotr900/codes.h"
#include "reader/dotr900/reply.h"
#include "reader/driver.h"

G_DECLARE_FINAL_TYPE(TmDotr900, tm_dotr900, TM, DOTR900, TmReader)

#define DOTR_UNKNOWN_VOLUME G_MAXUINT

/* Settings that the driver keeps, not the reader. */
typedef enum {
    TM_DOTR_TIME_SCAN,
    TM_DOTR_TIME_PASS_BEEP,
    TM_DOTR_TIME_FAIL_BEEP,
    TM_DOTR_N_TIMES,
} TmDotrTime;

struct _TmDotr900 {
    TmReader parent;
    guint times_ms[TM_DOTR_N_TIMES];
    guint pass_volume;

    GByteArray *input;
    gboolean is_connecting;
    gboolean is_marker_owed; /* a `ver` that was sent to get back in step may still be answered */
    gboolean sends_crc;      /* an ID has come with its CRC, so every ID must */

    /* The reader's state, as far as it is known. */
    TmTagId mask;
    gboolean is_trigger_pressed;
    guint volume;
    guint heartbeat_ms;
    guint battery_percent;
    gboolean says_battery_is_low;
    gint64 battery_asked_us;
};

/* transport.c */

/* Opens the reader's interface. With `may_stop` it also ends an operation that was left running. */
gboolean tm_dotr_open(TmDotr900 *self, gboolean may_stop, GError **error);
/* Stops whatever the reader is doing, and passes over all that it still had to say. */
gboolean tm_dotr_resync(TmDotr900 *self, GError **error);
/* For a reply that makes no sense: gets back in step and fails, with TM_TAG_ERROR_UNKNOWN unless
 * it finds something worse. */
gboolean tm_dotr_fail_damaged(TmDotr900 *self, GError **error);
/* Sends a command once, and returns the lines (of strings) up to the prompt. The reader may pause
 * for `work_ms` between them. The trace hides `secret`, which may be NULL. */
GPtrArray *tm_dotr_exchange(TmDotr900 *self, const gchar *command, const TmSpan *secret,
                            guint work_ms, GError **error);
/* Waits for bytes, and handles the events among them. */
gboolean tm_dotr_listen(TmDotr900 *self, gint64 deadline, GCancellable *wake, GError **error);
gchar *tm_dotr_console(TmReader *reader, const gchar *command, GError **error);

/* query.c */

/* These two are for commands that can be repeated without harm. A rejection is
 * TM_READER_ERROR_REFUSED. As the link has no checksum, a value must come twice alike. */
gboolean tm_dotr_command(TmDotr900 *self, GError **error, const gchar *format, ...)
    G_GNUC_PRINTF(3, 4);
gchar *tm_dotr_query(TmDotr900 *self, const gchar *command, GError **error);
/* The first `count` comma-separated numbers of a value. */
gboolean tm_dotr_query_numbers(TmDotr900 *self, const gchar *command, gint64 *numbers, guint count,
                               GError **error);

/* dotr900.c */

/* The settings on which the driver relies. */
gboolean tm_dotr_set_up(TmDotr900 *self, GError **error);
void tm_dotr_tell_battery(TmDotr900 *self);
/* Asks for the battery's charge if it is time to. */
gboolean tm_dotr_watch_battery(TmDotr900 *self, GError **error);

/* dotr900-tags.c, dotr900-settings.c and dotr900-actions.c */

void tm_dotr_class_init_tags(TmReaderClass *klass);
extern const TmSetting tm_dotr_settings[];
extern const TmAction tm_dotr_actions[];
