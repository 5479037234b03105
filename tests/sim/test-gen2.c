/* The virtual Gen2 tag against the chips' rules, and the air against timings worked by hand. */
#include "base/bits.h"
#include "sim/gen2-air.h"
#include "support/rig.h"
#include "support/support.h"

#define OK TM_ANSWER_OK
#define SILENCE TM_ANSWER_NONE
#define PASSWORD 0x11223344

/* An emulator with its first tag singulated. */
typedef struct {
    TmEmulator *emulator;
    TmSimAir air;
    TmSimGen2Tag *tag;
    gdouble lap_us;
} Bench;

static void
bench_clear(Bench *bench)
{
    g_clear_object(&bench->emulator);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bench, bench_clear)

static Bench
bench_new(const gchar *options)
{
    Bench bench = {tm_test_emulator_new("nur", options)};

    bench.air = tm_sim_air_new(bench.emulator);
    bench.tag = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(bench.emulator), 0);
    tm_sim_air_open(&bench.air, bench.tag);
    bench.lap_us = tm_emulator_get_busy_us(bench.emulator);
    return bench;
}

/* The air time since the last call. */
static gdouble
lap(Bench *bench)
{
    const gdouble start_us = bench->lap_us;

    bench->lap_us = tm_emulator_get_busy_us(bench->emulator);
    return bench->lap_us - start_us;
}

/* The expected values are sums of figures rounded to 1 us. */
#define assert_lap(bench, us)                                                                      \
    G_STMT_START                                                                                   \
    {                                                                                              \
        const gdouble lap_us = lap(bench);                                                         \
        g_assert_cmpfloat_with_epsilon(lap_us, us, 5);                                             \
    }                                                                                              \
    G_STMT_END

static TmSimSelect
select_of(TmBank bank, guint first_bit, const gchar *hex)
{
    TmSimSelect select = {bank, first_bit, 4 * (guint)strlen(hex)};

    g_assert_true(tm_hex_decode(hex, select.mask, select.bits / 8));
    return select;
}

static TmSimSelect
select_by_tid(const TmSimGen2Tag *tag)
{
    g_autofree gchar *hex = tm_tag_id_format(&tag->base.id);

    return select_of(TM_BANK_TID, 0, hex);
}

static TmSimAnswer
write_hex(TmSimGen2Tag *tag, TmBank bank, guint word, const gchar *hex, gboolean is_block)
{
    g_autoptr(GByteArray) data = tm_test_hex(hex);

    return tm_sim_gen2_write(tag, bank, word, data->data, data->len / 2, is_block);
}

static void
assert_reads(const TmSimGen2Tag *tag, TmBank bank, guint word, const gchar *expected)
{
    guint8 data[64];

    g_assert_cmpint(tm_sim_gen2_read(tag, bank, word, data, (guint)strlen(expected) / 4), ==, OK);
    tm_assert_hex(data, strlen(expected) / 2, expected);
}

static TmSimAnswer
read_word(const TmSimGen2Tag *tag, TmBank bank, guint word)
{
    guint8 data[2];

    return tm_sim_gen2_read(tag, bank, word, data, 1);
}

static TmSimAnswer
lock(TmSimGen2Tag *tag, guint32 payload)
{
    return tm_sim_gen2_lock(tag, tm_locks_from_payload(payload));
}

static void
test_command_times(void)
{
    g_auto(Bench) bench = bench_new("chip=monza-4qt&kill-password=11223344");
    const TmSimSelect select = select_by_tid(bench.tag);
    const guint write_us = 3400;
    TmSimAir *air = &bench.air;
    guint8 data[12] = {0};
    guint16 mask = 0x8000;
    guint written = 0;

    tm_sim_air_singulate(air, &select);
    assert_lap(&bench, 5550 + 1744 + 3261 + 2586);
    tm_sim_air_access(air, 0);
    assert_lap(&bench, 2 * (2586 + 3186));
    tm_sim_air_read(air, TM_BANK_TID, 0, data, 6);
    assert_lap(&bench, 4777);
    tm_sim_air_write(air, TM_BANK_USER, 0, data, 1, 0, &written);
    assert_lap(&bench, 2586 + 3502 + write_us);
    tm_sim_air_write(air, TM_BANK_USER, 0, data, 2, 2, &written);
    assert_lap(&bench, 4402 + write_us);
    tm_sim_air_lock(air, tm_locks_from_payload(0x08020));
    assert_lap(&bench, 3277 + write_us);
    tm_sim_air_permalock(air, TRUE, 0, &mask, 1);
    assert_lap(&bench, 4139 + write_us);
    tm_sim_air_kill(air, PASSWORD);
    assert_lap(&bench, 2 * 2586 + 3298 + 3239 + write_us);
}

static void
test_cycle_times(void)
{
    static const struct {
        const gchar *options;
        guint32 payload;
        gdouble us;
    } cycles[] = {{"chip=monza-r6", 0xFFFFF, 45800}, {"chip=m730", 0x0C030, 52200}};
    guint8 data[14] = {0};
    guint written = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(cycles); i++) {
        g_auto(Bench) bench = bench_new(cycles[i].options);
        const TmSimSelect select = select_by_tid(bench.tag);

        tm_sim_air_singulate(&bench.air, &select);
        tm_sim_air_read(&bench.air, TM_BANK_TID, 0, data, 6);
        tm_sim_air_write(&bench.air, TM_BANK_EPC, 2, data, 6, 2, &written);
        tm_sim_air_read(&bench.air, TM_BANK_EPC, 1, data, 7);
        g_assert_cmpint(tm_sim_air_lock(&bench.air, tm_locks_from_payload(cycles[i].payload)), ==,
                        OK);

        const gdouble us = lap(&bench);

        g_assert_cmpfloat_with_epsilon(us, cycles[i].us, 100);
    }
}

static void
test_address_and_slot_times(void)
{
    g_auto(Bench) bench = bench_new("chip=ucode-dna");
    guint8 data[12];

    tm_sim_air_read(&bench.air, TM_BANK_USER, 127, data, 6);
    assert_lap(&bench, 4777);
    tm_sim_air_read(&bench.air, TM_BANK_USER, 128, data, 6);
    assert_lap(&bench, 4777 + 8 * 37.5);
    /* One tag in four slots, and then a Query that nobody answers. */
    g_ptr_array_unref(tm_sim_air_inventory(&bench.air, &(const TmSimQuery){.q = 2}));
    assert_lap(&bench, 1744 + 3261 + 3 * 413 + 1021 + 150);
}

static void
test_monza_r6(void)
{
    g_auto(Bench) bench = bench_new("chip=monza-r6");
    TmSimGen2Tag *tag = bench.tag;

    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 1, "30001111", TRUE), ==, 0x00);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "111122223333", TRUE), ==, 0x00);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "", TRUE), ==, SILENCE);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 1, "2800", FALSE), ==, 0x03);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 1, "31A1", TRUE), ==, OK);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "E28011606000020D6842CCCF", FALSE), ==, OK);
    tm_sim_gen2_open(tag);
    assert_reads(tag, TM_BANK_EPC, 0, "6B9E3000E28011606000020D6842CCCF");
    /* The StoredCRC is stale until the next power-up. */
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "0000", FALSE), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 0, "6B9E");

    g_assert_cmpint(write_hex(tag, TM_BANK_RESERVED, 0, "1111", FALSE), !=, OK);
    g_assert_cmpint(tm_sim_gen2_kill(tag, 1), ==, SILENCE);
    g_assert_cmpint(lock(tag, 0x0C030), !=, OK);
    g_assert_cmpint(lock(tag, 0xFFFFF), ==, OK);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "1111", FALSE), ==, 0x04);
    g_assert_cmpint(tm_sim_gen2_access(tag, 0), ==, SILENCE);
}

static void
test_serial_returns(void)
{
    g_auto(Bench) bench = bench_new("chip=ucode-7");
    TmSimGen2Tag *tag = bench.tag;

    tm_tag_id_parse("E28068102000000212345678", &tag->base.id, NULL);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "111111111111114000000000", FALSE), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 2, "111111111111117A12345678");
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 7, "0001", FALSE), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 2, "111111111111114000000001");

    tm_tag_id_parse("E28068902000000212345678", &tag->base.id, NULL);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 7, "0000", FALSE), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 2, "111111111111114000000000");
}

static void
test_shared_password(void)
{
    g_auto(Bench) bench = bench_new("chip=m730");
    TmSimGen2Tag *tag = bench.tag;

    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 3, "11112222", TRUE), ==, 0x01);
    g_assert_cmpint(tm_sim_gen2_kill(tag, 0), ==, 0x00);
    g_assert_cmpint(write_hex(tag, TM_BANK_RESERVED, 2, "11223344", TRUE), ==, OK);
    assert_reads(tag, TM_BANK_RESERVED, 0, "1122334411223344");
    g_assert_cmpint(lock(tag, 0x20080), ==, 0x01);
    g_assert_cmpint(lock(tag, 0xA82A0), ==, OK);
    g_assert_cmpint(tm_sim_gen2_kill(tag, PASSWORD + 1), ==, SILENCE);
    g_assert_cmpint(tm_sim_gen2_kill(tag, PASSWORD), ==, OK);
    g_assert_cmpuint(tm_sim_air_singulate(&bench.air, NULL), ==, 0);
}

static void
test_pc_and_pool(void)
{
    g_auto(Bench) monza = bench_new("chip=monza-4qt");
    g_auto(Bench) higgs = bench_new("chip=higgs-9");

    assert_reads(monza.tag, TM_BANK_EPC, 1, "3400300833B2DDD9014000000000");
    g_assert_cmpint(write_hex(monza.tag, TM_BANK_EPC, 1, "3000", FALSE), ==, OK);
    assert_reads(monza.tag, TM_BANK_EPC, 1, "3400");
    g_assert_cmpint(write_hex(monza.tag, TM_BANK_EPC, 1, "4800", FALSE), ==, 0x03);
    g_assert_cmpint(write_hex(monza.tag, TM_BANK_TID, 5, "0000", FALSE), ==, 0x04);

    g_assert_cmpint(write_hex(higgs.tag, TM_BANK_USER, 0, "E0FF", FALSE), ==, OK);
    assert_reads(higgs.tag, TM_BANK_EPC, 1, "3000");
    g_assert_cmpint(write_hex(higgs.tag, TM_BANK_USER, 0, "0100", FALSE), ==, OK);
    assert_reads(higgs.tag, TM_BANK_EPC, 1, "3400");
    g_assert_cmpuint(tm_sim_gen2_get_bank_words(higgs.tag, TM_BANK_USER), ==, 43);
    g_assert_cmpint(write_hex(higgs.tag, TM_BANK_EPC, 1, "F800", FALSE), ==, OK);
    g_assert_cmpuint(tm_sim_gen2_get_bank_words(higgs.tag, TM_BANK_USER), ==, 49 - 31);
}

static void
test_locks(void)
{
    g_auto(Bench) bench = bench_new("chip=monza-4qt");
    g_auto(Bench) bare = bench_new("chip=ucode-8");
    TmSimGen2Tag *tag = bench.tag;

    /* With a zero password every reader is in the secured state. */
    g_assert_cmpint(lock(tag, 0xA82A0), ==, OK);
    tm_sim_gen2_open(tag);
    g_assert_cmpint(write_hex(tag, TM_BANK_RESERVED, 2, "11223344", FALSE), ==, OK);

    tm_sim_gen2_open(tag);
    g_assert_cmpint(read_word(tag, TM_BANK_EPC, 2), ==, OK);
    g_assert_cmpint(read_word(tag, TM_BANK_RESERVED, 2), ==, 0x04);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "1111", FALSE), ==, 0x04);
    g_assert_cmpint(lock(tag, 0x08000), ==, SILENCE);
    g_assert_cmpint(tm_sim_gen2_access(tag, PASSWORD + 1), ==, SILENCE);
    g_assert_cmpint(tm_sim_gen2_access(tag, PASSWORD), ==, OK);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "1111", FALSE), ==, OK);

    g_assert_cmpint(lock(tag, 0xFC3F0), ==, OK);
    g_assert_cmpint(lock(tag, 0xFC3F0), ==, OK);
    g_assert_cmpint(read_word(tag, TM_BANK_RESERVED, 2), ==, 0x04);
    /* Refused whole: user memory stays open. */
    g_assert_cmpint(lock(tag, 0x08C03), ==, 0x04);
    g_assert_cmpint(write_hex(tag, TM_BANK_USER, 0, "1111", FALSE), ==, OK);
    g_assert_cmpint(lock(tag, 0x00C01), ==, OK);
    g_assert_cmpint(lock(tag, 0x00802), ==, 0x04);

    g_assert_cmpint(lock(bare.tag, 0x0CC33), !=, OK);
    g_assert_cmpint(write_hex(bare.tag, TM_BANK_EPC, 2, "1111", FALSE), ==, OK);
}

static void
test_block_permalock(void)
{
    g_auto(Bench) bench = bench_new("chip=monza-4qt");
    guint16 mask = 0xA000;

    g_assert_cmpint(tm_sim_gen2_permalock(bench.tag, TRUE, 0, &mask, 1), ==, OK);
    mask = 0x0800;
    g_assert_cmpint(tm_sim_gen2_permalock(bench.tag, TRUE, 0, &mask, 1), ==, 0x03);
    g_assert_cmpint(tm_sim_gen2_permalock(bench.tag, FALSE, 0, &mask, 1), ==, OK);
    g_assert_cmphex(mask, ==, 0xA000);
    for (guint word = 0; word < 32; word++)
        g_assert_cmpint(write_hex(bench.tag, TM_BANK_USER, word, "1111", FALSE), ==,
                        word / 8 % 2 ? OK : 0x04);
    g_assert_cmpint(tm_sim_gen2_erase(bench.tag, TM_BANK_USER, 15, 2), ==, 0x04);
    g_assert_cmpint(tm_sim_gen2_erase(bench.tag, TM_BANK_USER, 9, 2), ==, OK);
    assert_reads(bench.tag, TM_BANK_USER, 8, "1111000000001111");
}

static guint
count_answers(Bench *bench, TmSimQuery query)
{
    g_autoptr(GPtrArray) tags = tm_sim_air_inventory(&bench->air, &query);

    return tags->len;
}

static void
test_select(void)
{
    /* How many of three tags have SL after each action, when one matches: from none and from all.
     */
    static const guint selected[8][2] = {{1, 1}, {1, 3}, {0, 1}, {1, 2},
                                         {2, 2}, {0, 2}, {2, 3}, {2, 1}};
    g_auto(Bench) bench = bench_new("chip=monza-4qt&in-field=3");
    const TmSimSelect one = select_by_tid(bench.tag);
    const TmSimSelect all = select_of(TM_BANK_EPC, 0, "");
    const TmSimSelect epc = select_of(TM_BANK_EPC, 32, "300833B2");
    const TmSimSelect past_end = select_of(TM_BANK_USER, 504, "0000");

    g_assert_cmpuint(tm_sim_air_singulate(&bench.air, &epc), ==, 3);
    g_assert_cmpuint(tm_sim_air_singulate(&bench.air, &past_end), ==, 0);
    for (guint i = 0; i < 16; i++) {
        tm_sim_air_select(&bench.air, &all, TM_SIM_FLAG_SL, i % 2 ? 0 : 4);
        tm_sim_air_select(&bench.air, &one, TM_SIM_FLAG_SL, i / 2);
        g_assert_cmpuint(count_answers(&bench, (TmSimQuery){.sel = TM_SIM_SEL_SL}), ==,
                         selected[i / 2][i % 2]);
    }
    g_assert_cmpuint(count_answers(&bench, (TmSimQuery){.session = 2}), ==, 3);
    g_assert_cmpuint(count_answers(&bench, (TmSimQuery){.session = 2}), ==, 0);
    tm_sim_air_select(&bench.air, &one, 2, 0);
    g_assert_cmpuint(count_answers(&bench, (TmSimQuery){.session = 2}), ==, 1);
    g_assert_cmpuint(count_answers(&bench, (TmSimQuery){0}), ==, 3);
}

static void
test_flags_last_while_powered(void)
{
    g_auto(Bench) bench = bench_new("chip=monza-4qt");
    TmSimGen2Tag *tag = bench.tag;
    const gint64 never = g_get_monotonic_time() + G_TIME_SPAN_HOUR;

    /* Each flag that a round renews comes to end within seconds. */
    tag->selected_until_us = never;
    tag->inventoried_until_us[1] = tag->inventoried_until_us[2] = never;
    g_assert_cmpuint(count_answers(&bench, (TmSimQuery){.session = 2}), ==, 0);
    g_assert_cmpint(tag->inventoried_until_us[1], ==, never);
    g_assert_true(tag->inventoried_until_us[2] > 0 && tag->inventoried_until_us[2] < never);
    g_assert_true(tag->selected_until_us > 0 && tag->selected_until_us < never);
    g_assert_cmpint(tag->inventoried_until_us[3], ==, 0);
}

static void
test_read_protect(void)
{
    const TmFeatures protect = TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT);
    g_auto(Bench) bench = bench_new("chip=ucode-g2im");
    const TmSimSelect select = select_by_tid(bench.tag);
    TmSimGen2Tag *tag = bench.tag;

    g_assert_cmpint(tm_sim_gen2_set_features(tag, protect, protect), ==, SILENCE);
    g_assert_cmpint(write_hex(tag, TM_BANK_RESERVED, 2, "11223344", FALSE), ==, OK);
    g_assert_cmpint(tm_sim_gen2_set_features(tag, protect, protect), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 1, "300000000000");
    assert_reads(tag, TM_BANK_TID, 0, "000000000000000000000000");
    g_assert_false(tm_sim_gen2_matches(tag, &select));
    g_assert_cmpint(tm_sim_gen2_set_features(tag, protect, 0), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 1, "3000E200680A");
}

static void
test_public_map(void)
{
    const TmFeatures public = TM_FEATURE_BIT(TM_FEATURE_PUBLIC);
    g_auto(Bench) bench = bench_new("chip=monza-4qt");
    TmSimGen2Tag *tag = bench.tag;

    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "1111", FALSE), ==, OK);
    g_assert_cmpint(tm_sim_gen2_set_features(tag, public, public), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 2, "3008");
    assert_reads(tag, TM_BANK_TID, 0, "E2801105");
    g_assert_cmpint(read_word(tag, TM_BANK_TID, 2), ==, 0x03);
    g_assert_cmpint(read_word(tag, TM_BANK_USER, 0), ==, 0x03);
    g_assert_cmpint(write_hex(tag, TM_BANK_EPC, 2, "2222", FALSE), ==, OK);
    g_assert_cmpint(tm_sim_gen2_set_features(tag, public, 0), ==, OK);
    assert_reads(tag, TM_BANK_EPC, 2, "1111");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/air/command-times", test_command_times);
    g_test_add_func("/air/cycle-times", test_cycle_times);
    g_test_add_func("/air/address-and-slot-times", test_address_and_slot_times);
    g_test_add_func("/air/select", test_select);
    g_test_add_func("/air/flags-last-while-powered", test_flags_last_while_powered);
    g_test_add_func("/tag/monza-r6", test_monza_r6);
    g_test_add_func("/tag/serial-returns", test_serial_returns);
    g_test_add_func("/tag/shared-password", test_shared_password);
    g_test_add_func("/tag/pc-and-pool", test_pc_and_pool);
    g_test_add_func("/tag/locks", test_locks);
    g_test_add_func("/tag/block-permalock", test_block_permalock);
    g_test_add_func("/tag/read-protect", test_read_protect);
    g_test_add_func("/tag/public-map", test_public_map);
    return g_test_run();
}
