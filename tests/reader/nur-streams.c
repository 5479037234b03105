/* The emulator's continuous commands against literal bytes. */
#include "reader/nur-wire.h"

#include "base/clock.h"
#include "sim/gen2-tag.h"

/* The tag's entry in a first round, which is on channel 3. */
#define ENTRY "18 D4 64 0600 AC3C0D00 0034 03 00" FACTORY_EPC
#define ROUND(flags) flags ":8200 00 01 0000 00" ENTRY
#define ENUMERATE "43 00 02 04 02 0201000000000000 06 40 20 01 3074257BF7194E40 0000000000000000"
#define ALL_FF "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"

/* Moves the module's clock on, waits for its next turn, and checks what it then says. */
static void
assert_says_after(TmEmulator *emulator, gdouble seconds, const gchar *frames)
{
    g_autoptr(GByteArray) output = g_byte_array_new();
    g_autofree gchar *expected = nur_wire(frames);
    gint64 due = 0;

    tm_emulator_spend(emulator, seconds * G_USEC_PER_SEC);
    due = tm_emulator_poll(emulator, output);
    if (output->len == 0 && due != TM_NEVER) {
        g_usleep(1000 * (gulong)tm_deadline_left_ms(due));
        tm_emulator_poll(emulator, output);
    }
    tm_assert_hex(output->data, output->len, expected);
}

static void
assert_is_idle(TmEmulator *emulator)
{
    g_autoptr(GByteArray) output = g_byte_array_new();

    g_assert_cmpint(tm_emulator_poll(emulator, output), ==, TM_NEVER);
    g_assert_cmpuint(output->len, ==, 0);
}

static void
test_stream_ends(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");
    g_autoptr(TmEmulator) empty = nur_emulator_new("tags=1");

    assert_answers(emulator, "=A5040000005E390002A2", "3900," ROUND("1"));
    assert_answers(emulator, ENUMERATE ", =A50300000059398A46", "430D, 3900");
    assert_is_idle(emulator);

    tm_sim_line_move_to(tm_emulator_get_line(empty), 1);
    assert_answers(empty, "3B 01 040102 0000 00 00 00", "3B00");
    assert_says_after(empty, 10, "");
    assert_says_after(empty, 10, "1:8800 01 02 0000 04");
    assert_is_idle(empty);
    assert_answers(empty, "22 00100000 03000000, 39 00",
                   "2200 00100000 03000000, 3900, 1:8600 00 02 543A0D00, 1:8200 00 01 0000 00");
}

static void
test_acknowledgement(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "01 01000000, 39 00", "01004F4B, 3900," ROUND("5"));
    assert_answers(emulator, "04", "040041");
    for (guint sends = 1; sends < 7; sends++)
        assert_says_after(emulator, 0.5, ROUND("5"));
    assert_says_after(emulator, 0.5, "");
    assert_is_idle(emulator);

    /* Once it is acknowledged, the next round finds the field empty and has nothing to say. */
    assert_answers(emulator, "6A 02, 39 00", "6A00, 3900," ROUND("5"));
    tm_sim_line_move_to(tm_emulator_get_line(emulator), 20);
    assert_answers(emulator, "=A5030000005902B2C1", "");
    assert_says_after(emulator, 0.5, "");
}

static void
test_trace_and_pins(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "=A5160000004C3803012000000060" FACTORY_EPC "690B",
                   "3800, 1:8400 D4 64 00");
    assert_answers(emulator, "38 02 02 00000000 08 E3", "3800, 1:8420");
    assert_answers(emulator, "=A5160000004C3809012000000060" FACTORY_EPC "4837", "3800");
    assert_is_idle(emulator);

    assert_answers(emulator, "0F 10 01010202",
                   "0F00 1F 01000000 01000000 01000000 01000000 01010202");
    tm_sim_line_move_to(tm_emulator_get_line(emulator), 20);
    assert_says_after(emulator, 0, "1:8520 04");
    tm_sim_line_move_to(tm_emulator_get_line(emulator), 0);
    assert_says_after(emulator, 0, "1:8500 04 00 D4 64" FACTORY_EPC);
}

static void
test_filters(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("in-field=3");

    assert_answers(emulator, "3B 00 000001 0000 00 03 01 00040002 00000000 60" TID,
                   "3B00 0100 0100 01 0000 00");
    assert_answers(emulator, "3B 00 000001 0000 00 02 01 00040002 00000000 60" TID,
                   "3B00 0200 0100 01 0100 00");
    assert_answers(emulator, "=A50C000000563B0200000000000000004171", "3B00 0200 0100 01 0100 00");
    assert_answers(emulator, "3B 00 100401 0000 00 00 01 00040000 00000000 08 E2", "3B05 07");
    assert_answers(emulator, "3A 01 00, 31 0001", "3A00, 3100 0000 0100 01 0000 00");
    assert_answers(emulator, "3A 01 01, 31 0001", "3A00, 3100 0300 0100 01 0100 00");
}

static void
test_enumeration(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("in-field=2");
    TmSimGen2Tag *second = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(emulator), 1);

    g_assert_true(tm_hex_decode("E28011052000AAAABBBBCCCC", second->tid, 12));
    assert_answers(emulator, "43 01 02 05 03 0000000000000000 06 41 20 01" ALL_FF, "4305 47");
    assert_answers(emulator, ENUMERATE,
                   "4300, 1:8A00 0C 08 02 3074257BF7194E4000000102 00000000 200074C1A2B30891 "
                   "0000000000000000");
    /* It writes one more tag after the stop. */
    assert_answers(emulator, "31, 07, 43" ALL_FF ALL_FF,
                   "310D, 070D, 4300, 1:8A00 0C 08 02 3074257BF7194E4000000103 00000000 "
                   "2000AAAABBBBCCCC 0000000000000000");
    assert_is_idle(emulator);
    assert_answers(emulator, "33" OPEN "06 01 02000000 06", "3300 3074257BF7194E4000000102");
}

void
add_nur_stream_tests(void)
{
    g_test_add_func("/streams/end", test_stream_ends);
    g_test_add_func("/streams/acknowledgement", test_acknowledgement);
    g_test_add_func("/streams/trace-and-pins", test_trace_and_pins);
    g_test_add_func("/streams/filters", test_filters);
    g_test_add_func("/streams/enumeration", test_enumeration);
}
