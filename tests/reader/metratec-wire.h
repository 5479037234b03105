/* metraTec traffic as text, framed by code that neither the drivers nor the emulators use.
 * " / " separates the lines of one reply. */
#pragma once

#include "reader/conformance.h"
#include "reader/control.h"
#include "support/script.h"

/* Each family's program has its own. */
void add_metratec_driver_tests(void);
void add_metratec_emulator_tests(void);
void add_metratec_pair_tests(void);

/* A driver on a script. */
typedef struct {
    TmTestScript *script;
    TmReader *reader;
    TmTarget target;
} MetraRig;

MetraRig metra_rig_new(const gchar *family, const gchar *options, const gchar *id);
void metra_rig_clear(MetraRig *rig);

/* Bytes as they stand; and a command and its reply with checksums and the final line feed. */
void metra_expect_raw(MetraRig *rig, const gchar *command, const gchar *reply);
void metra_expect(MetraRig *rig, const gchar *command, const gchar *reply);
/* A framed command, and bytes as they stand. */
void metra_expect_bytes(MetraRig *rig, const gchar *command, const gchar *reply);
/* Commands, separated by " / ", that are each answered with "OK!". */
void metra_expect_oks(MetraRig *rig, const gchar *commands);
/* What follows the reader's answer to BRK, up to the family's own set-up. */
void metra_expect_greeting(MetraRig *rig, const gchar *revision);
#define metra_expect_resync(rig) metra_expect(rig, "WAK", "DNS")

void metra_assert_setting(TmReader *reader, const gchar *name, const gchar *expected);

/* Takes a command without its carriage return, its whole answer, a command, ... In an
 * answer, '?' stands for any one character, and the last carriage return is implied. */
void metra_assert_turns(TmEmulator *emulator, ...) G_GNUC_NULL_TERMINATED;
#define metra_assert_dialogue(...) metra_assert_turns(__VA_ARGS__, NULL)
/* The same for bytes as they stand. */
void metra_assert_bytes(TmEmulator *emulator, const gchar *sent, const gchar *expected);

/* Types `commands`, which end with carriage returns, to an endpoint's emulator. */
void metra_meddle(TmEndpoint *endpoint, const gchar *commands);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(MetraRig, metra_rig_clear)
