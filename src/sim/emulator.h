/* An emulated reader in front of a virtual line. It does no I/O and never sleeps: it is fed bytes,
 * and hands out its answers when their time has come. server.h puts it on a socket or a pty.
 *
 * A subclass speaks one maker's protocol. The base keeps the line, the clock and the faults. An
 * emulator is used by one thread at a time. */
#pragma once

#include "sim/line.h"

#define TM_TYPE_EMULATOR (tm_emulator_get_type())
G_DECLARE_DERIVABLE_TYPE(TmEmulator, tm_emulator, TM, EMULATOR, GObject)

struct _TmEmulatorClass {
    GObjectClass parent_class;

    const gchar *const *models; /* the first is the default */
    TmAir air;
    const TmSimTagModel *tag_model;
    const gchar *default_chip;
    /* NAME=VALUE that an address for it must have, such as a region; may be NULL. */
    const gchar *address_option;

    /* Loses whatever the reader keeps in RAM. Except at the start, it says so as the device does.
     */
    void (*power_up)(TmEmulator *self, gboolean is_restart);
    /* Takes whole commands off the front of `input`, each within begin_ and end_exchange(). */
    void (*receive)(TmEmulator *self, GByteArray *input);
    /* The rest may be NULL. */
    void (*input_changed)(TmEmulator *self, guint pin, gboolean level);
    void (*host_changed)(TmEmulator *self, gboolean is_connected);
    /* Does what is due, such as one round of a stream, and returns when to be called again. It is
     * also called after each command, but never while the reader is busy. */
    gint64 (*tick)(TmEmulator *self);
};

/* The family's emulator. It takes the contents of `options`.
 * Its signal "exchange" comes after each command has been obeyed and before its reply is due. */
TmEmulator *tm_emulator_new(const gchar *family, TmCatalogue *catalogue, TmSimOptions *options,
                            GError **error);
/* For tm_emulator_new(): the same for a type. */
TmEmulator *tm_emulator_new_of_type(GType type, TmCatalogue *catalogue, TmSimOptions *options,
                                    GError **error);

void tm_emulator_set_host(TmEmulator *self, gboolean is_connected);
void tm_emulator_feed(TmEmulator *self, const guint8 *data, gsize length);
/* Appends the answers that are due to `output`, and returns when to be called again. */
gint64 tm_emulator_poll(TmEmulator *self, GByteArray *output);
/* As if its power had dipped. */
void tm_emulator_restart(TmEmulator *self);

/* These belong to the emulator. */
TmSimLine *tm_emulator_get_line(TmEmulator *self);
TmSimOptions *tm_emulator_get_options(TmEmulator *self);
GRand *tm_emulator_get_random(TmEmulator *self);
/* The index in the class's `models`. */
guint tm_emulator_get_model(TmEmulator *self);
guint64 tm_emulator_get_exchanges(TmEmulator *self);
gdouble tm_emulator_get_busy_us(TmEmulator *self);
guint tm_emulator_get_baud(TmEmulator *self);

/* The truth about every tag. The caller owns the result. */
JsonNode *tm_emulator_dump(TmEmulator *self);
/* Writes it to the file that the options name, if they name one. */
gboolean tm_emulator_save_dump(TmEmulator *self, GError **error);

/* For subclasses. */

/* A command of `length` bytes has arrived. Returns FALSE, and needs no end_exchange(), if a fault
 * swallowed it. Either call may restart the reader. */
gboolean tm_emulator_begin_exchange(TmEmulator *self, gsize length);
void tm_emulator_end_exchange(TmEmulator *self);
/* Whether this exchange's answer from the tag is to be lost. */
gboolean tm_emulator_is_losing_reply(TmEmulator *self);
/* Sends bytes after the time spent so far, and spends their time on the wire. */
void tm_emulator_send(TmEmulator *self, const guint8 *data, gsize length);
void tm_emulator_spend(TmEmulator *self, gdouble us);
/* Wire time is by this rate, 115200 until it is set. */
void tm_emulator_set_baud(TmEmulator *self, guint baud);
/* Pins count from 1. */
void tm_emulator_set_output(TmEmulator *self, guint pin, gboolean level);
gboolean tm_emulator_get_output(TmEmulator *self, guint pin);
gboolean tm_emulator_get_input(TmEmulator *self, guint pin);
