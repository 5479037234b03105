/* The emulator against literal bytes. Whole frames are from Nordic ID's library and application
 * notes. */
#include "reader/nur-wire.h"

#include "sim/gen2-tag.h"

#define PING "=A5030000005901D1F1"
#define PONG "=A5060000005C01004F4B2916"

/* The payload of the one frame that answers, in hex, which the caller owns. */
static gchar *
ask(TmEmulator *emulator, const gchar *command)
{
    g_autofree gchar *sent = nur_wire(command);
    g_autofree gchar *reply = tm_test_talk_hex(emulator, sent);
    gchar *payload = g_strndup(reply + 12, strlen(reply) - 16);
    g_autofree gchar *framed = nur_wire(payload);

    g_assert_cmpstr(reply, ==, framed);
    return payload;
}

static void
assert_starts(TmEmulator *emulator, const gchar *command, const gchar *start, gsize bytes)
{
    g_autofree gchar *payload = ask(emulator, command);

    g_assert_cmpuint(strlen(payload), ==, 2 * bytes);
    payload[strlen(start)] = '\0';
    g_assert_cmpstr(payload, ==, start);
}

static void
test_library_connects(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "=A5070000005D0101000000E9CD", PONG);
    /* The library does not wait between these two. */
    assert_answers(emulator, "=A503000000590E3E00 A503000000590C7C20",
                   "0E00, 0C00 41 051041 020241");
    assert_starts(emulator, "=A503000000590B9B50", "0B0026000000CF81", 2 + 128);
    assert_starts(emulator, "=A5030000005909D970", "090001494452", 41);
    assert_starts(emulator, "=A5070000005D22FFFFFF1FDA39", "2200FFFFFF1F00E80300", 2 + 4 + 86);
}

static void
test_bad_frames(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "=A5030000005901D1F0", "");
    assert_answers(emulator, "=A5030000005801D1F1," PING, PONG);
    /* A length of 2049. */
    assert_answers(emulator, "=A50108000053," PING, PONG);
    assert_answers(emulator, "=A503000000", "");
    assert_answers(emulator, "=5901D1F1", PONG);
    assert_answers(emulator, "EE", "EE01");
}

static void
test_setup(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "=A5100000004A220F09000000E8030002030103FF450E",
                   "=A5110000004B22000F09000000E8030002030103FF2C52");
    assert_answers(emulator, "=A50A0000005022E0000000060102C07C",
                   "=A50B000000512200E0000000060102D9C0");
    assert_answers(emulator, "22 E0000000 0601", "2202");
    assert_answers(emulator, "22 E0000000 100203", "2205 C0000000 060203");
    assert_answers(emulator, "22 04000020", "2205 04000000 03");
}

static void
test_tag_access(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "34" OPEN "0E 00 00000000 04 DEADBEEF11223344",
                   "=A5050000005F3400047D95");
    assert_answers(emulator, "33" OPEN "06 00 00000000 04", "3300 DEADBEEF11223344");
    assert_answers(emulator, "34" OPEN "0A 03 1F000000 02 11112222", "=A5050000005F34410125FB");
    assert_answers(emulator, "34" OPEN "0B 03 00000000 02 11112222", "=A5050000005F340506CA4A");
    assert_answers(emulator, "34 02 00000000 08 00 00000000 0800 E2", "=A5050000005F3405036F1A");
    assert_answers(emulator, "33 02 00000000 08 02 00000000 1000 E2", "=A5050000005F330502DE8F");
    assert_answers(emulator, "33" OPEN "06 03 00000000 00", "330507");
    assert_answers(emulator, "33 02 00000000 08 02 00000000 0800 E3 06 01 02000000 01", "3322");
    assert_answers(emulator, "33 03 01000000" BY_TID "06 01 02000000 01", "3324");

    /* A Monza takes two words at a time, and refuses more with error 0. */
    assert_answers(emulator, "35" OPEN "0C 03 00000000 03 111122223333", "3542 00 00");
    assert_answers(emulator, "42" OPEN "0D 03 00000000 03 02 111122223333", "420003");
    assert_answers(emulator, "36" OPEN "04 3000 2000", "3640");
    assert_answers(emulator, "36" SECURED "04 3000 2000", "3600");
    assert_answers(emulator, "34" OPEN "08 01 02000000 01 1111", "3442 04 00");
    assert_answers(emulator, "37" SECURED, "3740");
    assert_answers(emulator, "37 03 EFBEADDE" BY_TID, "3700");
    assert_answers(emulator, "=A5050000005F30F4011DC6", "=A5040000005E3020F83C");
}

static void
test_buffer(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "=A5040000005E060188A7", "=A5040000005E0620CB93");
    assert_answers(emulator, "=A5060000005C310500022F15", "3100 0100 0100 02 0000 05");
    assert_answers(emulator, "06 01000000", "=A5040000005E06050CE7");
    assert_answers(emulator, "06 00000000", "0600 0D 00" FACTORY_EPC);
    assert_answers(emulator, "=A503000000590555B1", "=A5040000005E0500FAE2");
    assert_answers(emulator, "31 10 04", "3105 03");
    assert_answers(emulator, "=A50B00000051410100020000000006DD00", "4100");
    assert_answers(emulator, "31", "3100 0100 0100 01 0000 00");
    assert_answers(emulator, "07 01",
                   "2:0700 25 D4 64 0D00 543A0D00 0C 0034 02 00" FACTORY_EPC TID);
}

/* 690 entries of 14 + 12 + 64 bytes would not fit the frame that fetches them. */
static void
test_buffer_fits_a_frame(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("chip=higgs-3&tags=690&in-field=690");
    g_autofree gchar *fetch = nur_wire("07 01");
    g_autofree gchar *frame = NULL;

    assert_answers(emulator, "41 01 00 03 00000000 20", "4100");
    assert_starts(emulator, "31", "310FB2026B01", 10);
    frame = tm_test_talk_hex(emulator, fetch);
    g_assert_true(g_str_has_prefix(frame, "A5A27F020085070059"));
    g_assert_cmpuint(strlen(frame), ==, 2 * (6 + 2 + 363 * 90 + 2));
}

static void
test_nur2(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("model=nur2");

    assert_starts(emulator, "=A5070000005D22FFFFFF7F7C55", "2200FFFFFF7F", 2 + 4 + 89);
    assert_answers(emulator, "22 01000000 00E20400, 22 00000020",
                   "2200 01000000 00E20400, 2200 00000020 02");
    assert_answers(emulator, "=A5030000005901D1F0", "0111");
    assert_answers(emulator, "33" OPEN "06 02 00000000 00", "3300" TID);
    assert_answers(emulator, "3C" OPEN "0F C2000000 08 03000000 02 01000000 02", "3C01");
    assert_answers(emulator, "=A50800000052120301020101C24A", "1200 03 0102 0101");
}

static void
test_permalock_bit_order(void)
{
    g_autoptr(TmEmulator) l2 = nur_emulator_new("");
    g_autoptr(TmEmulator) nur2 = nur_emulator_new("model=nur2");

    assert_answers(l2, "44" OPEN "09 01 03 00000000 01 0080", "4442 03");
    assert_answers(l2, "44" OPEN "09 01 03 00000000 01 0100", "4400");
    assert_answers(l2, "44" OPEN "07 00 03 00000000 01", "4400 03 00000000 01 0100");
    assert_answers(l2, "44" OPEN "00 03 00000000 01", "4405 09");
    assert_answers(l2, "34" OPEN "08 03 07000000 01 1111", "3442 04 00");
    assert_answers(nur2, "44" OPEN "09 01 03 00000000 01 0080", "4400");
    assert_answers(nur2, "34" OPEN "08 03 07000000 01 1111", "3442 04 00");
    assert_answers(nur2, "34" OPEN "08 03 08000000 01 1111", "3400 01");
}

static void
test_stored_setup(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "22 04100000 05 02000000, 20 01",
                   "2200 04100000 05 02000000, 2000 01");
    assert_answers(emulator, "=A5040000005E28016182, 14", "2800, 1400, 1:8000 41505000");
    assert_answers(emulator, "22 04100000, 20", "2200 04100000 05 00000000, 2000 00");
    assert_answers(emulator, "20 07", "2005");
    assert_answers(emulator, "=A5070000005D13326B4F99FD5E, 22 04000000",
                   "=A5040000005E13002F4B, 2200 04000000 00");
    assert_answers(emulator, "79 00 01 FE 0200 00000000 BEEF, 79 01 01 FD 0300 00000000",
                   "7900, 7900 00BEEF");
    assert_answers(emulator, "79 01 01 FE 0300 00000000", "7905");
}

static void
test_radio(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");

    assert_answers(emulator, "24", "2400 00 A4350D00 58020000 04 DC050000 06 4575726F7065");
    assert_answers(emulator, "24 14", "2405");
    assert_answers(emulator, "2A", "2A00 00000000");
    assert_answers(emulator, "29 01000000 63000000 00000000 00E80300 03000000 A5350D00", "2905 52");
    assert_answers(emulator, "29 01000000 64000000 00000000 00E80300 01000000 FC370D00",
                   "2900 01000000 64000000 00000000 00E80300 01000000 00000000 00000000 FC370D00");
    assert_answers(emulator, "22 10000000 FE, 63",
                   "2200 10000000 FE, 6300 FC370D00 ACFFFFFF 00000000");
    assert_starts(emulator, "66 00000000 00000000 FFFFFFFF 00000000 9CFFFFFF 0000000000000000",
                  "6600", 90);
    assert_answers(emulator, "60", "6000 06000000 FCFFFFFF 47000000");
    assert_answers(emulator, "60 3FD10C00", "6005");
}

static void
test_makers_commands(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("access-password=11223344");

    assert_answers(emulator, "3D" SECURED "13 C3000000 08 03000000 02 01000000 02 DEADBEEF",
                   "3D00 02");
    assert_answers(emulator, "3C" OPEN "0F C2000000 08 03000000 02 01000000 02", "3C00 DEADBEEF");
    assert_answers(emulator, "3C" OPEN "0F E0000000 08 03000000 02 01000000 02", "3C30");
    assert_answers(emulator, "3F" SECURED "0201 1A00 5000 14 C2000100", "3F00 0000000011223344");
    assert_answers(emulator, "3F" OPEN "0201 1A00 5000 14 C2000100", "3F42 04");
    assert_answers(emulator, "3F" OPEN "0201 1A00 5000 13 C2000100", "3F05");
    assert_answers(emulator, "53" OPEN "01 00", "5320");
    assert_answers(emulator, "53" SECURED "03 00 0080, 53" SECURED "01 00", "5300, 5300 0080");
    assert_answers(emulator, "51" SECURED "01 01, 52", "5140, 5220");
    /* BlockPermalock of block 0, and its read form. */
    assert_answers(emulator, "3F" SECURED "0301 3300 0000 14 C900E000300000", "3F00");
    assert_answers(emulator, "3F" SECURED "0201 2300 3100 14 C900600020", "3F00 8000");
}

/* No frame of the library's may be refused for its form, by the model that has the command. */
static void
test_takes_recorded_frames(void)
{
    static const gchar *const for_nur2[] = {"read_whole_bank",      "sensors_get",
                                            "sensors_set",          "setup_get_all_nur2",
                                            "setup_set_rf_profile", NULL};
    g_autoptr(GPtrArray) rows = nur_recorded_frames();

    for (guint i = 0; rows != NULL && i < rows->len; i++) {
        const gchar *const *row = g_ptr_array_index(rows, i);
        g_autoptr(TmEmulator) emulator = nur_emulator_new(
            g_strv_contains(for_nur2, row[0])         ? "model=nur2"
            : g_str_has_suffix(row[0], "_unselected") ? ""
                                                      : "access-password=11223344");
        g_autofree gchar *reply = NULL;
        guint8 head[2];

        if (!g_str_equal(row[1], "host"))
            continue;
        /* A second antenna, something for inventories to read, and a tag in the buffer. */
        assert_answers(emulator, "41 00 00 02 00000000 02", "4100");
        assert_starts(emulator, "22 00010000 03", "2200", 7);
        assert_starts(emulator, "31", "3100", 10);
        reply = tm_test_talk_hex(emulator, row[4]);
        if (g_str_equal(row[0], "notification_ack")) {
            g_assert_cmpstr(reply, ==, "");
            continue;
        }
        g_assert_cmpuint(strlen(reply), >=, 20);
        reply[16] = '\0';
        g_assert_true(tm_hex_decode(reply + 12, head, sizeof head));
        g_assert_true(strncmp(reply + 12, row[4] + 12, 2) == 0);
        /* Neither model claims diagnostics, and the buffer has no fourth tag. */
        if (g_str_equal(row[0], "diagnostics_report") || g_str_equal(row[0], "fetch_ids_at"))
            g_assert_cmphex(head[1], ==, row[0][0] == 'd' ? 0x01 : 0x05);
        else if (head[1] != 0 && head[1] < 0x20)
            g_error("%s was answered with %s", row[0], reply);
    }
}

/* Whatever state the damaged commands leave it in, each is answered. */
static void
test_survives_changed_frames(void)
{
    g_autoptr(GPtrArray) rows = nur_recorded_frames();
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (guint round = 0; rows != NULL && round < (g_test_thorough() ? 3000U : 20U); round++) {
        g_autoptr(TmEmulator) emulator = nur_emulator_new(round % 2 ? "model=nur2" : "in-field=2");

        for (guint i = 0; i < 100; i++) {
            const gchar *const *row = g_ptr_array_index(rows, g_rand_int(random) % rows->len);
            g_autofree gchar *payload = g_strndup(row[4] + 12, strlen(row[4]) - 16);
            const gsize at = 2 + g_rand_int(random) % strlen(payload);
            g_autofree gchar *frame = NULL;
            g_autofree gchar *reply = NULL;

            if (at < strlen(payload))
                payload[at] = "0123456789ABCDEF\0\0\0\0"[g_rand_int(random) % (at % 2 ? 16 : 20)];
            frame = nur_wire(payload);
            reply = tm_test_talk_hex(emulator, frame);
            g_assert_true(g_str_has_prefix(payload, "02") || g_str_has_prefix(reply, "A5"));
        }
    }
}

static void
put_hex(guint8 *memory, const gchar *hex)
{
    g_assert_true(tm_hex_decode(hex, memory, strlen(hex) / 2));
}

/* The notes' exchanges in order, with the tag made to hold what theirs did. */
static void
test_gives_published_replies(void)
{
    static const struct {
        const gchar *command;
        const gchar *reply; /* if its name is not the command's */
        const gchar *epc;
        const gchar *passwords;
    } steps[] = {
        {"an001_ping"},
        {"an001_get_mode"},
        {"an002_setup_set_basic"},
        {"an002_setup_set_inventory"},
        {"an002_store_setup"},
        {"an002_factory_reset"},
        {"an004_clear_id_buffer"},
        {"an005_read_tid_by_epc", "an005_read_tid", "CCDD44303132333400000000"},
        {"an005_read_passwords_by_tid", "an005_read_passwords_zero"},
        {"an005_read_user_unselected", "an005_read_user"},
        {"an005_read_passwords_secured", "an005_read_passwords", "300000000789004000000002",
         "DEADBEEFACDCABBA"},
        {"an_custom_exchange", NULL, "2000020101000000000006DB", "ACDCABBADEADBEEF"},
        {"an006_write_user_by_epc", "an006_write_user"},
        {"an006_write_kill_password", NULL, NULL, "000000000000AABB"},
        {"an004_inventory", "", "CCDD44303132333400000000"},
        {"an004_fetch_ids_at"},
    };
    g_autoptr(GPtrArray) rows = nur_recorded_frames();
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");
    TmSimGen2Tag *tag = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(emulator), 0);

    put_hex(tag->tid, "E280681020000001");
    put_hex(tag->base.user, "01010202030304040505060607070808");
    for (gsize i = 0; rows != NULL && i < G_N_ELEMENTS(steps); i++) {
        const gchar *name = steps[i].reply != NULL ? steps[i].reply : steps[i].command;
        g_autofree gchar *reply = NULL;

        if (steps[i].epc != NULL)
            put_hex(tag->epc + 2 * TM_WORD_EPC, steps[i].epc);
        if (steps[i].passwords != NULL)
            put_hex(tag->reserved, steps[i].passwords);
        reply = tm_test_talk_hex(emulator, nur_find_frame(rows, steps[i].command, ""));
        if (*name != '\0')
            g_assert_cmpstr(reply, ==, nur_find_frame(rows, name, "_reply"));
    }
}

void
add_nur_emulator_tests(void)
{
    g_test_add_func("/emulator/library-connects", test_library_connects);
    g_test_add_func("/emulator/bad-frames", test_bad_frames);
    g_test_add_func("/emulator/setup", test_setup);
    g_test_add_func("/emulator/tag-access", test_tag_access);
    g_test_add_func("/emulator/buffer", test_buffer);
    g_test_add_func("/emulator/buffer-fits-a-frame", test_buffer_fits_a_frame);
    g_test_add_func("/emulator/nur2", test_nur2);
    g_test_add_func("/emulator/permalock-bit-order", test_permalock_bit_order);
    g_test_add_func("/emulator/stored-setup", test_stored_setup);
    g_test_add_func("/emulator/radio", test_radio);
    g_test_add_func("/emulator/makers-commands", test_makers_commands);
    g_test_add_func("/emulator/takes-recorded-frames", test_takes_recorded_frames);
    g_test_add_func("/emulator/survives-changed-frames", test_survives_changed_frames);
    g_test_add_func("/emulator/gives-published-replies", test_gives_published_replies);
}
