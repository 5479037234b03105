#include "reader/metratec-wire.h"

#include "base/crc.h"

MetraRig
metra_rig_new(const gchar *family, const gchar *options, const gchar *id)
{
    MetraRig rig = {tm_test_script_new()};

    rig.reader = tm_test_script_new_reader(rig.script, family, options);
    assert_works(tm_tag_id_parse(id, &rig.target.id, &error));
    return rig;
}

void
metra_rig_clear(MetraRig *rig)
{
    tm_test_script_finish(rig->script);
    g_clear_object(&rig->reader);
    g_clear_object(&rig->script);
}

static gchar *
frame(const gchar *text, const gchar *ending)
{
    g_auto(GStrv) lines = g_strsplit(text, " / ", -1);
    GString *bytes = g_string_new(NULL);

    for (gsize i = 0; lines[i] != NULL; i++) {
        g_autofree gchar *line = g_strconcat(lines[i], " ", NULL);

        g_string_append_printf(bytes, "%s%04X\r", line,
                               tm_crc16_lsb((const guint8 *)line, strlen(line)));
    }
    return g_string_free(g_string_append(bytes, ending), FALSE);
}

void
metra_expect_raw(MetraRig *rig, const gchar *command, const gchar *reply)
{
    tm_test_script_add_text(rig->script, command, reply);
}

void
metra_expect_bytes(MetraRig *rig, const gchar *command, const gchar *reply)
{
    g_autofree gchar *sent = frame(command, "");

    metra_expect_raw(rig, sent, reply);
}

void
metra_expect(MetraRig *rig, const gchar *command, const gchar *reply)
{
    g_autofree gchar *received = frame(reply, *reply != '\0' ? "\n" : "");

    metra_expect_bytes(rig, command, received);
}

void
metra_expect_oks(MetraRig *rig, const gchar *commands)
{
    g_auto(GStrv) each = g_strsplit(commands, " / ", -1);

    for (gsize i = 0; each[i] != NULL; i++)
        metra_expect_bytes(rig, each[i], "OK! 9356\r\n");
}

void
metra_expect_greeting(MetraRig *rig, const gchar *revision)
{
    metra_expect_raw(rig, "COF 4F5E\r", "OK!\r");
    metra_expect_raw(rig, "EOF\r", "OK!\r\n");
    metra_expect_raw(rig, "CON 819E\r", "OK! 9356\r\n");
    metra_expect(rig, "REV", revision);
}

void
metra_assert_setting(TmReader *reader, const gchar *name, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = tm_reader_get_setting(reader, name, &error);

    g_assert_no_error(error);
    g_assert_cmpstr(text, ==, expected);
}

void
metra_assert_bytes(TmEmulator *emulator, const gchar *sent, const gchar *expected)
{
    g_autofree gchar *answer = tm_test_talk_text(emulator, sent);

    if (!g_pattern_match_simple(expected, answer))
        g_error("%s got %s, not %s", g_strescape(sent, NULL), g_strescape(answer, NULL),
                g_strescape(expected, NULL));
}

void
metra_assert_turns(TmEmulator *emulator, ...)
{
    const gchar *text = NULL;
    va_list args;

    va_start(args, emulator);
    while ((text = va_arg(args, const gchar *)) != NULL) {
        g_auto(GStrv) lines = g_strsplit(va_arg(args, const gchar *), " / ", -1);
        g_autofree gchar *joined = g_strjoinv("\r", lines);
        g_autofree gchar *expected = g_strconcat(joined, lines[0] != NULL ? "\r" : "", NULL);
        g_autofree gchar *command = g_strconcat(text, "\r", NULL);

        metra_assert_bytes(emulator, command, expected);
    }
    va_end(args);
}

void
metra_meddle(TmEndpoint *endpoint, const gchar *commands)
{
    g_free(tm_test_talk_text(tm_sim_server_lock(endpoint->server), commands));
    tm_sim_server_unlock(endpoint->server);
}
