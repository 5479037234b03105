/* A link to an emulator in the same thread, with one direction tampered with.
 *
 * It never really waits. wire.c replaces GLib's g_get_monotonic_time() and g_poll() for the whole
 * program with a clock that jumps to the next thing due. So there is one wire at a time. */
#pragma once

#include "fuzz/tamper.h"
#include "link/link.h"
#include "sim/emulator.h"

typedef enum {
    TM_WIRE_REPLIES,
    TM_WIRE_COMMANDS,
} TmWireDirection;

G_DECLARE_FINAL_TYPE(TmWire, tm_wire, TM, WIRE, TmLink)

/* Sets the clock back, so that an input runs the same way each time. */
void tm_wire_reset_clock(void);
/* Borrows `emulator` and `tamper`. A read gives at most `read_bytes`. The caller owns the result.
 */
TmWire *tm_wire_new(TmEmulator *emulator, TmTamper *tamper, TmWireDirection direction,
                    gsize read_bytes);
/* Whether it has carried all that one input may cause. It then acts as a pulled cable. */
gboolean tm_wire_is_spent(const TmWire *self);
