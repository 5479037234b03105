/* What the files of the DOTR-900 driver share. The caller owns every result. */
#pragma once

#include "reader/dotr900/codes.h"
#include "reader/dotr900/reply.h"
#include "reader/driver.h"

G_DECLARE_FINAL_TYPE(TmDotr900, tm_dotr900, TM, DOTR900, TmReader)

#define DOTR_UNKNOWN_VOLUME G_MAXUINT
/* How long the reader looks for a tag. */
#define DOTR_SEARCH_MS 100

/* Settings that the driver keeps, not the reader. */
typedef enum {
    TM_DOTR_TIME_SCAN,
    TM_DOTR_TIME_PASS_BEEP,
    TM_DOTR_TIME_FAIL_BEEP,
    TM_DOTR_N_TIMES,
} TmDotrTime;

/* Which tags an operation is for. Unless it stops at the first, it runs until its time is up. */
typedef enum {
    TM_DOTR_REACH_ALL,
    TM_DOTR_REACH_MASKED,
    TM_DOTR_REACH_FIRST_MASKED,
} TmDotrReach;

/* One operation, without the three parameters that every one ends with. */
typedef struct {
    const gchar *command;
    TmSpan secret;
    guint timeout_ms;
    gboolean reads_password;
    gboolean changes_tag;
    gboolean changes_id; /* its result may mix the tag's old ID with its new one */
} TmDotrOperation;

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
    gboolean is_mask_proven;
    gboolean suspects_masks; /* another slot may hold one */
    guint n_silences;        /* in a row, under a mask */
    gint64 hush_due_us;      /* when to stop the buzzer once more; TM_NEVER if not */
    gboolean is_trigger_pressed;
    guint volume;
    guint heartbeat_ms;
    guint battery_percent;
    gboolean says_battery_is_low;
    gint64 battery_asked_us;

    /* The field, as the latest scan found it. */
    GArray *heard; /* of TmSighting */
    gboolean has_company;
    TmTagId secured;  /* the last tag that took a lock with no password, so that its own is zero */
    TmTagId given_up; /* the last whose passwords could not be put back */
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
/* Sends a setting's `command` until `query` gives its first `count` numbers back. A reader that
 * cannot be asked is believed. */
gboolean tm_dotr_set(TmDotr900 *self, const gchar *command, const gchar *query, guint count,
                     GError **error);
/* Repeats a command only if it was rejected, and so did nothing. */
gboolean tm_dotr_command_once(TmDotr900 *self, const gchar *command, GError **error);
/* Passes over the rejection of what a reader may lack. Takes `cause`, which may be NULL. */
gboolean tm_dotr_forgive(GError **cause, GError **error);

/* operation.c */

/* Appends the tags in the field to `tags` (of TmSighting). Their TIDs may be damaged. */
gboolean tm_dotr_scan(TmDotr900 *self, guint id_words, GArray *tags, GError **error);
/* Clears every slot but the first, which is set before each use. */
gboolean tm_dotr_clear_masks(TmDotr900 *self, GError **error);
/* Both fail for a result that is an error. The first only inventories the tag. */
gboolean tm_dotr_call_tag(TmDotr900 *self, const TmTagId *id, TmDotrResult *result, GError **error);
gboolean tm_dotr_run_on(TmDotr900 *self, const TmTagId *id, const TmDotrOperation *operation,
                        TmDotrResult *result, GError **error);

/* dotr900.c */

/* The settings on which the driver relies. */
gboolean tm_dotr_set_up(TmDotr900 *self, GError **error);
void tm_dotr_tell_battery(TmDotr900 *self);
/* Asks for the battery's charge if it is time to. */
gboolean tm_dotr_watch_battery(TmDotr900 *self, GError **error);
/* Stops the buzzer once more if it is time to. */
gboolean tm_dotr_watch_buzzer(TmDotr900 *self, GError **error);

/* dotr900-tags.c, dotr900-settings.c and dotr900-actions.c */

void tm_dotr_class_init_tags(TmReaderClass *klass);
extern const TmSetting tm_dotr_settings[];
extern const TmAction tm_dotr_actions[];
