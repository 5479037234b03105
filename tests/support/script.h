/* A link that plays a reader from a script of literal bytes, so that a driver is tested with no
 * emulator. The test dies if the driver sends anything but what comes next in the script. */
#pragma once

#include "reader/family.h"

G_DECLARE_FINAL_TYPE(TmTestScript, tm_test_script, TM, TEST_SCRIPT, TmLink)

TmTestScript *tm_test_script_new(void);
/* When the driver has sent `command`, `reply` arrives. An empty reply is silence. A reply with an
 * empty command arrives unasked, as soon as the steps before it are done. */
void tm_test_script_add_hex(TmTestScript *self, const gchar *command, const gchar *reply);
void tm_test_script_add_text(TmTestScript *self, const gchar *command, const gchar *reply);
/* That every step was played. From then on the driver may send anything, and hears nothing. */
void tm_test_script_finish(TmTestScript *self);

/* A reader of the family on this link, not yet connected, which the caller owns. `options` is
 * a=1&b=2, or "". Its time-out is short unless they say otherwise. */
TmReader *tm_test_script_new_reader(TmTestScript *self, const gchar *family, const gchar *options);
