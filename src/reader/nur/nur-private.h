/* What the files of the NUR driver share. */
#pragma once

#include "reader/nur/frame.h"
#include "reader/nur/nur.h"

#define NUR_MAX_SECRETS 3
/* What the maker's library allows for an inventory or a tag command, whatever its size. */
#define NUR_SLOW_WORK_MS 17000

#define NUR_QT_FEATURES (TM_FEATURE_BIT(TM_FEATURE_SHORT_RANGE) | TM_FEATURE_BIT(TM_FEATURE_PUBLIC))
#define NUR_NXP_FEATURES (TM_FEATURE_BIT(TM_FEATURE_EAS) | TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT))

/* A command being built, which owns its bytes. */
typedef struct {
    GByteArray *payload;
    guint work_ms;                   /* how long the module may take over it */
    TmSpan secrets[NUR_MAX_SECRETS]; /* in the frame, for the trace to hide */
    gsize n_secrets;
    gboolean conceals_reply;
} NurRequest;

/* A tag from the module's buffer. The cursors point into the message. */
typedef struct {
    gint rssi_dbm;
    guint16 pc;
    guint antenna;
    TmCursor epc;
    TmCursor data;
} NurEntry;

struct _TmNur {
    TmReader parent;

    GByteArray *input;
    gboolean is_in_step;
    gboolean has_discarded; /* bytes, since it was last known to be in step */
    guint8 last_mark;
    gboolean has_restarted;
    guint canary_ms; /* the lock timeout that the module was given; 0 if that is not known */

    guint start_baud; /* the module's rate after a restart */
    guint baud;       /* the host's rate now */
    guint other_baud; /* at which the module may be instead; 0 if there is none */

    gboolean may_be_streaming;
    NurNotification collected; /* which notifications go to the inbox; 0 for none */
    GQueue inbox;              /* of NurMessage */

    guint32 capabilities; /* NurCapabilities */
    guint module_type;
    guint firmware; /* 100 * major + minor */
    gint max_dbm;
    guint step_db;
    guint power_steps;
    guint input_mask; /* of the module's pins */
    guint output_mask;

    /* The module's state, so that a command need not set it again. */
    guint timeouts_ms[NUR_N_SETUP_FIELDS];
    guint inventory_read_words; /* 0: not known */
    gboolean buffer_is_empty;
    gboolean acknowledges;
};

/* transport.c: commands, replies and notifications, and staying in step. */
NurRequest nur_request_new(NurCommand command);
/* Appends bytes that the trace must hide. */
void nur_request_put_secret(NurRequest *request, const guint8 *data, gsize length);
void nur_request_clear(NurRequest *request);
/* Sends the request once, and gets its reply whatever the status. */
gboolean nur_exchange(TmNur *self, const NurRequest *request, NurMessage *reply, GError **error);
/* The same, but fails on any status other than success. `reply` may be NULL. */
gboolean nur_call(TmNur *self, const NurRequest *request, NurMessage *reply, GError **error);
gboolean nur_call_bare(TmNur *self, NurCommand command, NurMessage *reply, GError **error);
gboolean nur_listen(TmReader *reader, gint64 deadline, GCancellable *wake, GError **error);

/* Empties the inbox, and from now on puts these notifications in it. */
void nur_collect(TmNur *self, NurNotification code);
/* Listens until the inbox holds more than `count` or `deadline` passes. */
gboolean nur_await(TmNur *self, guint count, gint64 deadline, GError **error);
gboolean nur_pop_notification(TmNur *self, NurMessage *message);

/* nur-baud.c. A swap changes only the host's side, to `other_baud`. */
extern const gchar *const nur_baud_names[];
void nur_init_baud(TmNur *self);
gboolean nur_swap_baud(TmNur *self, GError **error);
gboolean nur_set_baud(TmNur *self, guint baud, GError **error);
gboolean nur_get_line_rate(TmReader *reader, const TmSetting *setting, TmValue *value,
                           GError **error);
gboolean nur_set_line_rate(TmReader *reader, const TmSetting *setting, const TmValue *value,
                           GError **error);

/* status.c. The second fails because the reply is not laid out as it should be. */
gboolean nur_check_status(const NurMessage *reply, GError **error);
gboolean nur_fail_malformed(const NurMessage *reply, GError **error);

/* nur-setup.c: the module's set-up. */
gboolean nur_set_known_state(TmNur *self, GError **error);
gboolean nur_get_field(TmNur *self, NurSetupField field, guint32 *value, GError **error);
gboolean nur_set_field(TmNur *self, NurSetupField field, guint32 value, GError **error);
/* The antenna in use, from 0. */
gboolean nur_get_antenna(TmNur *self, guint32 *antenna, GError **error);
/* Each antenna's own TX level. Those that the module has no place for are NUR_NO_ANTENNA_POWER. */
gboolean nur_get_antenna_levels(TmNur *self, guint8 levels[NUR_SETUP_MAX_WIDTH], GError **error);
gboolean nur_set_antenna_levels(TmNur *self, const guint8 levels[NUR_SETUP_MAX_WIDTH],
                                GError **error);
gboolean nur_dbm_to_level(const TmNur *self, gint64 dbm, guint32 *level, GError **error);
gint nur_level_to_dbm(const TmNur *self, guint32 level);

/* nur-settings.c */
extern const TmSetting nur_settings[];
extern const gchar *const nur_region_names[];
extern const gchar *const nur_link_khz_names[];
extern const guint32 nur_link_hz[];
extern const gchar *const nur_target_names[];

/* nur-tags.c: inventory and tag access. */
NurRequest nur_request_for_tag(NurCommand command, const TmTarget *target, guint work_ms);
/* With no words, inventories read nothing. */
gboolean nur_set_inventory_read(TmNur *self, TmBank bank, guint32 word, guint words,
                                GError **error);
/* Takes the tags out of the module's buffer; `reply` is left with no data if there are none.
 * `work_ms` allows for a link that passes a long reply on only once it is whole. */
gboolean nur_fetch(TmNur *self, guint work_ms, NurMessage *reply, GError **error);
/* FALSE if the entry is malformed. `flags` are its frame's. */
gboolean nur_take_entry(TmCursor *entries, NurFrameFlags flags, NurEntry *entry);
void nur_class_add_tags(TmReaderClass *klass);

/* nur-protect.c: block permalock and the makers' switches. */
gboolean nur_hear_alarm(TmNur *self, gboolean *is_heard, GError **error);
void nur_class_add_protection(TmReaderClass *klass);

/* nur-enumerate.c */
void nur_class_add_enumeration(TmReaderClass *klass);

/* nur-line.c: pins and beeper. */
gboolean nur_find_pins(TmNur *self, TmReaderInfo *info, GError **error);
/* The line's number for the module's pin, or 0 if that is no input. */
guint nur_get_input_number(const TmNur *self, guint module_pin);
gboolean nur_sound(TmNur *self, guint hz, guint ms, guint duty_percent, GError **error);
void nur_class_add_line(TmReaderClass *klass);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(NurRequest, nur_request_clear)
