/* What the files of the metraTec UHF driver share. */
#pragma once

#include "reader/metratec/metratec-private.h"

/* Where the firmware changed, as 100 * major + minor. */
#define UHF_ONE_PROFILE_FIRMWARE 213
#define UHF_SHORT_READ_FIRMWARE 300
#define UHF_START_UP_FIRMWARE 300
#define UHF_OPEN_READ_FIRMWARE 311
#define UHF_HEARTBEAT_FIRMWARE 313
#define UHF_EDGE_FIRMWARE 314

/* A tag may take this long to program one word, or to lock. */
#define UHF_PROGRAM_MS 20

typedef struct {
    TmMetratec parent;

    TmReaderInfo *info; /* the base's, whose capabilities follow a setting */

    gint region; /* -1 until it is set */
    gboolean checks_antenna;
    gboolean saves_power;
    guint profile;
    guint q;
    guint retries;
    guint command_ms;

    /* The reader's state, so that a command need not set it again. */
    gboolean sets_own_region; /* when it starts, so that it would write without a mask */
    gboolean knows_mask;
    TmTagId mask;     /* empty for none */
    guint mask_start; /* the first of its bytes that the reader has */
    gboolean knows_password;
    guint32 password;
    gboolean field_is_on;
    gboolean knows_reply_form;
    gboolean adds_epc; /* to each tag's result */

    guint commands_for_tag; /* since the last inventory */
    guint commands_for_last_tag;

    gboolean has_changed_epc; /* since the field last dropped */
    gboolean raw_takes_password;
} TmMetratecUhf;

typedef TmMetratecClass TmMetratecUhfClass;

#define TM_METRATEC_UHF(object)                                                                    \
    G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_uhf_get_type(), TmMetratecUhf)

/* What a reply says of one tag. The strings belong to the reply. */
typedef struct {
    const gchar *result; /* data, "OK!" or an error code */
    const gchar *epc;    /* NULL if the reader gave none */
    gint rssi_dbm;
} UhfRecord;

/* uhf-access.c: getting a command to its tags. */
typedef enum {
    UHF_PASSWORD_NEEDED,
    UHF_PASSWORD_UNUSED, /* by later firmware, whatever it is */
} UhfPasswordUse;

/* Sets the mask and the password and raises the field, as far as that is not done yet. A target
 * with an empty ID stands for every tag. Then sends `command`, and appends to `records`, which
 * point into the result. */
GStrv uhf_run(TmMetratecUhf *self, const TmTarget *target, UhfPasswordUse use,
              MetratecCommand command, GArray *records, GError **error);
/* The same for one tag: its result line, which the caller owns, or the error that it stands for.
 * A refusal that still has its checksum, as DRC gives it, is a result. */
gchar *uhf_run_on_tag(TmMetratecUhf *self, const TmTarget *target, UhfPasswordUse use,
                      MetratecCommand command, GError **error);

/* uhf-raw.c: the Gen2 commands that the firmware lacks, bit by bit through DRC. */
gboolean uhf_raw_block_write(TmMetratecUhf *self, const TmTarget *target, TmBank bank, guint word,
                             const guint8 *data, guint words, GError **error);
gboolean uhf_raw_lock(TmMetratecUhf *self, const TmTarget *target, TmLocks locks, GError **error);
void uhf_class_add_raw(TmReaderClass *klass);

/* uhf-tags.c */
void uhf_class_add_tags(TmReaderClass *klass);

/* uhf-settings.c */
extern const TmSetting uhf_settings[];
extern const TmAction uhf_actions[];
