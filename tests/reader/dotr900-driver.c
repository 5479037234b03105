/* The DOTR-900 driver against scripts of literal bytes. */
#include "reader/control.h"
#include "reader/dotr900.h"
#include "reader/wire-trace.h"
#include "support/script.h"

#define HANDSHAKE "\r\n\r\n\r\n\r\n"
#define OK "ok\r\n$>"
#define VERSION "ok,ver=1.2.3\r\n$>"
#define TID "E2801160200074CF085909AD"
#define MASK "m,0,96,2,0," TID ",,0\r\n"
#define PC_EPC "3000E28011606000020D6842CCCF"
#define ID PC_EPC "6B9E"
#define WRITE "w,1,3,0,ABCD,0,1,3,112\r\n"
#define SCAN "r,6,2,0,0,,,51\r\n"
#define MASKED_SCAN "r,6,2,0,0,,3,51\r\n"
#define OTHER_TID "E2801160200074CF085909AC"
#define RESULT(line, name) "ok\r\n" line "\r\nend=0," name "\r\n$>"
#define WORKS (-1)

typedef struct {
    TmTestScript *script;
    TmReader *reader;
    TmTarget target;
} Bench;

static void
clear_bench(Bench *bench)
{
    tm_test_script_finish(bench->script);
    g_object_unref(bench->reader);
    g_object_unref(bench->script);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Bench, clear_bench)

static void
expect(const Bench *bench, const gchar *command, const gchar *reply)
{
    tm_test_script_add_text(bench->script, command, reply);
}

static void
expect_twice(const Bench *bench, const gchar *command, const gchar *reply)
{
    expect(bench, command, reply);
    expect(bench, command, reply);
}

static void
expect_resync(const Bench *bench)
{
    expect(bench, "s\r\nver\r\n", OK VERSION);
}

static void
expect_clearing(const Bench *bench, const gchar *reply)
{
    for (guint slot = 1; slot < 8; slot++) {
        g_autofree gchar *command = g_strdup_printf("m,%u,0\r\n", slot);

        (g_str_equal(reply, OK) ? expect : expect_twice)(bench, command, reply);
    }
}

static Bench
bench_new(void)
{
    Bench bench = {tm_test_script_new()};

    bench.reader = tm_test_script_new_reader(bench.script, "dotr900", "");
    tm_tag_id_parse(TID, &bench.target.id, NULL);
    return bench;
}

static void
connect_after_handshake(const Bench *bench, const gchar *other_masks)
{
    TmReaderEvent event;

    expect_resync(bench);
    expect_twice(bench, "ver\r\n", VERSION);
    expect(bench, "online,0\r\n", OK);
    expect_twice(bench, "g,online\r\n", "^g\r\n$>");
    expect(bench, "iparam,0,3,2\r\n", OK);
    expect(bench, "g,iparam\r\n", "ok,0,3,2\r\n$>");
    expect(bench, "ireport,0,1\r\n", OK);
    expect(bench, "g,ireport\r\n", "ok,0,1\r\n$>");
    for (guint i = 0; i < 3; i++) {
        expect(bench, "br.alert,1,1,1,1,1\r\n", OK);
        expect(bench, "g,br.alert\r\n", "ok,x1F\r\n$>");
    }
    expect_clearing(bench, other_masks);
    expect(bench, "br.beep,0\r\n", OK);
    expect_twice(bench, "br.batt,0\r\n", "ok,43\r\n$>");
    assert_works(tm_reader_connect(bench->reader, NULL, &error));
    g_assert_cmpstr(tm_reader_get_info(bench->reader)->firmware, ==, "1.2.3");
    g_assert_true(tm_reader_pop_event(bench->reader, &event));
    g_assert_cmpint(event.kind, ==, TM_READER_EVENT_BATTERY);
    g_assert_cmpuint(event.number, ==, 43);
    g_assert_false(event.level);
}

static Bench
bench_connect(void)
{
    const Bench bench = bench_new();

    expect(&bench, HANDSHAKE, "\r\n$>");
    connect_after_handshake(&bench, OK);
    return bench;
}

static gboolean
write_word(const Bench *bench, GError **error)
{
    return tm_reader_write(bench->reader, &bench->target, TM_BANK_USER, 0,
                           (const guint8 *)"\xAB\xCD", 1, 0, error);
}

static void
test_handshakes(void)
{
    static const gchar *const prompts[] = {"\n$>", "$>", "$>$>$>$>", "$online=1\r\n$>"};

    for (gsize i = 0; i < G_N_ELEMENTS(prompts); i++) {
        g_auto(Bench) bench = bench_new();

        expect(&bench, HANDSHAKE, "");
        expect(&bench, "s\r\n" HANDSHAKE, prompts[i]);
        connect_after_handshake(&bench, i == 0 ? "^m\r\n$>" : i == 1 ? "err=2\r\n$>" : OK);
    }
}

static void
test_write_replies(void)
{
    static const struct {
        const gchar *reply;
        gint outcome;
        gboolean resyncs;
    } cases[] = {
        {RESULT("ok,e=" ID, "w"), WORKS},
        {RESULT("ok,e=" PC_EPC, "w"), WORKS},
        {RESULT("ok,e=" PC_EPC "0000", "w"), WORKS},
        {"OK\rOK,E=3000e28011606000020d6842cccf6b9e\rEnd=-1,W\r$>", WORKS},
        {"$>" WRITE RESULT("$time=5\r\nok,e=" ID "\r\n$bat=0x00000001", "w"), WORKS},
        {RESULT("err_tag=4,e=" ID, "w"), TM_TAG_ERROR_LOCKED},
        {RESULT("err_tag=3,e=" ID, "w"), TM_TAG_ERROR_OVERRUN},
        {RESULT("err_tag=11,e=" ID, "w"), TM_TAG_ERROR_POWER},
        {RESULT("err_tag=1,e=" ID, "w"), TM_TAG_ERROR_UNSUPPORTED},
        {RESULT("err_op=4,e=" ID, "w"), TM_TAG_ERROR_UNKNOWN},
        {RESULT("err_op=15,e=" ID, "w"), TM_TAG_ERROR_PASSWORD},
        {RESULT("err_op=0F,e=" ID, "w"), TM_TAG_ERROR_PASSWORD},
        {RESULT("err_op=0x0a,e=" ID, "w"), TM_TAG_ERROR_SILENT},
        {"ok\r\nend=0,w\r\n$>", TM_TAG_ERROR_SILENT},
        {"ok\r\nend=-2,w\r\n$>", TM_TAG_ERROR_SILENT},
        {RESULT("ok,e=" ID, "r"), TM_TAG_ERROR_UNKNOWN, TRUE},
        {RESULT("ok,e=3000E280", "w"), TM_TAG_ERROR_UNKNOWN, TRUE},
        {RESULT("ABCD,e=" ID, "w"), TM_TAG_ERROR_UNKNOWN, TRUE},
        {RESULT("ok,e=" ID "\r\nok,e=" ID, "w"), TM_TAG_ERROR_UNKNOWN, TRUE},
        {"^w,1,3\r\n$>", TM_TAG_ERROR_UNKNOWN, TRUE},
        {OK, TM_TAG_ERROR_UNKNOWN, TRUE},
        {"", TM_TAG_ERROR_UNKNOWN, TRUE},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(Bench) bench = bench_connect();

        g_test_message("case %zu", i);
        expect(&bench, MASK, OK);
        expect(&bench, WRITE, cases[i].reply);
        if (cases[i].outcome == TM_TAG_ERROR_LOCKED)
            expect(&bench, WRITE, cases[i].reply);
        if (cases[i].resyncs)
            expect_resync(&bench);
        if (cases[i].outcome == WORKS)
            assert_works(write_word(&bench, &error));
        else
            assert_fails(write_word(&bench, &error), TM_TAG_ERROR, cases[i].outcome);
    }
}

static void
test_next_steps(void)
{
    static const gchar *const cases[][2] = {
        {RESULT("err_tag=11,e=" ID, "w"), "raise the power or move it closer"},
        {RESULT("err_op=5,e=" ID, "w"), "hold the reader closer"},
        {"$pwr=0\r\n", "turn it on, and check its battery"},
    };
    g_auto(Bench) bench = bench_connect();

    expect(&bench, MASK, OK);
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        expect(&bench, WRITE, cases[i][0]);
        g_assert_false(write_word(&bench, &error));
        tm_assert_contains(error->message, cases[i][1]);
    }
}

static void
test_staying_in_step(void)
{
    g_auto(Bench) bench = bench_connect();

    /* The mask is reused, and a CRC that has been seen once is required. */
    expect(&bench, MASK, OK);
    expect(&bench, WRITE, RESULT("ok,e=" ID, "w"));
    expect(&bench, WRITE, RESULT("ok,e=" PC_EPC "6B9F", "w"));
    expect_resync(&bench);
    assert_works(write_word(&bench, &error));
    assert_fails(write_word(&bench, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);

    /* A late reply is passed over. */
    expect(&bench, MASK, OK);
    expect(&bench, WRITE, "");
    expect(&bench, "s\r\nver\r\n", RESULT("ok,e=" ID, "w") OK VERSION);
    expect(&bench, MASK, OK);
    expect_twice(&bench, WRITE, RESULT("err_tag=4,e=" ID, "w"));
    assert_fails(write_word(&bench, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
    assert_fails(write_word(&bench, &error), TM_TAG_ERROR, TM_TAG_ERROR_LOCKED);

    /* A restart. */
    expect(&bench, WRITE, "");
    expect(&bench, "s\r\nver\r\n", "");
    expect(&bench, HANDSHAKE, "\r\n$>");
    assert_fails(write_word(&bench, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);

    /* No write follows a mask that was not taken. */
    expect_twice(&bench, MASK, "^\r\n$>");
    assert_fails(write_word(&bench, &error), TM_READER_ERROR, TM_READER_ERROR_REFUSED);
}

static void
test_read_is_checked(void)
{
    g_auto(Bench) bench = bench_connect();
    guint8 data[4];

    bench.target.password = 0x11223344;
    expect(&bench, MASK, OK);
    expect(&bench, "r,2,1,1,0x11223344,1,3,100\r\n", RESULT("3000E280,e=" ID, "r"));
    assert_works(tm_reader_read(bench.reader, &bench.target, TM_BANK_EPC, 1, data, 2, &error));
    tm_assert_hex(data, 4, "3000E280");
    expect(&bench, "r,2,1,1,0x11223344,1,3,100\r\n", RESULT("3000E281,e=" ID, "r"));
    expect_resync(&bench);
    assert_fails(tm_reader_read(bench.reader, &bench.target, TM_BANK_EPC, 1, data, 2, &error),
                 TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
}

static void
test_inventory_confirms_tids(void)
{
    g_auto(Bench) bench = bench_connect();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    expect(&bench, SCAN,
           RESULT("E2801160200074CF085909AC,e=" ID "\r\nerr_tag=3,e=" ID "\r\n" TID ",e=" ID
                  "\r\n" TID ",e=" ID,
                  "r"));
    for (guint i = 0; i < 6; i++) {
        expect(&bench, "m,0,96,2,0,E2801160200074CF085909AC,,0\r\n", OK);
        expect(&bench, "i,1,3,100\r\n", "ok\r\nend=0,i\r\n$>");
        if (i == 1)
            expect_clearing(&bench, OK);
    }
    expect(&bench, MASK, OK);
    expect(&bench, "i,1,3,100\r\n", RESULT(ID ",t=1234,s=-30", "i"));
    assert_works(tm_reader_inventory(bench.reader, 6, sightings, &error));
    g_assert_cmpuint(sightings->len, ==, 1);
    tm_assert_hex(g_array_index(sightings, TmSighting, 0).id.bytes, 12, TID);
    tm_assert_hex(g_array_index(sightings, TmSighting, 0).epc, 12, "E28011606000020D6842CCCF");
    g_assert_cmpint(g_array_index(sightings, TmSighting, 0).rssi_dbm, ==, -30);
}

/* Whichever digit is lost, what is left must not be the 0 that makes a scan endless. */
static void
test_scan_time_outlasts_damage(void)
{
    static const gchar *const cases[][2] = {
        {"10", "r,6,2,0,0,,,11\r\n"},
        {"75", "r,6,2,0,0,,,75\r\n"},
        {"5000", "r,6,2,0,0,,,5001\r\n"},
    };
    g_auto(Bench) bench = bench_connect();
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_works(tm_reader_set_setting(bench.reader, "scan-time", cases[i][0], &error));
        expect(&bench, cases[i][1], RESULT(TID ",e=" ID, "r"));
        if (i == 0)
            expect(&bench, MASK, OK);
        expect(&bench, "i,1,3,100\r\n", RESULT(ID, "i"));
        assert_works(tm_reader_inventory(bench.reader, 6, sightings, &error));
    }
}

/* Leaves the target's mask in place. */
static void
hear_two_tags(const Bench *bench, const gchar *other_id)
{
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    g_autofree gchar *both =
        g_strdup_printf(RESULT(OTHER_TID ",e=%s\r\n" TID ",e=" ID, "r"), other_id);
    g_autofree gchar *other = g_strdup_printf(RESULT("%s", "i"), other_id);

    expect(bench, SCAN, both);
    expect(bench, "m,0,96,2,0," OTHER_TID ",,0\r\n", OK);
    expect(bench, "i,1,3,100\r\n", other);
    expect(bench, MASK, OK);
    expect(bench, "i,1,3,100\r\n", RESULT(ID, "i"));
    assert_works(tm_reader_inventory(bench->reader, 6, sightings, &error));
}

static void
test_mask_is_proven_in_company(void)
{
    g_auto(Bench) bench = bench_connect();

    hear_two_tags(&bench, ID);
    expect(&bench, MASKED_SCAN, RESULT(TID ",e=" ID "\r\n" OTHER_TID ",e=" ID, "r"));
    assert_fails(write_word(&bench, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
    expect_clearing(&bench, OK);
    expect(&bench, MASK, OK);
    expect(&bench, MASKED_SCAN, RESULT(TID ",e=" ID, "r"));
    expect_twice(&bench, WRITE, RESULT("ok,e=" ID, "w"));
    assert_works(write_word(&bench, &error));
    assert_works(write_word(&bench, &error));
}

static void
test_write_to_neighbour_is_told(void)
{
    g_auto(Bench) bench = bench_connect();
    g_autoptr(GError) error = NULL;

    hear_two_tags(&bench, "08001111CCAE");
    expect(&bench, MASKED_SCAN, RESULT(TID ",e=" ID, "r"));
    expect(&bench, WRITE, RESULT("ok,e=08001111CCAE", "w"));
    g_assert_false(write_word(&bench, &error));
    g_assert_error(error, TM_READER_ERROR, TM_READER_ERROR_FAULT);
    tm_assert_contains(error->message, OTHER_TID);
}

/* The write arrived with bank 0, and changed the access password's first word. */
static void
test_password_is_put_back(void)
{
    g_auto(Bench) bench = bench_connect();

    bench.target.password = 0x11223344;
    expect(&bench, MASK, OK);
    expect(&bench, "w,1,1,2,ABCD,0x11223344,1,3,112\r\n", RESULT("ok,e=" ID, "w"));
    expect(&bench, "r,1,0,2,0x11223344,1,3,100\r\n", RESULT("err_op=15,e=" ID, "r"));
    expect(&bench, "r,1,0,2,0xABCD3344,1,3,100\r\n", RESULT("ABCD,e=" ID, "r"));
    expect(&bench, "w,1,0,2,1122,0xABCD3344,1,3,112\r\n", RESULT("ok,e=" ID, "w"));
    expect(&bench, "r,1,0,2,0x11223344,1,3,100\r\n", RESULT("1122,e=" ID, "r"));
    assert_works(tm_reader_write(bench.reader, &bench.target, TM_BANK_EPC, 2,
                                 (const guint8 *)"\xAB\xCD", 1, 0, &error));
}

static void
test_trace_hides_passwords(void)
{
    g_auto(Bench) bench = bench_connect();
    g_autofree gchar *answer = NULL;

    start_trace(bench.reader);
    /* Around a write to the PC word, the driver reads the kill password of its own accord. */
    expect(&bench, MASK, OK);
    expect(&bench, "r,2,0,0,0,1,3,100\r\n", RESULT("ACDCABBA,e=" ID, "r"));
    expect(&bench, "w,1,1,1,3000,0,1,3,112\r\n", RESULT("ok,e=" ID, "w"));
    expect(&bench, "r,1,0,1,0,1,3,100\r\n", RESULT("ABBA,e=" ID, "r"));
    assert_works(tm_reader_write(bench.reader, &bench.target, TM_BANK_EPC, TM_WORD_PC,
                                 (const guint8 *)"\x30\x00", 1, 0, &error));

    bench.target.password = 0xACDCABBA;
    expect(&bench, "kill,0xACDCABBA,1,3,100\r\n", "^kill,0xACDCABBA,1,3,10?\r\n$>");
    expect_resync(&bench);
    assert_tag_fails(tm_reader_kill(bench.reader, &bench.target, &error));

    expect(&bench, "R,2,0,0,0xACDCABBA\r\n", RESULT("ACDCABBA,e=" ID, "r"));
    answer = tm_reader_console(bench.reader, "R,2,0,0,0xACDCABBA", NULL);
    tm_assert_contains(answer, "ACDCABBA");
    assert_trace_hides("ABBA");
}

static void
test_one_refusal_is_no_proof(void)
{
    g_auto(Bench) bench = bench_connect();

    expect(&bench, MASK, OK);
    expect(&bench, WRITE, RESULT("err_tag=4,e=" ID, "w"));
    expect(&bench, WRITE, RESULT("ok,e=" ID, "w"));
    assert_works(write_word(&bench, &error));
}

static void
test_fail_is_loud(void)
{
    g_auto(Bench) bench = bench_connect();

    assert_works(tm_reader_set_setting(bench.reader, "fail-beep", "0", &error));
    expect(&bench, "br.vol,2,0\r\n", OK);
    expect(&bench, "g,bt.vol\r\n", "ok,0\r\n$>");
    expect(&bench, "br.vol,2,0\r\n", OK);
    expect(&bench, "g,bt.vol\r\n", "ok,2\r\n$>");
    expect(&bench, "br.beep,0x1\r\n", OK);
    expect(&bench, "br.beep,1\r\n", OK);
    expect(&bench, "br.beep,0\r\n", OK);
    assert_works(tm_reader_beep(bench.reader, FALSE, &error));
}

static void
test_locks_and_kill(void)
{
    g_auto(Bench) bench = bench_connect();

    bench.target.password = 0x11223344;
    assert_fails(tm_reader_lock(bench.reader, &bench.target, TM_LOCKS_ALL, &error), TM_READER_ERROR,
                 TM_READER_ERROR_UNSUPPORTED);
    assert_fails(
        tm_reader_lock(bench.reader, &bench.target, tm_locks_from_payload(0x84210), &error),
        TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED);

    /* Kill password permalocked, access password locked, EPC permaopen, user memory open. */
    expect(&bench, MASK, OK);
    expect(&bench, "lock,0,,,1,,0x11223344,1,3,100\r\n", RESULT("ok,e=" ID, "l"));
    expect(&bench, "lockperm,2,0,0x11223344,1,3,100\r\n", RESULT("ok,e=" ID, "lock"));
    expect(&bench, "lockperm,4,1,0x11223344,1,3,100\r\n", RESULT("ok,e=" ID, "lockperm"));
    assert_works(
        tm_reader_lock(bench.reader, &bench.target, tm_locks_from_payload(0xECB90), &error));
    expect(&bench, "kill,0x11223344,1,3,100\r\n", RESULT("ok,e=" ID, "k"));
    assert_works(tm_reader_kill(bench.reader, &bench.target, &error));
}

static void
test_events(void)
{
    static const TmReaderEvent expected[] = {
        {TM_READER_EVENT_TRIGGER, 0, TRUE},
        {TM_READER_EVENT_TRIGGER, 0, FALSE},
        {TM_READER_EVENT_BATTERY, 43, TRUE},
    };
    static const gchar *const endings[] = {"$online=0\r\n", "$pwr=0\r\n",
                                           "CONNECT 0011AABBCCDD\r\n"};

    for (gsize i = 0; i < G_N_ELEMENTS(endings); i++) {
        g_auto(Bench) bench = bench_connect();
        TmReaderEvent event;

        expect(&bench, "", "$$trigger=1,43\r\n$trigger=3\r\n$>$trigger=0\r\n$lowbat=1\r\n");
        assert_works(tm_reader_wait(bench.reader, G_MAXINT64, NULL, &error));
        for (gsize j = 0; j < G_N_ELEMENTS(expected); j++) {
            g_assert_true(tm_reader_pop_event(bench.reader, &event));
            g_assert_cmpint(event.kind, ==, expected[j].kind);
            g_assert_cmpuint(event.number, ==, expected[j].number);
            g_assert_cmpint(event.level, ==, expected[j].level);
        }
        expect(&bench, "", endings[i]);
        assert_fails(tm_reader_wait(bench.reader, G_MAXINT64, NULL, &error), TM_LINK_ERROR,
                     TM_LINK_ERROR_LOST);
    }
}

static void
test_value_forms(void)
{
    static const gchar *const forms[] = {"ok,27\r\n$>", "ok\r\n27\r\n$>", "ok,maxp=27\r\n$>",
                                         "ok\r\nok,x1B\r\n$>", "27,X=257\r\n$>"};
    g_auto(Bench) bench = bench_connect();

    for (gsize i = 0; i < G_N_ELEMENTS(forms); i++) {
        expect(&bench, "maxp\r\n", "ok,2\r\n$>");
        expect_twice(&bench, "maxp\r\n", forms[i]);
        expect(&bench, "txp,-7\r\n", OK);
        expect(&bench, "g,txp\r\n", "ok,-7\r\n$>");
        assert_works(tm_reader_set_setting(bench.reader, "power", "20", &error));
    }
}

static void
test_stored_tags(void)
{
    g_auto(Bench) bench = bench_connect();
    g_autoptr(TmTable) table = NULL;

    expect(&bench, "br.upl,0,5000\r\n",
           RESULT(":" PC_EPC ",C=21,F=2010310,L=2010340\r\n" ID ",c=1,f=5,l=5", "br.upl"));
    table = tm_reader_do(bench.reader, "stored-tags", NULL, NULL);
    g_assert_cmpuint(table->rows->len, ==, 2);
    g_assert_cmpstr(tm_table_get(table, 0, 1), ==, "E28011606000020D6842CCCF");
    g_assert_cmpstr(tm_table_get(table, 0, 3), ==, "21");
    g_assert_cmpstr(tm_table_get(table, 1, 2), ==, "good");
}

void
add_dotr900_driver_tests(void)
{
    g_test_add_func("/driver/handshakes", test_handshakes);
    g_test_add_func("/driver/write-replies", test_write_replies);
    g_test_add_func("/driver/next-steps", test_next_steps);
    g_test_add_func("/driver/staying-in-step", test_staying_in_step);
    g_test_add_func("/driver/read-is-checked", test_read_is_checked);
    g_test_add_func("/driver/inventory-confirms-tids", test_inventory_confirms_tids);
    g_test_add_func("/driver/scan-time-outlasts-damage", test_scan_time_outlasts_damage);
    g_test_add_func("/driver/mask-is-proven-in-company", test_mask_is_proven_in_company);
    g_test_add_func("/driver/write-to-neighbour-is-told", test_write_to_neighbour_is_told);
    g_test_add_func("/driver/password-is-put-back", test_password_is_put_back);
    g_test_add_func("/driver/trace-hides-passwords", test_trace_hides_passwords);
    g_test_add_func("/driver/one-refusal-is-no-proof", test_one_refusal_is_no_proof);
    g_test_add_func("/driver/fail-is-loud", test_fail_is_loud);
    g_test_add_func("/driver/locks-and-kill", test_locks_and_kill);
    g_test_add_func("/driver/events", test_events);
    g_test_add_func("/driver/value-forms", test_value_forms);
    g_test_add_func("/driver/stored-tags", test_stored_tags);
}
