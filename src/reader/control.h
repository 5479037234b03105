/* A reader's settings and service actions, as tables that a front can list, check and draw without
 * knowing the device. The tables are static. */
#pragma once

#include "base/table.h"
#include "reader/reader.h"

typedef enum {
    TM_PARAM_INTEGER, /* from `min` to `max` */
    TM_PARAM_BOOLEAN,
    TM_PARAM_CHOICE,
    TM_PARAM_HEX,  /* `min` to `max` bytes */
    TM_PARAM_TEXT, /* `min` to `max` printable ASCII characters, so never a line end */
} TmParamKind;

/* A setting, or an argument of an action. */
typedef struct {
    const gchar *name;
    TmParamKind kind;
    gint64 min;
    gint64 max;
    const gchar *unit; /* may be NULL */
    const gchar *help;
    const gchar *const *choices;
    const gchar *fallback; /* of an argument: NULL if it is required, "" if it may be absent */
} TmParam;

/* A value that fits its TmParam, and owns its members. */
typedef struct {
    gboolean is_set;
    gint64 number;     /* an integer, 0 or 1, or the index of a choice */
    GByteArray *bytes; /* hex */
    gchar *text;
} TmValue;

gboolean tm_param_parse(const TmParam *param, const gchar *text, TmValue *value, GError **error);
/* The value as tm_param_parse() takes it, and the values allowed. The caller owns the results. */
gchar *tm_param_format(const TmParam *param, const TmValue *value);
gchar *tm_param_describe_range(const TmParam *param);
void tm_value_clear(TmValue *value);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmValue, tm_value_clear)

typedef struct TmSetting TmSetting;

/* A table of settings ends with an entry that has no name. Every UHF driver has "power", in dBm. */
struct TmSetting {
    TmParam param;
    /* One of the two may be NULL. `get` leaves the value unset where it is not known. */
    gboolean (*get)(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error);
    gboolean (*set)(TmReader *reader, const TmSetting *setting, const TmValue *value,
                    GError **error);
    guint32 key; /* the driver's own */
};

#define TM_ACTION_MAX_PARAMS 12

/* A table of actions ends with an entry that has no name. */
typedef struct {
    const gchar *name;
    const gchar *help;
    /* `args` follows `params`. Returns a table, which may have no rows, or NULL on failure. */
    TmTable *(*run)(TmReader *reader, const TmValue *args, GError **error);
    TmParam params[TM_ACTION_MAX_PARAMS];
    /* It can change a tag, perhaps for good. A front then asks for consent and logs the use. */
    gboolean changes_tags;
    /* With no arguments, its table has a row for each channel: kHz, and the dBm heard there. */
    gboolean scans_channels;
    /* It can erase or overwrite what the reader keeps. The window then asks first. */
    gboolean erases_reader;
} TmAction;

const TmSetting *tm_reader_list_settings(TmReader *self);
const TmAction *tm_reader_list_actions(TmReader *self);
const TmSetting *tm_reader_find_setting(TmReader *self, const gchar *name, GError **error);
const TmAction *tm_reader_find_action(TmReader *self, const gchar *name, GError **error);

/* These check what tm_reader_set_setting() and tm_reader_do() would be given, and send nothing. */
gboolean tm_reader_check_setting(TmReader *self, const gchar *name, const gchar *text,
                                 GError **error);
const TmAction *tm_reader_check_action(TmReader *self, const gchar *name, const gchar *const *args,
                                       GError **error);

/* The setting as text, "" if it is not known. The caller owns the result. */
gchar *tm_reader_get_setting(TmReader *self, const gchar *name, GError **error);
gboolean tm_reader_set_setting(TmReader *self, const gchar *name, const gchar *text,
                               GError **error);
/* `args` holds NAME=VALUE and ends with NULL. The caller owns the result. */
TmTable *tm_reader_do(TmReader *self, const gchar *name, const gchar *const *args, GError **error);
/* Once `stop` is cancelled, an action that runs for a given time ends early, with what it has by
 * then. The reader borrows it until it is given another, or NULL. */
void tm_reader_set_stop(TmReader *self, GCancellable *stop);

/* Sends one command as the maker's manual writes it, and returns the answer as text, which the
 * caller owns. The reader may then be in any state: connect again before relying on it. */
gchar *tm_reader_console(TmReader *self, const gchar *command, GError **error);
