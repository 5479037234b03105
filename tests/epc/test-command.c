#include "epc/suites.h"
#include "support/program.h"
#include "support/support.h"

#define ELEMENTS "(01)09506000134352(21)123"
#define TAG_URI "urn:epc:tag:sgtin-96:1.9506000.013435.123"
#define HEX "30364433400D1EC00000007B"
#define PLUS_HEX "F7109506000134352031EC00"

static void
assert_prints(const gchar *const *args, const gchar *input, gint status, const gchar *expected)
{
    g_autoptr(TmTestRun) run = tm_test_run(args, input);

    tm_assert_status(run, status);
    g_assert_cmpstr(run->out, ==, expected);
    g_assert_cmpstr(run->err, ==, "");
}

static void
test_arguments(void)
{
    assert_prints(TM_ARGS("epc", "encode", "--scheme", "sgtin-96", "--filter", "1",
                          "--prefix-length", "7", ELEMENTS, TAG_URI),
                  NULL, 0, HEX "\n" HEX "\n");
    assert_prints(TM_ARGS("epc", "decode", HEX, PLUS_HEX), NULL, 0, TAG_URI "\n" ELEMENTS "\n");
    assert_prints(TM_ARGS("epc", "decode", "--as", "pure-uri", PLUS_HEX, HEX), NULL, 2,
                  "error: sgtin+ has no EPC URI, only an element string and a Digital Link\n"
                  "urn:epc:id:sgtin:9506000.013435.123\n");
    assert_prints(TM_ARGS("epc", "encode", "urn:epc:id:gi\nd\xFF:1"), NULL, 2,
                  "error: unknown kind of identity 'gi?d\uFFFD'; did you mean 'gid'?\n");
}

static void
test_nothing_is_guessed(void)
{
    g_autoptr(TmTestRun) no_length =
        tm_test_run(TM_ARGS("epc", "encode", "--scheme=sgtin-96", "--filter=1", ELEMENTS), NULL);

    tm_assert_status(no_length, 2);
    tm_assert_contains(no_length->out, "give it with --prefix-length");
    assert_prints(TM_ARGS("epc", "encode", "urn:epc:id:gid:1.2.3", "urn:epc:id:usdod:C42U6.0"),
                  NULL, 2,
                  "350000001000002000000003\n"
                  "error: usdod-96 needs a filter from 0 to 15; give it with --filter\n");
    assert_prints(TM_ARGS("epc", "encode", "--filter=3"),
                  "urn:epc:id:sscc:8858634.0000000000\n"
                  "(01)79521141123453(21)32a/b(17)220630\n"
                  "(00)088586340000000000\n",
                  2,
                  "31761CB02800000000000000\n"
                  "FB342CDE795211411234538566CB0AFC4000\n"
                  "error: the text does not settle the scheme; give --scheme sscc-96 or sscc+\n");
}

static void
test_lines(void)
{
    g_autofree gchar *long_line = g_strnfill(200000, '3');
    g_autofree gchar *input =
        g_strconcat("\uFEFF" HEX "\r\n\r\n", long_line, "\n  " HEX "\t\nXY\n" PLUS_HEX, NULL);

    assert_prints(TM_ARGS("epc", "decode"), input, 2,
                  TAG_URI "\n\nerror: the line is longer than 4096 bytes\n" TAG_URI
                          "\nerror: 'X' is not a hex digit\n" ELEMENTS "\n");
}

static void
test_answers_before_input_ends(void)
{
    g_autoptr(GSubprocess) process = tm_test_spawn(TM_ARGS("epc", "encode"), NULL);
    g_autoptr(TmTestRun) run = NULL;
    gchar answer[sizeof HEX + 1] = "";

    g_assert_true(g_output_stream_write_all(g_subprocess_get_stdin_pipe(process), TAG_URI "\n",
                                            sizeof TAG_URI, NULL, NULL, NULL));
    g_assert_true(g_input_stream_read_all(g_subprocess_get_stdout_pipe(process), answer, sizeof HEX,
                                          NULL, NULL, NULL));
    g_assert_cmpstr(answer, ==, HEX "\n");
    run = tm_test_finish(process, NULL);
    tm_assert_status(run, 0);
}

static void
test_messages(void)
{
    const struct {
        const gchar *const *args;
        gint status;
        const gchar *message;
    } cases[] = {
        {TM_ARGS("epc", "encode", "--scheme=sgtin96", ELEMENTS), 2, "did you mean 'sgtin-96'"},
        {TM_ARGS("epc", "encode", "--prefix-length=13", ELEMENTS), 2, "from 6 to 12"},
        {TM_ARGS("epc", "decode", "--as=uri", HEX), 2, "tag-uri, pure-uri"},
        {TM_ARGS("epc", "decode", "30364433400D1EC00000007BBEEF"), 0, "further data"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmTestRun) run = tm_test_run(cases[i].args, NULL);

        tm_assert_status(run, cases[i].status);
        tm_assert_contains(run->err, cases[i].message);
    }
}

void
add_command_tests(void)
{
    g_test_add_func("/epc/command/arguments", test_arguments);
    g_test_add_func("/epc/command/nothing-is-guessed", test_nothing_is_guessed);
    g_test_add_func("/epc/command/lines", test_lines);
    g_test_add_func("/epc/command/answers-before-input-ends", test_answers_before_input_ends);
    g_test_add_func("/epc/command/messages", test_messages);
}
