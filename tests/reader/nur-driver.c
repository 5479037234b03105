/* The driver's tag cycle and transport against literal bytes. Whole frames are from Nordic ID's
 * library and application notes. */
#include "reader/nur-wire.h"

#include "base/clock.h"

#define READ_USER "=A523000000793303443322111302000000006000" TID "0603040000000277B0"
#define WRITE_USER "=A5270000007D3402000000001302000000006000" TID "0A030100000002DEADBEEF0B84"
#define READ_TIDS "41 01 00 02 00000000 04"
#define INVENTORY "=A503000000593182C7"
#define FETCH "=A5040000005E0701B994"
#define ONE_FOUND "3100 0100 0100 01 0000 00"
#define ONE_TAG                                                                                    \
    "=A5260002007E070021CC640700543A0D000800300200CCDD44303132333400000000E28068102000000133AB"
#define BOOT "1:8000 41505000"

static gboolean
write_user(Scripted *nur, GError **error)
{
    return tm_reader_write(nur->reader, &nur->open, TM_BANK_USER, 1,
                           (const guint8 *)"\xDE\xAD\xBE\xEF", 2, 0, error);
}

static gboolean
read_user(Scripted *nur, const gchar *expected, GError **error)
{
    guint8 data[4];

    if (!tm_reader_read(nur->reader, &nur->secured, TM_BANK_USER, 4, data, 2, error))
        return FALSE;
    tm_assert_hex(data, sizeof data, expected);
    return TRUE;
}

static gboolean
count_tags(Scripted *nur, guint expected, GError **error)
{
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    if (!tm_reader_inventory(nur->reader, 4, tags, error))
        return FALSE;
    g_assert_cmpuint(tags->len, ==, expected);
    return TRUE;
}

static void
expect_first_inventory(Scripted *nur, const gchar *reply)
{
    expect(nur, READ_TIDS, "4100");
    expect(nur, "=A503000000590555B1", "=A5040000005E0500FAE2");
    expect(nur, INVENTORY, reply);
}

static void
test_reader_info(void)
{
    static const gchar *const layouts[] = {
        "=A558000000020900014944520953303030303058595A0C3131323233333434353536360453544958254643"
        "433A205343434E55523035574C32202F2049433A2035313337412D4E55523035574C32064E4F545345540407"
        "4805001001ACE9",
        "0900 09 53303030303058595A 04 53544958 00 06 4E4F54534554 040748 05001001",
    };

    for (gsize i = 0; i < G_N_ELEMENTS(layouts); i++) {
        g_auto(Scripted) nur = scripted_new();
        const TmReaderInfo *info = tm_reader_get_info(nur.reader);

        expect_mark(&nur, TRUE, BOOT, "");
        expect_mark(&nur, TRUE, "", "F401");
        expect(&nur, "09", layouts[i]);
        assert_works(tm_reader_identify(nur.reader, &error));
        g_assert_cmpstr(info->model, ==, "STIX");
        g_assert_cmpstr(info->serial, ==, "S00000XYZ");
        g_assert_cmpstr(info->firmware, ==, "4.7-H");
    }
}

static void
test_boot_loader(void)
{
    g_auto(Scripted) nur = scripted_new();

    expect_mark(&nur, TRUE, "2201", "");
    expect(&nur, "01", "01004F4B");
    expect(&nur, "04", "040042");
    assert_fails(tm_reader_connect(nur.reader, NULL, &error), TM_READER_ERROR,
                 TM_READER_ERROR_FAULT);
}

static void
test_left_streaming(void)
{
    g_auto(Scripted) nur = scripted_new();

    /* The tail of a frame, a stream that wants acknowledging, and another host's reply. */
    expect_mark(&nur, TRUE, "=3A0D0000300200, 5:8200 00 01 0000 04, 3100 0100 0100 01 0000 00",
                "F401");
    expect(&nur, "=A5030000005902B2C1", "");
    expect_connect(&nur, 3, "0510");
    assert_works(tm_reader_connect(nur.reader, NULL, &error));
}

static void
test_tag_commands(void)
{
    g_auto(Scripted) nur = scripted_connect();
    const TmTarget doomed = {nur.open.id, 0x55667788};

    expect(&nur, READ_USER, "3300 CAFEF00D");
    assert_works(read_user(&nur, "CAFEF00D", &error));
    expect(&nur, WRITE_USER, "=A5050000005F340002BBF5");
    assert_works(write_user(&nur, &error));
    expect(&nur,
           "=A52C000000764202000000001302000000006000" TID "0F0300000000040201020304050607087D7A",
           "420004");
    assert_works(tm_reader_write(nur.reader, &nur.open, TM_BANK_USER, 0,
                                 (const guint8 *)"\1\2\3\4\5\6\7\10", 4, 2, &error));
    expect(&nur, "=A5210000007B3603443322111302000000006000" TID "04F003A002DFF5", "3600");
    assert_works(tm_reader_lock(nur.reader, &nur.secured, tm_locks_from_payload(0xFC2A0), &error));
    expect(&nur, "=A5210000007B3602000000001302000000006000" TID "0430003000F6A8", "3600");
    assert_works(tm_reader_lock(nur.reader, &nur.open, tm_locks_from_payload(0x0C030), &error));
    expect(&nur, "=A51C000000463703887766551302000000006000" TID "B2D8", "3700");
    assert_works(tm_reader_kill(nur.reader, &doomed, &error));
}

static void
test_short_mask_and_odd_block(void)
{
    g_auto(Scripted) nur = scripted_connect();
    const TmTarget by_serial = {nur.open.id, .common_bytes = 6};

    expect(&nur,
           "42 02 00000000 0D 02 30000000 3000 74C1A2B30891 0D 03 00000000 03 02 010203040506",
           "420003");
    assert_works(tm_reader_write(nur.reader, &by_serial, TM_BANK_USER, 0,
                                 (const guint8 *)"\1\2\3\4\5\6", 3, 2, &error));
}

static void
test_recorded_locks(void)
{
    static const gchar *const areas[] = {"kill_password", "access_password", "epc", "tid", "user"};
    g_autoptr(GPtrArray) rows = nur_recorded_frames();
    g_auto(Scripted) nur = scripted_connect();
    guint played = 0;

    for (guint i = 0; rows != NULL && i < rows->len * TM_N_AREAS * 4; i++) {
        const gchar *const *row = g_ptr_array_index(rows, i / (TM_N_AREAS * 4));
        const TmArea area = i / 4 % TM_N_AREAS;
        g_autofree gchar *name = g_strconcat(tm_lock_verbs[i % 4], "_", areas[area], NULL);
        const guint shift = 2 * (TM_AREA_USER - area);
        /* The library masks both bits of an area, whatever the state. */
        const TmLocks locks = {(guint16)(3U << shift), (guint16)(i % 4 << shift)};

        if (!g_str_equal(row[0], name))
            continue;
        tm_test_script_add_hex(nur.script, row[4], "");
        expect(&nur, "", "3600");
        assert_works(tm_reader_lock(nur.reader, &nur.secured, locks, &error));
        played++;
    }
    g_assert_cmpuint(played, ==, rows != NULL ? 20 : 0);
}

static void
test_statuses(void)
{
    static const struct {
        const gchar *reply;
        gboolean is_about_tag;
        gint code;
    } cases[] = {
        {"340001", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3400", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3404", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3410", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3411", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3420", TRUE, TM_TAG_ERROR_SILENT},
        {"3421", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3422", TRUE, TM_TAG_ERROR_SILENT},
        {"3424", TRUE, TM_TAG_ERROR_PASSWORD},
        {"3430", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3431", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3440", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"=A5050000005F34410125FB", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3442", TRUE, TM_TAG_ERROR_REFUSED},
        {"34420004", TRUE, TM_TAG_ERROR_REFUSED},
        {"34420100", TRUE, TM_TAG_ERROR_UNSUPPORTED},
        {"34420300", TRUE, TM_TAG_ERROR_OVERRUN},
        {"34420400", TRUE, TM_TAG_ERROR_LOCKED},
        {"34420B00", TRUE, TM_TAG_ERROR_POWER},
        {"34420F00", TRUE, TM_TAG_ERROR_REFUSED},
        {"345004", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"34EE", TRUE, TM_TAG_ERROR_UNKNOWN},
        {"3401", FALSE, TM_READER_ERROR_UNSUPPORTED},
        {"3402", FALSE, TM_READER_ERROR_REFUSED},
        {"3403", FALSE, TM_READER_ERROR_REFUSED},
        {"=A5050000005F340506CA4A", FALSE, TM_READER_ERROR_REFUSED},
        {"3423", FALSE, TM_READER_ERROR_REFUSED},
        {"340B", FALSE, TM_READER_ERROR_FAULT},
        {"340D", FALSE, TM_READER_ERROR_RESET},
        {"340E", FALSE, TM_READER_ERROR_FAULT},
        {"3460", FALSE, TM_READER_ERROR_FAULT},
        {"3461", FALSE, TM_READER_ERROR_FAULT},
        {"3462", FALSE, TM_READER_ERROR_FAULT},
        {"3463", FALSE, TM_READER_ERROR_FAULT},
    };
    g_auto(Scripted) nur = scripted_connect();

    /* None makes the driver send the write again. */
    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        expect(&nur, WRITE_USER, cases[i].reply);
        assert_fails(write_user(&nur, &error),
                     (cases[i].is_about_tag ? TM_TAG_ERROR : TM_READER_ERROR), cases[i].code);
    }
    expect(&nur, READ_USER, "3300 CAFE");
    assert_fails(read_user(&nur, "", &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
}

static void
test_next_steps(void)
{
    static const gchar *const cases[][2] = {
        {"34420B00", "raise the power or move it closer"},
        {"3421", "look for interference"},
        {"340B", "have it serviced"},
        {"340E", "load it with Nordic ID's tools"},
        {"3460", "restart it"},
        {"3461", "check it and its cable"},
        {"3462", "use a stronger one"},
        {"3463", "let it cool"},
    };
    g_auto(Scripted) nur = scripted_connect();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        expect(&nur, WRITE_USER, cases[i][0]);
        g_assert_false(write_user(&nur, &error));
        tm_assert_contains(error->message, cases[i][1]);
    }
}

static void
test_inventory(void)
{
    g_auto(Scripted) nur = scripted_connect();
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    /* The note's reply counts none found, and three in the buffer. */
    expect_first_inventory(&nur, "=A50C0000005631000000030002000005CA50");
    expect(&nur, FETCH,
           "=A5400002001807001DCC641C00543A0D0008002002003000000007890040E28011302000293D1DCA6410"
           "00543A0D0008002002003038E511C735D2C0E28011302000252AE9F9");
    assert_works(tm_reader_inventory(nur.reader, 4, tags, &error));
    g_assert_cmpuint(tags->len, ==, 2);

    const TmSighting *tag = &g_array_index(tags, TmSighting, 1);

    tm_assert_hex(tag->id.bytes, tag->id.length, "E28011302000252A");
    tm_assert_hex(tag->epc, 2 * tag->epc_words, "3038E511C735D2C0");
    g_assert_cmphex(tag->pc, ==, 0x2000);
    g_assert_cmpint(tag->rssi_dbm, ==, -54);
}

static void
test_empty_and_full_buffer(void)
{
    static const gchar *const empty[] = {"3100", "3120", "3120 0000 0000 01 0000 00"};
    static const gchar *const full[] = {"310F B802 B802 01 0000 08", "311F"};
    g_auto(Scripted) nur = scripted_connect();

    expect_first_inventory(&nur, "3100 0000 0000 01 0000 00");
    assert_works(count_tags(&nur, 0, &error));
    for (gsize i = 0; i < G_N_ELEMENTS(empty); i++) {
        expect(&nur, INVENTORY, empty[i]);
        assert_works(count_tags(&nur, 0, &error));
    }
    for (gsize i = 0; i < G_N_ELEMENTS(full); i++) {
        expect(&nur, INVENTORY, full[i]);
        assert_fails(count_tags(&nur, 0, &error), TM_TAG_ERROR, TM_TAG_ERROR_COLLISION);
        expect(&nur, "05", "0500");
    }
    expect(&nur, INVENTORY, ONE_FOUND);
    expect(&nur, FETCH, "0700, 1:8200 01 01 0000 00");
    assert_works(count_tags(&nur, 0, &error));

    /* A pin started an inventory, whose tags may be gone by now. */
    assert_works(tm_reader_wait(nur.reader, 0, NULL, &error));
    expect(&nur, "05", "0500");
    expect(&nur, INVENTORY, ONE_FOUND);
    expect(&nur, FETCH, ONE_TAG);
    assert_works(count_tags(&nur, 1, &error));
}

static void
assert_input_event(Scripted *nur, gboolean level)
{
    TmReaderEvent event;

    g_assert_true(tm_reader_pop_event(nur->reader, &event));
    g_assert_cmpuint(event.number, ==, 1);
    g_assert_cmpint(event.level, ==, level);
}

static void
test_notifications(void)
{
    g_auto(Scripted) nur = scripted_connect();
    g_autofree gchar *rise = nur_wire("1:8100 03 01");
    TmReaderEvent none;

    expect(&nur, "0F 08 01010201", "0F00");
    expect(&nur, "11 03 00 01", "1100 03 0000 0101");
    assert_works(tm_reader_claim_pins(nur.reader, 1, 3, 2, &error));
    expect(&nur, "=A5050000005F1102018CCE", "1100 02 0101");
    assert_works(tm_reader_set_output(nur.reader, 2, TRUE, &error));

    /* Unknown codes, a sensor and another pin are passed over. */
    expect(&nur, READ_USER,
           "1:8100 03 01, 1:8F00 1234, 1:8100 80 01, 1:8100 02 01, 3300 11112222, 1:8100 03 00");
    assert_works(read_user(&nur, "11112222", &error));
    assert_input_event(&nur, TRUE);
    assert_works(tm_reader_wait(nur.reader, TM_NEVER, NULL, &error));
    assert_input_event(&nur, FALSE);

    /* Cut at every byte, with a command going out between the halves. */
    for (gsize cut = 2; cut < strlen(rise); cut += 2) {
        g_autofree gchar *head = g_strndup(rise, cut);
        g_autofree gchar *rest = g_strdup_printf("=%s, 3300 33334444", rise + cut);

        tm_test_script_add_hex(nur.script, "", head);
        expect(&nur, READ_USER, rest);
        assert_works(read_user(&nur, "33334444", &error));
        assert_input_event(&nur, TRUE);
    }
    g_assert_false(tm_reader_pop_event(nur.reader, &none));
}

static void
test_stays_in_step(void)
{
    /* A bad CRC, a bad header, a dropped byte, another command's reply, and silence. */
    static const gchar *const troubles[] = {"=A5050000005F340002BBF4", "=A5050000005E340002BBF5",
                                            "=A5050000005F3400BBF5", "3600", ""};
    g_auto(Scripted) nur = scripted_connect();

    for (gsize i = 0; i < G_N_ELEMENTS(troubles); i++) {
        expect(&nur, WRITE_USER, troubles[i]);
        /* The late reply says that the write worked; the next one does not. */
        expect_resync(&nur, "340002");
        assert_fails(write_user(&nur, &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);
        expect(&nur, WRITE_USER, "34420400");
        assert_fails(write_user(&nur, &error), TM_TAG_ERROR, TM_TAG_ERROR_LOCKED);
    }
    expect(&nur, READ_USER, "=00A5FF, 3300 11112222, 3300 11112222");
    assert_works(read_user(&nur, "11112222", &error));
    expect_resync(&nur, "");
    expect(&nur, READ_USER, "3300 33334444");
    assert_works(read_user(&nur, "33334444", &error));
}

static void
test_late_echo_and_silence(void)
{
    g_auto(Scripted) nur = scripted_connect();

    expect(&nur, READ_USER, "");
    expect_mark(&nur, FALSE, "", "");
    expect_resync(&nur, "3300 11112222, 2200 02001000 02 C800");
    assert_fails(read_user(&nur, "", &error), TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN);

    expect(&nur, READ_USER, "");
    for (guint i = 0; i < 4; i++)
        expect_mark(&nur, FALSE, "", "");
    assert_fails(read_user(&nur, "", &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
}

static void
test_restart(void)
{
    g_auto(Scripted) heard = scripted_connect();
    g_auto(Scripted) garbled = scripted_connect();
    g_auto(Scripted) unheard = scripted_connect();

    expect(&heard, WRITE_USER, BOOT);
    assert_fails(write_user(&heard, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
    /* Nothing more is sent until it is set up again. */
    assert_fails(write_user(&heard, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);

    /* While the station only listens, which would otherwise wait for a trigger for ever. */
    expect(&garbled, "", "=A5080001005280004150500012AB");
    expect_mark(&garbled, FALSE, "", "E803");
    assert_fails(tm_reader_wait(garbled.reader, TM_NEVER, NULL, &error), TM_READER_ERROR,
                 TM_READER_ERROR_RESET);

    expect_first_inventory(&unheard, ONE_FOUND);
    expect(&unheard, FETCH,
           "=A51D00000047070018CC640500543A0D0000300200CCDD4430313233340000000063B1");
    assert_fails(count_tags(&unheard, 0, &error), TM_READER_ERROR, TM_READER_ERROR_RESET);
}

void
add_nur_driver_tests(void)
{
    g_test_add_func("/driver/reader-info", test_reader_info);
    g_test_add_func("/driver/boot-loader", test_boot_loader);
    g_test_add_func("/driver/left-streaming", test_left_streaming);
    g_test_add_func("/driver/tag-commands", test_tag_commands);
    g_test_add_func("/driver/short-mask-and-odd-block", test_short_mask_and_odd_block);
    g_test_add_func("/driver/recorded-locks", test_recorded_locks);
    g_test_add_func("/driver/statuses", test_statuses);
    g_test_add_func("/driver/next-steps", test_next_steps);
    g_test_add_func("/driver/inventory", test_inventory);
    g_test_add_func("/driver/empty-and-full-buffer", test_empty_and_full_buffer);
    g_test_add_func("/driver/notifications", test_notifications);
    g_test_add_func("/driver/stays-in-step", test_stays_in_step);
    g_test_add_func("/driver/late-echo-and-silence", test_late_echo_and_silence);
    g_test_add_func("/driver/restart", test_restart);
}
