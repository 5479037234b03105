/* The protocol targets. A real driver talks to an emulator, and the input edits either the replies
 * or the commands. Sound traffic around each edit takes it past the handshake and into any state.
 *
 * The first part picks the set-up. Each later one is an edit if it starts with an E (tamper.h), a
 * restart of the reader if with an R, a question who is there if with an I, and else a call
 * (calls.c). */
#include <string.h>

#include "fuzz/calls.h"
#include "fuzz/fuzz.h"
#include "fuzz/wire.h"
#include "reader/address.h"
#include "support/models.h"

#define MAX_PARTS 48
#define MAX_MODELS 32

static TmAddress *
pick_model(const gchar *const *families, TmCursor *setup)
{
    const gchar *addresses[MAX_MODELS] = {NULL};
    guint count = 0;

    for (const TmTestModel *model = tm_test_models; model->name != NULL; model++) {
        const gchar *rest = model->address + strlen("sim:");
        g_autofree gchar *family = g_strndup(rest, strcspn(rest, "?"));

        if (g_strv_contains(families, family))
            addresses[count++] = model->address;
    }
    return tm_address_parse(addresses[tm_fuzz_pick(setup, count)], NULL);
}

/* NULL for the family's default. */
static gchar *
pick_chip(TmAir air, TmCursor *setup)
{
    const GPtrArray *chips = tm_catalogue_get_chips(tm_fuzz_get_catalogue());
    const guint pick = tm_fuzz_pick(setup, chips->len + 1);
    const TmChip *chip = pick > 0 ? g_ptr_array_index(chips, pick - 1) : NULL;

    return chip != NULL && chip->air == air ? g_strdup(chip->id) : NULL;
}

static TmEmulator *
new_emulator(const TmAddress *address, TmCursor *setup)
{
    g_auto(TmSimOptions) options = {.n_tags = 4, .seed = 1};
    g_autoptr(GError) error = NULL;
    TmEmulator *emulator = NULL;

    options.model = g_strdup(tm_options_lookup((const gchar *const *)address->options, "model"));
    options.chips = pick_chip(address->family->air, setup);
    options.in_field = 1 + tm_fuzz_pick(setup, 3);
    options.real_timing = tm_fuzz_pick(setup, 2) != 0;

    /* The link's own faults are the input's to make. */
    const guint fault = tm_fuzz_pick(setup, TM_FAULT_LOST_REPLY + 2);

    if (fault > 0)
        options.fault_rates[fault - 1] = 0.5;
    emulator = tm_emulator_new(address->family->name, tm_fuzz_get_catalogue(), &options, &error);
    g_assert_no_error(error);
    return emulator;
}

static TmReader *
new_reader(const TmAddress *address, TmEmulator *emulator, TmWire *wire)
{
    const gchar *needed = TM_EMULATOR_GET_CLASS(emulator)->address_option;
    g_autoptr(GPtrArray) options = g_ptr_array_new_null_terminated(0, NULL, TRUE);
    g_autoptr(GError) error = NULL;
    TmReader *reader = NULL;

    if (needed != NULL)
        g_ptr_array_add(options, (gpointer)needed);
    for (gsize i = 0; address->options[i] != NULL; i++) {
        if (!g_str_has_prefix(address->options[i], "model="))
            g_ptr_array_add(options, address->options[i]);
    }
    reader =
        tm_reader_new(address->family, TM_LINK(wire), (const gchar *const *)options->pdata, &error);
    g_assert_no_error(error);
    return reader;
}

/* Returns whether the reader is still connected. */
static gboolean
call(TmReader *reader, gboolean is_connected, TmTarget *target, TmCursor part)
{
    g_autoptr(GError) error = NULL;

    if (!is_connected && !tm_fuzz_check(tm_reader_connect(reader, NULL, &error), &error))
        return FALSE;
    tm_fuzz_check_info(tm_reader_get_info(reader));

    const gboolean ok = tm_fuzz_call(reader, target, part, &error);
    const gboolean is_lost = error != NULL && tm_reader_needs_reconnect(error);

    tm_fuzz_check(ok, &error);
    /* An action that connects again may have failed to. */
    return !is_lost && tm_link_is_open(tm_reader_get_link(reader));
}

static void
run(const gchar *const *families, TmWireDirection direction, TmCursor input)
{
    static const gsize read_bytes[] = {G_MAXUINT16, 64, 7};
    TmCursor setup = tm_fuzz_take_part(&input);

    tm_wire_reset_clock();

    g_autoptr(TmAddress) address = pick_model(families, &setup);
    g_autoptr(TmEmulator) emulator = new_emulator(address, &setup);
    TmTamper tamper = {g_str_equal(address->family->name, "nur")};
    g_autoptr(TmWire) wire = tm_wire_new(
        emulator, &tamper, direction, read_bytes[tm_fuzz_pick(&setup, G_N_ELEMENTS(read_bytes))]);
    g_autoptr(TmReader) reader = new_reader(address, emulator, wire);
    TmTarget target = {tm_sim_line_get_tag(tm_emulator_get_line(emulator), 0)->id};
    g_autoptr(GError) error = NULL;
    gboolean is_connected = FALSE;

    for (guint i = 0; i < MAX_PARTS && input.left > 0 && !tm_wire_is_spent(wire); i++) {
        const TmCursor part = tm_fuzz_take_part(&input);
        TmCursor rest = part;
        const guint8 letter = tm_cursor_u8(&rest);

        if (letter == 'E')
            tm_tamper_add(&tamper, rest);
        else if (letter == 'R')
            tm_emulator_restart(emulator);
        else if (letter == 'I' && !is_connected && !tm_link_is_open(TM_LINK(wire)))
            tm_fuzz_check(tm_reader_identify(reader, &error), &error);
        else
            is_connected = call(reader, is_connected, &target, part);
    }
}

#define FAMILIES(...) ((const gchar *const[]){__VA_ARGS__, NULL})

void
tm_fuzz_nur_replies(TmCursor input)
{
    run(FAMILIES("nur"), TM_WIRE_REPLIES, input);
}

void
tm_fuzz_metratec_uhf_replies(TmCursor input)
{
    run(FAMILIES("metratec-uhf"), TM_WIRE_REPLIES, input);
}

void
tm_fuzz_metratec_hf_replies(TmCursor input)
{
    run(FAMILIES("metratec-hf"), TM_WIRE_REPLIES, input);
}

void
tm_fuzz_dotr900_replies(TmCursor input)
{
    run(FAMILIES("dotr900"), TM_WIRE_REPLIES, input);
}

void
tm_fuzz_nur_commands(TmCursor input)
{
    run(FAMILIES("nur"), TM_WIRE_COMMANDS, input);
}

void
tm_fuzz_text_commands(TmCursor input)
{
    run(FAMILIES("metratec-uhf", "metratec-hf", "dotr900"), TM_WIRE_COMMANDS, input);
}
