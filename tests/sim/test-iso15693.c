/* The virtual ISO 15693 tag and its air, against literal frames. */
#include "sim/iso15693-air.h"
#include "support/rig.h"
#include "support/support.h"

/* The first two tags, low byte first. */
#define ONE "78563412080104E0"
#define TWO "18563412080104E0"

/* A reader with no protocol: the test works its air. */
G_DECLARE_FINAL_TYPE(TmBench, tm_bench, TM, BENCH, TmEmulator)

struct _TmBench {
    TmEmulator parent;
    TmSimHfAir air;
};

G_DEFINE_FINAL_TYPE(TmBench, tm_bench, TM_TYPE_EMULATOR)

static void
power_up(TmEmulator *emulator, gboolean is_restart)
{
    TM_BENCH(emulator)->air = tm_sim_hf_air_new(emulator);
}

static void
tm_bench_class_init(TmBenchClass *klass)
{
    TmEmulatorClass *emulator = TM_EMULATOR_CLASS(klass);

    emulator->air = TM_AIR_ISO15693;
    emulator->tag_model = &tm_sim_iso15693_model;
    emulator->power_up = power_up;
}

static void
tm_bench_init(TmBench *self)
{
}

static TmSimTag *
get_tag(TmBench *bench, guint index)
{
    return tm_sim_line_get_tag(tm_emulator_get_line(&bench->parent), index);
}

static TmBench *
bench_new(const gchar *chip, guint in_field, TmFault fault)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_auto(TmSimOptions) options = {0};
    TmBench *bench = NULL;

    tm_sim_options_init(&options);
    options.chips = g_strdup(chip);
    options.n_tags = 40;
    options.seed = 1;
    options.in_field = in_field;
    options.real_timing = FALSE;
    if (fault != TM_FAULT_NONE)
        options.fault_rates[fault] = 1;
    bench = TM_BENCH(tm_emulator_new_of_type(tm_bench_get_type(), catalogue, &options, NULL));
    tm_tag_id_parse("E004010812345678", &get_tag(bench, 0)->id, NULL);
    tm_tag_id_parse("E004010812345618", &get_tag(bench, 1)->id, NULL);
    return bench;
}

/* Adds the request's CRC and drops the reply's. */
static gchar *
ask(TmBench *bench, const gchar *hex)
{
    g_autoptr(GByteArray) frame = tm_test_hex(hex);
    g_autoptr(GByteArray) reply = g_byte_array_new();
    TmSimHfResult result = TM_SIM_HF_SILENCE;

    tm_sim_hf_append_crc(frame);
    g_assert_true(tm_emulator_begin_exchange(&bench->parent, 0));
    result = tm_sim_hf_air_request(&bench->air, frame->data, frame->len, reply);
    tm_emulator_end_exchange(&bench->parent);
    if (result == TM_SIM_HF_REPLY)
        return tm_hex_encode(reply->data, reply->len - 2);
    return g_strdup(result == TM_SIM_HF_COLLISION ? "collision" : "");
}

#define assert_answers(bench, request, expected)                                                   \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autofree gchar *answer = ask(bench, request);                                            \
        g_assert_cmpstr(answer, ==, expected);                                                     \
    }                                                                                              \
    G_STMT_END

typedef struct {
    const gchar *name;
    const gchar *chip;
    guint in_field;
    TmFault fault;
    const gchar *steps[16][2];
} Dialogue;

static const Dialogue dialogues[] = {
    {"slix",
     "icode-slix",
     1,
     TM_FAULT_NONE,
     {
         {"2221" ONE "1B 11223344", "00"},
         {"2220" ONE "1B", "0011223344"},
         {"2223" ONE "1A 07", "000000000011223344"},
         {"2220" ONE "1C", "010F"},
         {"0220 1C", ""},
         {"2224" ONE "00 01 1111111122222222", "010F"},
         {"2222" ONE "1B", "00"},
         {"2222" ONE "1B", "010F"},
         {"2221" ONE "1B 00000000", "010F"},
         {"0221 1B 00000000", ""},
         {"4223 1A 01", "0000000000000111223344"},
         {"222C" ONE "19 02", "00000001"},
         {"2220" TWO "00", ""},
     }},
    {"counter",
     "icode-slix2",
     1,
     TM_FAULT_NONE,
     {
         {"0221 4E AABBCCDD", "00"},
         {"2221" ONE "4F AABBCCDD", "010F"},
         {"0221 4F 01000000", "00"},
         {"0221 4F 01000000", "00"},
         {"0223 4E 03", "00AABBCCDD02000000"},
         {"2222" ONE "4F", "010F"},
     }},
    {"option-flag",
     "tag-it-standard",
     1,
     TM_FAULT_NONE,
     {
         {"2221" ONE "00 11223344", "0103"},
         {"2222" ONE "00", "0103"},
         {"0220 00", "0000000000"},
         {"6221" ONE "00 11223344", "00"},
         {"6222" ONE "00", "00"},
         {"6222" ONE "00", "0111"},
         {"6221" ONE "00 11223344", "0112"},
         {"6221" ONE "08 11223344", "0110"},
         {"0223 00 01", "0101"},
     }},
    {"st25dv",
     "st25dv04k",
     1,
     TM_FAULT_NONE,
     {
         {"0224 01 01 1111111122222222", "00"},
         {"0223 00 02", "00000000001111111122222222"},
         {"0224 00 04 1111111122222222333333334444444455555555", "010F"},
         {"0224 00 01 11111111", "0102"},
         {"0223 7F 01", "0110"},
         {"0222 01", "00"},
         {"0222 02", "0110"},
         {"0224 00 01 3333333344444444", "0112"},
         {"0220 00", "0000000000"},
         {"22A502" ONE, "0101"},
         {"022B", "000F" ONE "00007F0324"},
     }},
    {"registers",
     "st25tv02k",
     1,
     TM_FAULT_NONE,
     {
         {"0227 C2", "00"},
         {"0228", "00"},
         {"0227 07", "0112"},
         {"0228", "0111"},
         {"0229 3E", "00"},
         {"022A", "00"},
         {"0229 00", "0112"},
         {"3601 C2 00", "003E" ONE},
         {"3601 C0 00", "003E" ONE},
         {"3601 00 00", "003E" ONE},
         {"3601 C1 00", ""},
         {"3601 02 00", ""},
     }},
    {"states",
     "icode-slix",
     2,
     TM_FAULT_NONE,
     {
         {"2601 00", "collision"},
         {"2601 08 18", "0000" TWO},
         {"1220 00", ""},
         {"2202" ONE, ""},
         {"2601 00", "0000" TWO},
         {"0221 00 22222222", "00"},
         {"2220" ONE "00", "0000000000"},
         {"2225" ONE, "00"},
         {"1220 00", "0000000000"},
         {"2225" TWO, "00"},
         {"1220 00", "0022222222"},
         {"1226", "00"},
         {"1220 00", ""},
         {"0220 00", "collision"},
     }},
    {"bad-lock",
     "icode-slix",
     1,
     TM_FAULT_BAD_LOCK,
     {
         {"0222 00", "00"},
         {"022C 00 00", "0000"},
         {"0228", "00"},
         {"0227 07", "00"},
     }},
    {"prelocked",
     "st25tv02k",
     1,
     TM_FAULT_PRELOCKED,
     {
         {"0221 00 11223344", "0112"},
         {"0221 02 11223344", "00"},
     }},
    {"dead", "icode-slix", 1, TM_FAULT_DEAD, {{"2601 00", ""}}},
    {"wrong-chip", "icode-slix", 1, TM_FAULT_WRONG_CHIP, {{"022B", "000F" ONE "0000070301"}}},
};

static void
test_dialogue(const Dialogue *dialogue)
{
    g_autoptr(TmBench) bench = bench_new(dialogue->chip, dialogue->in_field, dialogue->fault);

    for (gsize i = 0; dialogue->steps[i][0] != NULL; i++) {
        g_test_message("%s", dialogue->steps[i][0]);
        assert_answers(bench, dialogue->steps[i][0], dialogue->steps[i][1]);
    }
}

static void
test_crc_and_time(void)
{
    g_autoptr(TmBench) bench = bench_new("icode-slix2", 1, TM_FAULT_NONE);
    g_autoptr(GByteArray) frame = tm_test_hex("222B" ONE);
    g_autoptr(GByteArray) inventory = tm_test_hex("260100F60A");
    g_autoptr(GByteArray) reply = g_byte_array_new();

    g_assert_cmpint(tm_sim_hf_air_request(&bench->air, inventory->data, 5, reply), ==,
                    TM_SIM_HF_REPLY);
    /* 5 bytes out and 12 back at 26.48 kbit/s, with their framing and pauses. */
    g_assert_cmpfloat_with_epsilon(tm_emulator_get_busy_us(&bench->parent), 6181, 1);
    inventory->data[4] ^= 1;
    g_assert_cmpint(tm_sim_hf_air_request(&bench->air, inventory->data, 5, reply), ==,
                    TM_SIM_HF_SILENCE);

    assert_answers(bench, "0227 07", "00");
    assert_answers(bench, "0229 3E", "00");
    tm_sim_hf_append_crc(frame);
    tm_sim_hf_air_request(&bench->air, frame->data, frame->len, reply);
    tm_assert_hex(reply->data, reply->len, "000F" ONE "3E074F0301DB86");
}

static void
test_inventory(void)
{
    g_autoptr(TmBench) bench = bench_new("icode-slix", 30, TM_FAULT_NONE);
    g_autoptr(GPtrArray) tags = g_ptr_array_new();
    const TmSimHfQuery all = {0};
    const TmSimHfQuery single = {.is_single_slot = TRUE};
    const TmSimHfQuery masked = {.mask_bits = 16, .mask = 0x5618};

    g_assert_cmpint(tm_sim_hf_air_inventory(&bench->air, &single, tags), ==, TM_SIM_HF_COLLISION);
    g_assert_cmpuint(tags->len, ==, 0);
    g_assert_cmpint(tm_sim_hf_air_inventory(&bench->air, &all, tags), ==, TM_SIM_HF_REPLY);
    g_assert_cmpuint(tags->len, ==, 30);
    for (guint i = 0; i < 30; i++)
        g_assert_true(g_ptr_array_find(tags, get_tag(bench, i), NULL));

    tm_sim_hf_air_inventory(&bench->air, &masked, tags);
    g_assert_cmpuint(tags->len, ==, 1);
    g_assert_true(g_ptr_array_index(tags, 0) == get_tag(bench, 1));
    tm_sim_hf_air_quieten(&bench->air, g_ptr_array_index(tags, 0));
    g_assert_cmpint(tm_sim_hf_air_inventory(&bench->air, &masked, tags), ==, TM_SIM_HF_SILENCE);
    tm_sim_hf_air_drop_field(&bench->air);
    g_assert_cmpint(tm_sim_hf_air_inventory(&bench->air, &masked, tags), ==, TM_SIM_HF_REPLY);
}

static void
test_lost_reply(void)
{
    g_autoptr(TmBench) bench = bench_new("icode-slix", 1, TM_FAULT_LOST_REPLY);

    assert_answers(bench, "2221" ONE "00 11223344", "");
    tm_assert_hex(get_tag(bench, 0)->user, 4, "11223344");
}

static void
test_bad_cells(void)
{
    static const TmFault faults[] = {TM_FAULT_BAD_CELL, TM_FAULT_BAD_USER_CELL};

    for (gsize i = 0; i < G_N_ELEMENTS(faults); i++) {
        g_autoptr(TmBench) bench = bench_new("st25dv04k", 1, faults[i]);
        guint wrong = 0;

        assert_answers(bench, "0224 00 01 5555555555555555", "00");
        for (guint j = 0; j < 8; j++)
            wrong += get_tag(bench, 0)->user[j] != 0x55 ? 1 : 0;
        g_assert_cmpuint(wrong, ==, 1);
    }
}

static void
test_weak_and_leaving(void)
{
    g_autoptr(TmBench) weak = bench_new("st25tv02k", 1, TM_FAULT_WEAK);
    g_autoptr(TmBench) leaving = bench_new("st25tv02k", 1, TM_FAULT_LEAVE);
    g_autoptr(GString) answers = g_string_new("/");

    for (guint i = 0; i < 40; i++) {
        g_autofree gchar *answer = ask(weak, "0221 00 11223344");

        g_string_append_printf(answers, "%s/", answer);
    }
    tm_assert_contains(answers->str, "/00/");
    tm_assert_contains(answers->str, "/0113/");
    tm_assert_contains(answers->str, "//");

    assert_answers(leaving, "0221 00 11223344", "00");
    for (guint i = 0; i < 2; i++)
        g_free(ask(leaving, "0220 00"));
    assert_answers(leaving, "0220 00", "");
}

static void
test_dump(void)
{
    g_autoptr(TmBench) bench = bench_new("icode-slix-l", 1, TM_FAULT_NONE);
    g_autoptr(JsonNode) dump = NULL;
    g_autofree gchar *text = NULL;

    assert_answers(bench, "0221 07 11223344", "00");
    assert_answers(bench, "0222 07", "00");
    assert_answers(bench, "0227 C2", "00");
    assert_answers(bench, "0228", "00");
    dump = tm_emulator_dump(&bench->parent);
    text = json_to_string(dump, FALSE);
    tm_assert_contains(text,
                       "\"pc\":null,\"epc\":null,\"access_password\":null,\"kill_password\":null,"
                       "\"user\":\"0000000000000000000000000000000000000000000000000000000011223344"
                       "\",\"afi\":\"C2\",\"dsfid\":\"00\",\"locks\":{\"user\":\"permalocked\","
                       "\"afi\":\"permalocked\",\"dsfid\":\"open\"},\"locked_blocks\":[7],"
                       "\"killed\":false,\"writes\":4");
    g_assert_cmpstr(tm_test_json_lock(tm_test_json_tag(dump, 1), "user"), ==, "open");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    for (gsize i = 0; i < G_N_ELEMENTS(dialogues); i++) {
        g_autofree gchar *path = g_strconcat("/iso15693/", dialogues[i].name, NULL);

        g_test_add_data_func(path, &dialogues[i], (GTestDataFunc)test_dialogue);
    }
    g_test_add_func("/iso15693/crc-and-time", test_crc_and_time);
    g_test_add_func("/iso15693/inventory", test_inventory);
    g_test_add_func("/iso15693/lost-reply", test_lost_reply);
    g_test_add_func("/iso15693/bad-cells", test_bad_cells);
    g_test_add_func("/iso15693/weak-and-leaving", test_weak_and_leaving);
    g_test_add_func("/iso15693/dump", test_dump);
    return g_test_run();
}
