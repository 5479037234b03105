/* What the files of the NUR driver share. */
#pragma once

#include "reader/nur/frame.h"
#include "reader/nur/nur.h"

#define NUR_MAX_SECRETS 3

/* A command being built, which owns its bytes. */
typedef struct {
    GByteArray *payload;
    guint work_ms;                   /* how long the module may take over it */
    TmSpan secrets[NUR_MAX_SECRETS]; /* in the frame, for the trace to hide */
    gsize n_secrets;
} NurRequest;

struct _TmNur {
    TmReader parent;

    GByteArray *input;
    gboolean is_in_step;
    gboolean has_discarded; /* bytes, since it was last known to be in step */
    guint8 last_mark;
    gboolean has_restarted;
    guint canary_ms; /* the lock timeout that the module was given; 0 if that is not known */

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

/* status.c. The second fails because the reply is not laid out as it should be. */
gboolean nur_check_status(const NurMessage *reply, GError **error);
gboolean nur_fail_malformed(const NurMessage *reply, GError **error);

/* nur-setup.c: the module's set-up. */
extern const TmSetting nur_settings[];
gboolean nur_set_known_state(TmNur *self, GError **error);

/* nur-tags.c: inventory and tag access. */
NurRequest nur_request_for_tag(NurCommand command, const TmTarget *target, guint work_ms);
void nur_class_add_tags(TmReaderClass *klass);

/* nur-line.c: pins and beeper. */
gboolean nur_find_pins(TmNur *self, TmReaderInfo *info, GError **error);
/* The line's number for the module's pin, or 0 if that is no input. */
guint nur_get_input_number(const TmNur *self, guint module_pin);
void nur_class_add_line(TmReaderClass *klass);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(NurRequest, nur_request_clear)
