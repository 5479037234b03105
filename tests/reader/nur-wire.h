/* NUR traffic as text, framed by code that neither the driver nor the emulator uses.
 *
 * Commas separate frames. Each is its payload in hex, with "F:" in front for header flags F; after
 * "=" come raw bytes. The caller owns every result. */
#pragma once

#include "reader/conformance.h"
#include "reader/control.h"
#include "support/script.h"

/* The tag and the password of the frames recorded from Nordic ID's library, and the blocks that
 * start a command to that tag without and with the password. */
#define TID "E2801105200074C1A2B30891"
#define PASSWORD 0x11223344
#define FACTORY_EPC "300833B2DDD9014000000000"
#define BY_TID "13 02 00000000 6000" TID
#define OPEN "02 00000000" BY_TID
#define SECURED "03 44332211" BY_TID

void add_nur_driver_tests(void);
void add_nur_action_tests(void);
void add_nur_emulator_tests(void);
void add_nur_stream_tests(void);
void add_nur_together_tests(void);

gchar *nur_wire(const gchar *text);
/* The recorded frames: name, direction, source, meaning and hex. NULL after a skip. */
GPtrArray *nur_recorded_frames(void);
/* The hex of one of them, which belongs to `rows`. */
const gchar *nur_find_frame(GPtrArray *rows, const gchar *name, const gchar *suffix);

/* Runs an action, given with its arguments and spaces between. The result has spaces between its
 * cells and a semicolon after each row. */
gchar *nur_do(TmReader *reader, const gchar *line, GError **error);
void assert_action(TmReader *reader, const gchar *line, const gchar *expected);

/* The driver on a script. */
typedef struct {
    TmTestScript *script;
    TmReader *reader;
    TmTarget open;
    TmTarget secured;
    guint marks;
} Scripted;

/* The second is connected to a module of that type and firmware (major and minor, in hex). */
Scripted scripted_new(void);
Scripted scripted_connect_to(guint module_type, const gchar *firmware);
#define scripted_connect() scripted_connect_to(3, "0510")
void scripted_clear(Scripted *self);
void expect(Scripted *self, const gchar *command, const gchar *reply);
/* The first query of a connect, or a later one with which the driver gets back in step. `before`
 * arrives ahead of its echo, which ends with `last_field`. */
void expect_mark(Scripted *self, gboolean is_first, const gchar *before, const gchar *last_field);
#define expect_resync(self, before) expect_mark(self, FALSE, before, "C800")
/* All of a connect that follows its first query. */
void expect_connect(Scripted *self, guint module_type, const gchar *firmware);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scripted, scripted_clear)

/* That the emulator answers exactly so. */
void assert_answers(TmEmulator *emulator, const gchar *command, const gchar *reply);
/* An emulator whose first tag is a Monza 4QT with the TID above. */
TmEmulator *nur_emulator_new(const gchar *options);
