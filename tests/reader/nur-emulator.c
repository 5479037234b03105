/* The emulator against literal bytes. Whole frames are from Nordic ID's library and application
 * notes. */
#include "reader/nur-wire.h"

#define FACTORY_EPC "300833B2DDD9014000000000"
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

static void
test_left_in_a_mess(void)
{
    /* Data-only reads of user memory, a tag in the buffer, and filters that hide every tag. */
    static const gchar *const commands[] = {"41 01 01 03 02000000 04", "31",
                                            "22 40600200 02 01 08 F6FF"};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", "chip=monza-4qt");
    const TmTagId id = tm_test_tag_id(endpoint, 1);
    g_autoptr(GArray) tags = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        g_autofree gchar *reply = tm_reader_console(endpoint->reader, commands[i], NULL);

        g_assert_true(g_str_has_prefix(reply + 2, " 00"));
    }
    tm_sim_line_move_to(tm_emulator_get_line(tm_sim_server_lock(endpoint->server)), 1);
    tm_sim_server_unlock(endpoint->server);
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    assert_works(tm_reader_inventory(endpoint->reader, 6, tags, &error));
    g_assert_cmpuint(tags->len, ==, 1);
    g_assert_true(tm_tag_id_equal(&g_array_index(tags, TmSighting, 0).id, &id));
}

void
add_nur_emulator_tests(void)
{
    g_test_add_func("/emulator/library-connects", test_library_connects);
    g_test_add_func("/emulator/bad-frames", test_bad_frames);
    g_test_add_func("/emulator/setup", test_setup);
    g_test_add_func("/emulator/tag-access", test_tag_access);
    g_test_add_func("/emulator/buffer", test_buffer);
    g_test_add_func("/emulator/left-in-a-mess", test_left_in_a_mess);
}
