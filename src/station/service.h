/* Setting a reader and its line up, with the rights and records that go with each step. Both fronts
 * go through this. Looking is open to all. The caller owns every result. */
#pragma once

#include "engine/wiring.h"
#include "reader/control.h"
#include "station/endpoint.h"
#include "store/access.h"

#define TM_CONSOLE_MAX_BYTES 8192
/* Nothing checks what a raw command does to the tags in the field. */
#define TM_CONSOLE_RIGHT TM_RIGHT_KILL

/* What a connected reader is, and what it can do. */
TmTable *tm_service_describe(const TmEndpoint *endpoint);
/* Models differ: *value is NULL if this one lacks the setting, and "" if it cannot be read. */
gboolean tm_service_get(TmReader *reader, const TmSetting *setting, gchar **value, GError **error);
/* Claims every input and no output, so that each change is an event from now on. */
gboolean tm_service_watch_inputs(TmReader *reader, TmPins *high, GError **error);

/* Who works on which reader. It borrows its members. */
typedef struct {
    TmEndpoint *endpoint;
    const gchar *database; /* NULL for the default for that kind of address */
    TmUser user;
} TmService;

/* For a refusal before the reader is touched. The steps below each check by themselves. */
gboolean tm_service_require(const TmService *service, TmRight right, GError **error);
TmRight tm_action_get_right(const TmAction *action);
gboolean tm_service_check_command(const gchar *command, GError **error);

gboolean tm_service_set(const TmService *service, const gchar *name, const gchar *text,
                        GError **error);
/* An action that can change a tag needs consent, and goes into the audit trail. */
TmTable *tm_service_do(const TmService *service, const gchar *name, const gchar *const *args,
                       gboolean has_consent, GError **error);
/* The start of each command goes into the audit trail. */
gchar *tm_service_console(const TmService *service, const gchar *command, GError **error);
/* Turns on, for a pulse's length, the output that the saved wiring gives that signal. It touches no
 * other output, and leaves every input claimed. */
gboolean tm_service_pulse(const TmService *service, TmOutput output, GError **error);

/* `database` has the users; NULL is the station's own. */
gboolean tm_service_save_wiring(const gchar *database, const TmUser *user, const TmWiring *wiring,
                                GError **error);
