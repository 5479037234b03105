/* The DOTR-900 emulator against literal bytes. */
#include "reader/dotr900.h"
#include "sim/gen2-tag.h"

#define HANDSHAKE "\r\n\r\n\r\n\r\n"
#define GREETING "\r\n$>$trigger=1\r\n"
#define OK "ok\r\n$>"
#define TID_A "E2801105200074CF085909AD"
#define TID_B "E2801105200074CF085909AE"
#define BLANK "3400300833B2DDD9014000000000C41E"
#define ID "3400E28011606000020D6842CCCF"
#define RESULT(line, name) "ok\r\n" line "\r\nend=0," name "\r\n$>"
#define NEXT_LABEL "$trigger=0\r\n$trigger=1\r\n"

typedef struct {
    const gchar *name;
    const gchar *options;
    const gchar *steps[20][2]; /* what is sent, and a pattern for the answer */
} Dialogue;

static const Dialogue dialogues[] = {
    {"link",
     "",
     {
         {"ver\r\n", ""},
         {"\r\n\r\n\r\n", GREETING},
         {"\r\n", "$>"},
         {"VE", ""},
         {"R\r\n", "ok,ver=R900 1.8\r\n$>"},
         {"nonsense,1\r\n", "^nonsense,1\r\n$>"},
         {"iparam,,x0A,\r\n", OK},
         {"iparam,4\r\n", "^iparam,4\r\n$>"},
         {"g,iparam\r\n", "ok,0,10,2\r\n$>"},
         {"bye\r\n", "ok\r\n$online=0\r\n"},
         {"ver\r\n", ""},
         {"\r\r\r\r\r\r\r\r", "\r$>$trigger=1\r"},
         {"g,iparam\r", "ok,0,5,2\r$>"},
         {"pause\rmaxp\r", ""},
         {"\r", "ok,30\r$>"},
         {"br.off\r", "ok\r$pwr=0\r"},
         {HANDSHAKE, ""},
     }},
    {"makers-library",
     "",
     {
         {HANDSHAKE, GREETING},
         {"Txc,190,10\r\n", OK},
         {"Txp,-9\r\n", OK},
         {"Br.batt,0\r\n", "ok,100\r\n$>"},
         {"g,bt.vol\r\n", "ok,1\r\n$>"},
         {"I\r\n", "ok\r\n" BLANK "\r\n*"},
         {"s\r\n", "*end=-1,i\r\n$>"},
         {"ireport,1,1\r\n", OK},
         {"M,0,112,1,16,3400300833B2DDD9014000000000,,0\r\n", OK},
         {"I,1,3,0\r\n", RESULT(BLANK ",t=*,s=-4?", "i")},
         {"W,7,1,1,3000E28011606000020D6842CCCF,0x00000000,1,3,0\r\n", RESULT("ok,e=" BLANK, "w")},
         {"R,2,1,1,0,1,3,100\r\n", "ok\r\nend=0,r\r\n$>"},
         {"R,2,1,1,0,1,0,100\r\n", RESULT("3400E280,e=" ID "????", "r")},
         {"w,2,1,2,1234,0,1,0,100\r\n", "^w,2,1,2,1234,0,1,0,100\r\n$>"},
         {"Txp,-20\r\n", OK},
         {"i,1,0,50\r\n", "ok\r\nend=0,i\r\n$>"},
     }},
    {"locks",
     "",
     {
         {HANDSHAKE, GREETING},
         {"w,4,0,0,AABBCCDD11223344,0,1,0,100\r\n", RESULT("ok,e=" BLANK, "w")},
         {"lock,1,,,,,11223344,1,0,100\r\n", RESULT("err_op=15,e=" BLANK, "lock")},
         {"Lock,1,,,,,0x11223344,1,0,100\r\n", RESULT("ok,e=" BLANK, "lock")},
         {"w,1,3,0,1234,0,1,0,100\r\n", RESULT("err_tag=4,e=" BLANK, "w")},
         {"r,1,0,0,0,1,0,100\r\n", RESULT("AABB,e=" BLANK, "r")},
         {"lockperm,4,1,x11223344,1,0,100\r\n", RESULT("ok,e=" BLANK, "lockperm")},
         {"r,1,0,0,0x11223344,1,0,100\r\n", RESULT("err_tag=4,e=" BLANK, "r")},
         {"r,1,3,32,0,1,0,100\r\n", RESULT("err_tag=3,e=" BLANK, "r")},
         {"kill,0,1,0,100\r\n", "^kill,0,1,0,100\r\n$>"},
         {"kill,0xAABBCCDD,1,0,100\r\n", RESULT("ok,e=" BLANK, "kill")},
         {"i,1,0,50\r\n", "ok\r\nend=0,i\r\n$>"},
     }},
    {"select-flag-persists",
     "in-field=2",
     {
         {HANDSHAKE, GREETING},
         {"m,0,96,2,0," TID_A "\r\n", OK},
         {"r,6,2,0,0,0,3,1\r\n", RESULT(TID_A ",e=" BLANK, "r")},
         {"r,6,2,0,0,0,2,1\r\n", RESULT(TID_B ",e=" BLANK, "r")},
         {"m,0,96,2,0," TID_B "\r\n", OK},
         {"i,0,3,1\r\n", RESULT(BLANK "\r\n" BLANK, "i")},
         {"m,0,96,2,0," TID_B ",,0\r\n", OK},
         {"r,6,2,0,0,0,3,1\r\n", RESULT(TID_B ",e=" BLANK, "r")},
     }},
    {"buzzer-and-list",
     "tags=2",
     {
         {HANDSHAKE, GREETING},
         {"br.upl,0,10\r\n", RESULT(BLANK ",c=1,f=*,l=*", "br.upl")},
         {"br.clrlist\r\n", OK},
         {"br.upl\r\n", "ok\r\nend=0,br.upl\r\n$>"},
         {"br.beep,0\r\n", OK},
         {"br.beep,1\r\n", OK},
         {"br.beep,0\r\n", OK NEXT_LABEL},
         {HANDSHAKE, "$>$>$>$>$trigger=1\r\n"},
         {"br.beep,1\r\nbr.beep,0\r\n", OK OK "$trigger=0\r\n"},
     }},
};

static void
test_dialogue(const Dialogue *dialogue)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", dialogue->options);

    for (guint i = 0; i < 2; i++) {
        TmSimGen2Tag *tag = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(emulator), i);

        g_assert_true(tm_hex_decode(i == 0 ? TID_A : TID_B, tag->tid, 12));
    }
    for (gsize i = 0; dialogue->steps[i][0] != NULL; i++) {
        g_autofree gchar *answer = tm_test_talk_text(emulator, dialogue->steps[i][0]);

        if (!g_pattern_match_simple(dialogue->steps[i][1], answer))
            g_assert_cmpstr(answer, ==, dialogue->steps[i][1]);
    }
}

static void
test_endless_line(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", "");
    g_autofree gchar *junk = g_strnfill(5000, 'w');
    g_autofree gchar *answer = NULL;

    g_free(tm_test_talk_text(emulator, HANDSHAKE));
    g_free(tm_test_talk_text(emulator, junk));
    answer = tm_test_talk_text(emulator, "br.off\r\n");
    g_assert_cmpstr(answer, ==, "^?br.off\r\n$>");
}

/* Commands with random parameters, some of them cut off or run together. */
static void
test_survives_junk(void)
{
    static const gchar *const names[] = {"i",    "r",    "w",      "m",       "lock",   "lockperm",
                                         "kill", "g",    "s",      "pause",   "iparam", "txp",
                                         "chs",  "time", "br.upl", "br.beep", "br.vol", "default",
                                         "bye",  "",     HANDSHAKE};
    static const gchar *const values[] = {"",   "0",   "1",         "1",    "2",   "3",   "15",
                                          "-1", "255", "xFFFFFFFF", "ABCD", "chs", "\xFF"};
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", "in-field=2");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree gchar *answer = NULL;

    for (guint i = 0; i < 20000; i++) {
        g_autoptr(GString) line = g_string_new(names[g_rand_int(random) % G_N_ELEMENTS(names)]);

        for (guint left = g_rand_int(random) % 9; left > 0; left--)
            g_string_append_printf(line, ",%s", values[g_rand_int(random) % G_N_ELEMENTS(values)]);
        g_string_append(line, i % 20 == 0 ? "" : i % 3 == 0 ? "\r\ns\r\n" : "\r\n");
        g_free(tm_test_talk_text(emulator, line->str));
    }
    answer = tm_test_talk_text(emulator, HANDSHAKE "s\r\nmaxp\r\n");
    g_assert_true(g_str_has_suffix(answer, "ok,30\r\n$>"));
}

/* Waits as long as the emulator asks to, and returns what it says then. */
static gchar *
hear_next(TmEmulator *emulator)
{
    g_autoptr(GByteArray) output = g_byte_array_new();
    gint64 due = 0;

    while ((due = tm_emulator_poll(emulator, output)) != G_MAXINT64 && output->len == 0)
        g_usleep((gulong)MAX(due - g_get_monotonic_time(), 0));
    return g_strndup(output->len > 0 ? (const gchar *)output->data : "", output->len);
}

static void
test_heartbeat(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", "");
    g_autofree gchar *heard = NULL;

    g_free(tm_test_talk_text(emulator, HANDSHAKE "online,150\r\n"));
    heard = hear_next(emulator);
    g_assert_true(g_str_has_prefix(heard, "$time="));
    while (*heard != '\0') {
        g_free(heard);
        heard = hear_next(emulator);
    }
    g_free(heard);
    heard = tm_test_talk_text(emulator, "ver\r\n");
    g_assert_cmpstr(heard, ==, "");
}

void
add_dotr900_emulator_tests(void)
{
    for (gsize i = 0; i < G_N_ELEMENTS(dialogues); i++) {
        g_autofree gchar *path = g_strconcat("/emulator/", dialogues[i].name, NULL);

        g_test_add_data_func(path, &dialogues[i], (GTestDataFunc)test_dialogue);
    }
    g_test_add_func("/emulator/endless-line", test_endless_line);
    g_test_add_func("/emulator/survives-junk", test_survives_junk);
    g_test_add_func("/emulator/heartbeat", test_heartbeat);
}
