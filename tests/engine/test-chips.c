/* What differs from chip to chip. Most cases allow no retry, which would hide a wrong first try. */
#include "engine/story.h"
#include "sim/gen2-tag.h"
#include "support/support.h"

#define ONE_TRY "lock;limits.retries=0;"

static TmSimTag *
get_first_tag(const TmTestPlant *plant)
{
    return tm_sim_line_get_tag(plant->line, 0);
}

static void
encode_one(TmTestPlant *plant, const gchar *changes)
{
    tm_test_plant_run(plant, (TmTestShift){.changes = changes, .count = 1});
    g_assert_cmpstr(plant->verdicts->str, ==, "good");
}

/* The PC's 0400h is the chip's own: Monza 4 sets it whatever is written. */
static void
test_pc_word(void)
{
    static const struct {
        const gchar *roll;
        const gchar *changes;
        const gchar *pc;
    } cases[] = {
        {"chip=monza-r6", ONE_TRY "recipe.chips=monza-r6", "3000"},
        {"chip=monza-4qt", ONE_TRY "recipe.chips=monza-4qt", "3400"},
        {"chip=monza-4e", ONE_TRY "recipe.chips=monza-4e;epc.scheme=sgtin-198", "6C00"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", cases[i].roll);

        encode_one(plant, cases[i].changes);
        tm_assert_hex(((TmSimGen2Tag *)get_first_tag(plant))->epc + 2 * TM_WORD_PC, 2, cases[i].pc);
    }
}

static void
test_no_user_memory(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=monza-r6,monza-4qt");

    tm_test_plant_run(plant, (TmTestShift){.changes = "user.text=A", .count = 1});
    g_assert_cmpstr(plant->verdicts->str, ==, "wrong-chip good");
    g_assert_cmpuint(get_first_tag(plant)->writes, ==, 0);
    tm_assert_query(plant->database, "SELECT serial FROM record", "NULL 1000");
}

static void
test_block_write(void)
{
    static const struct {
        const gchar *roll;
        const gchar *changes;
        guint writes;
    } cases[] = {
        {"chip=monza-r6", ONE_TRY "recipe.chips=monza-r6", 3},
        {"chip=unknown", ONE_TRY "recipe.chips=", 6},
        /* After the EPC: word 1, words 2 and 3, words 4 and 5. */
        {"chip=monza-4qt", ONE_TRY "user.text=0123456789;user.offset=2", 3 + 3},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", cases[i].roll);

        encode_one(plant, cases[i].changes);
        g_assert_cmpuint(get_first_tag(plant)->writes, ==, cases[i].writes);
    }
}

/* The catalogue is wrong about this tag. */
static void
test_block_write_is_lacking(void)
{
    TmChip lacking;
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=monza-r6");

    lacking = *get_first_tag(plant)->chip;
    lacking.block_write_words = 0;
    get_first_tag(plant)->chip = &lacking;
    encode_one(plant, NULL);
}

/* A UCODE 7 answers zeros with its factory serial, which must not count as a failed write. */
static void
test_void_keeps_factory_serial(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=ucode-7");
    const gchar *changes = "recipe.job=void;epc;serial;user;passwords;lock;recipe.chips=ucode-7";

    tm_test_plant_run(plant, (TmTestShift){.changes = changes, .count = 1});
    g_assert_cmpstr(plant->verdicts->str, ==, "voided");
}

static void
test_option_flag(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-hf", "chip=tag-it-plus");

    encode_one(plant, "limits.retries=0;recipe.chips=tag-it-plus");
}

static guint64
count_exchanges(guint read_blocks)
{
    TmChip actual;
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("metratec-hf", "chip=icode-slix-s");

    actual = *get_first_tag(plant)->chip;
    actual.read_blocks = read_blocks;
    get_first_tag(plant)->chip = &actual;
    encode_one(plant, ONE_TRY "recipe.chips=icode-slix-s");
    return tm_emulator_get_exchanges(plant->emulator);
}

/* The catalogue says one block a read, so a tag that would give more is never asked to. */
static void
test_read_size(void)
{
    g_assert_cmpuint(count_exchanges(1), ==, count_exchanges(16));
}

/* The first tag's one password is derived with "access", and the second's with "kill". */
static void
test_kill_with_one_derived_password(void)
{
    g_autoptr(TmTestPlant) plant = tm_test_plant_new("nur", "chip=m730");

    g_assert_true(tm_site_key_create(NULL));
    tm_test_plant_run(
        plant,
        (TmTestShift){.changes =
                          "recipe.chips=m730;lock;passwords.access=derived;passwords.kill=derived",
                      .count = 1});
    tm_test_plant_run(plant,
                      (TmTestShift){.changes = "recipe.chips=m730;lock;passwords.kill=derived",
                                    .batch = "second",
                                    .count = 1});
    tm_test_plant_run(
        plant,
        (TmTestShift){"kill",
                      "recipe.chips=m730;recipe.field=one;kill.match=30*;passwords.kill=derived",
                      .batch = "kill", .count = 2, .script = "move 0"});
    g_assert_cmpstr(plant->verdicts->str, ==, "killed killed");
    g_assert_true(get_first_tag(plant)->killed && tm_sim_line_get_tag(plant->line, 1)->killed);
}

void
tm_test_add_chips(void)
{
    g_test_add_func("/chips/pc-word", test_pc_word);
    g_test_add_func("/chips/no-user-memory", test_no_user_memory);
    g_test_add_func("/chips/block-write", test_block_write);
    g_test_add_func("/chips/block-write-is-lacking", test_block_write_is_lacking);
    g_test_add_func("/chips/void-keeps-factory-serial", test_void_keeps_factory_serial);
    g_test_add_func("/chips/kill-with-one-derived-password", test_kill_with_one_derived_password);
    g_test_add_func("/chips/option-flag", test_option_flag);
    g_test_add_func("/chips/read-size", test_read_size);
}
