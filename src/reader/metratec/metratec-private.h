/* What the two metraTec drivers share: the line protocol, the reader's identity and its pins.
 *
 * A reply is its lines without their checksums, in a GStrv that the caller owns. */
#pragma once

#include "reader/metratec/metratec.h"

#define METRATEC_MAX_LINE 1024
/* Bounds every loop over what the reader sends. The longest reply is 250 tags of three lines. */
#define METRATEC_MAX_LINES 2048
/* Only the first two inputs can run a command on an edge. */
#define METRATEC_EDGE_PINS 2
/* The answer to REV, for metratec_matches(): a padded name and eight digits. */
#define METRATEC_REVISION "*  ????????"

typedef struct {
    const gchar *name; /* as REV gives it */
    const gchar *title;
    TmAir air;
    guint n_inputs;
    guint n_outputs;
    guint first_output;    /* the reader's number for output 1 */
    guint firmware_offset; /* for the models whose firmware counts from 1 again */
    gboolean is_cut_down;  /* no DRC, RSSI, edge commands or tag error codes */
    guint reflection_gain; /* turns RRP into dBm; 0 if it is not known */
} MetratecModel;

typedef struct {
    TmReader parent;

    const MetratecModel *model;
    guint firmware; /* 100 * major + minor */
    gboolean has_edge_commands;

    GByteArray *input;
    gint64 heard_us;
    gboolean is_set_up; /* replies are framed, and the reader has not restarted since */
    gboolean has_crc;
    gboolean is_in_step;
    gboolean is_asleep;
    gboolean follows_notice;
    gboolean is_unstable; /* PLE came during this exchange */
    guint heartbeat_s;

    /* The outputs serve the one or the other. */
    gboolean has_line_outputs;
    gboolean has_multiplexer;
    TmPins inputs;
    TmPins polled_inputs;
    TmPins levels;
    gboolean may_have_missed_edge;
    gint64 edge_us; /* of an input's latest change */
    gint64 next_poll_us;
} TmMetratec;

typedef struct {
    TmReaderClass parent_class;

    TmAir air;
    /* Puts a reader that has just said who it is into a known state. */
    gboolean (*set_up)(TmMetratec *self, TmReaderInfo *info, GError **error);
    /* Has the reader run `command` on both edges of its pin `index`. */
    gboolean (*watch_pin)(TmMetratec *self, guint index, const gchar *command, GError **error);
    const gchar *const *farewells; /* the commands that leave it quiet */
} TmMetratecClass;

GType tm_metratec_get_type(void);
#define TM_METRATEC(object) G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_get_type(), TmMetratec)
#define TM_METRATEC_GET_CLASS(object)                                                              \
    G_TYPE_INSTANCE_GET_CLASS(object, tm_metratec_get_type(), TmMetratecClass)

/* lines.c: single lines, in whatever state the reader is. */
typedef enum {
    METRATEC_LINE_TEXT,
    METRATEC_LINE_END, /* the line feed after a reply */
    METRATEC_LINE_DAMAGED,
    METRATEC_LINE_NOTICE, /* it came unasked, and has been dealt with */
} MetratecLineKind;

typedef struct {
    MetratecLineKind kind;
    gboolean had_crc;
    gchar text[METRATEC_MAX_LINE + 1];
} MetratecLine;

/* The trace hides passwords, and with `is_private` all but the first word. */
gboolean metratec_send(TmMetratec *self, const gchar *command, gboolean with_crc,
                       gboolean is_private, GError **error);
gboolean metratec_read_line(TmMetratec *self, gint64 deadline, GCancellable *wake,
                            MetratecLine *line, GError **error);
/* Whether `text` fits one of the glob `patterns`, which are separated by '|'. */
gboolean metratec_matches(const gchar *text, const gchar *patterns);
/* Whether `text` is whole bytes of hex, or empty. */
gboolean metratec_is_hex(const gchar *text);

/* exchange.c: commands and their replies, and staying in step. */
typedef struct {
    const gchar *text;
    guint work_ms;       /* how long the reader may be silent over it */
    gboolean is_private; /* a user's own bytes, which may hold a password */
} MetratecCommand;

/* Sends the command once. Fails if the reply says that the reader did not take it. */
GStrv metratec_exchange(TmMetratec *self, MetratecCommand command, GError **error);
/* For commands that do no harm if repeated, as they are when the link garbles them. The second
 * wants "OK!", and the third also passes where the reader lacks the command. */
GStrv metratec_ask(TmMetratec *self, GError **error, const gchar *format, ...) G_GNUC_PRINTF(3, 4);
gboolean metratec_tell(TmMetratec *self, GError **error, const gchar *format, ...)
    G_GNUC_PRINTF(3, 4);
gboolean metratec_offer(TmMetratec *self, const gchar *command, GError **error);
/* Deals with one line that comes while no command is waiting. */
gboolean metratec_hear(TmMetratec *self, gint64 deadline, GCancellable *wake, GError **error);
/* Deals with all that comes until `deadline`. */
gboolean metratec_pause(TmMetratec *self, gint64 deadline, GError **error);
/* Fails, for `return`, because a reply is not laid out as it should be. */
gboolean metratec_fail_malformed(TmMetratec *self, GError **error);

/* codes.c. Fails with the meaning of `line`, if that is an error code. */
gboolean metratec_check_code(const gchar *line, GError **error);
/* Whether `error` only says that this model or firmware lacks the command, or that form of it. */
gboolean metratec_is_lacking(const GError *error);

/* handshake.c: from any state to a known one. */
gboolean metratec_identify(TmReader *reader, TmReaderInfo *info, GError **error);
gboolean metratec_shake_hands(TmMetratec *self, TmReaderInfo *info, GError **error);
gboolean metratec_set_link_crc(TmMetratec *self, gboolean on, GError **error);
/* Sends a command with no regard to framing, and says whether it was answered. */
gboolean metratec_try(TmMetratec *self, const gchar *command, gboolean with_crc);

/* pins.c. The first takes `text` if it announces an input's edge. */
gboolean metratec_take_edge(TmMetratec *self, const gchar *text);
/* A reader that was left to cycle a multiplexer moves its outputs with every tag command. */
gboolean metratec_stop_antenna_cycling(TmMetratec *self, GError **error);
void metratec_class_add_pins(TmReaderClass *klass);

/* controls.c: the settings and actions of both families, and helpers for the others. */

/* Takes `text` as the value of a number or a switch; NULL stands for a line that was missing. */
gboolean metratec_give_text(TmMetratec *self, const TmSetting *setting, const gchar *text,
                            TmValue *value, GError **error);
/* What follows `word` and a space in the first line that starts so, or NULL. It is `reply`'s. */
const gchar *metratec_find_field(GStrv reply, const gchar *word);

gboolean metratec_get_crc(TmReader *reader, const TmSetting *setting, TmValue *value,
                          GError **error);
gboolean metratec_set_crc(TmReader *reader, const TmSetting *setting, const TmValue *value,
                          GError **error);
gboolean metratec_get_heartbeat(TmReader *reader, const TmSetting *setting, TmValue *value,
                                GError **error);
gboolean metratec_set_heartbeat(TmReader *reader, const TmSetting *setting, const TmValue *value,
                                GError **error);
TmTable *metratec_stand_by(TmReader *reader, const TmValue *args, GError **error);
TmTable *metratec_restart(TmReader *reader, const TmValue *args, GError **error);

/* clang-format off */
#define METRATEC_SETTINGS                                                                          \
    {{"link-crc", TM_PARAM_BOOLEAN, .help = "A checksum on every line to and from the reader"},    \
     metratec_get_crc, metratec_set_crc},                                                          \
    {{"heartbeat", TM_PARAM_INTEGER, 0, 300, "s",                                                  \
      "How often the reader shows that it is there, so that a dead link is noticed; 0 for never"}, \
     metratec_get_heartbeat, metratec_set_heartbeat}

#define METRATEC_ACTIONS                                                                           \
    {"standby", "Switch the radio off and sleep until the next command", metratec_stand_by},       \
    {"restart", "Restart the reader and set it up again", metratec_restart}
/* clang-format on */
