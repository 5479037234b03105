#include "reader/nur-wire.h"

#include "sim/gen2-tag.h"

static void
append_frame(GString *hex, guint flags, const gchar *text)
{
    g_autoptr(GByteArray) payload = tm_test_hex(text);
    const guint length = payload->len + 2;
    guint crc = 0xFFFF;

    for (guint bit = 0; bit < 8 * payload->len; bit++) {
        const guint in = (guint)payload->data[bit / 8] >> (7 - bit % 8) & 1;

        crc = (crc << 1 & 0xFFFF) ^ (crc >> 15 != in ? 0x1021 : 0);
    }
    g_string_append_printf(hex, "A5%02X%02X%02X00%02X", length & 0xFF, length >> 8, flags,
                           0x5A ^ (length & 0xFF) ^ length >> 8 ^ flags);
    tm_hex_append(hex, payload->data, payload->len);
    g_string_append_printf(hex, "%02X%02X", crc & 0xFF, crc >> 8);
}

gchar *
nur_wire(const gchar *text)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", -1);
    g_autoptr(GString) bare = g_string_new(NULL);
    GString *hex = g_string_new(NULL);

    for (gsize i = 0; parts[i] != NULL; i++) {
        g_string_replace(g_string_assign(bare, parts[i]), " ", "", 0);
        if (bare->str[0] == '=')
            g_string_append(hex, bare->str + 1);
        else if (bare->len > 0 && bare->str[1] == ':')
            append_frame(hex, (guint)g_ascii_digit_value(bare->str[0]), bare->str + 2);
        else if (bare->len > 0)
            append_frame(hex, 0, bare->str);
    }
    return g_string_free(hex, FALSE);
}

GPtrArray *
nur_recorded_frames(void)
{
    return tm_test_shared_table("vectors/nur-frames.tsv");
}

const gchar *
nur_find_frame(GPtrArray *rows, const gchar *name, const gchar *suffix)
{
    g_autofree gchar *whole = g_strconcat(name, suffix, NULL);

    for (guint i = 0; i < rows->len; i++) {
        const gchar *const *row = g_ptr_array_index(rows, i);

        if (g_str_equal(row[0], whole))
            return row[4];
    }
    g_error("no frame is called %s", whole);
}

gchar *
nur_do(TmReader *reader, const gchar *line, GError **error)
{
    g_auto(GStrv) words = g_strsplit(line, " ", -1);
    g_autoptr(TmTable) table =
        tm_reader_do(reader, words[0], (const gchar *const *)words + 1, error);
    GString *text = table != NULL ? g_string_new(NULL) : NULL;

    for (guint i = 0; text != NULL && i < table->rows->len; i++) {
        g_autofree gchar *row = g_strjoinv(" ", g_ptr_array_index(table->rows, i));

        g_string_append_printf(text, "%s;", g_strchomp(row));
    }
    return text != NULL ? g_string_free(text, FALSE) : NULL;
}

void
assert_action(TmReader *reader, const gchar *line, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = nur_do(reader, line, &error);

    g_assert_no_error(error);
    g_assert_cmpstr(text, ==, expected);
}

Scripted
scripted_new(void)
{
    Scripted self = {tm_test_script_new()};

    self.reader = tm_test_script_new_reader(self.script, "nur", "");
    g_assert_true(tm_tag_id_parse(TID, &self.open.id, NULL));
    self.secured = (TmTarget){self.open.id, PASSWORD};
    return self;
}

void
scripted_clear(Scripted *self)
{
    tm_test_script_finish(self->script);
    g_clear_object(&self->reader);
    g_clear_object(&self->script);
}

void
expect(Scripted *self, const gchar *command, const gchar *reply)
{
    g_autofree gchar *command_hex = nur_wire(command);
    g_autofree gchar *reply_hex = nur_wire(reply);

    tm_test_script_add_hex(self->script, command_hex, reply_hex);
}

void
expect_mark(Scripted *self, gboolean is_first, const gchar *before, const gchar *last_field)
{
    g_autofree gchar *command =
        g_strdup_printf("22 %02X %s", ++self->marks, is_first ? "020000" : "001000");
    g_autofree gchar *reply =
        g_strdup_printf("%s, 22 00 %s 00 %s", before, command + 3, last_field);

    expect(self, command, *last_field != '\0' ? reply : before);
}

void
expect_connect(Scripted *self, guint module_type, const gchar *firmware)
{
    g_autofree gchar *info =
        g_strdup_printf("0900 01494452 02 5331 00 04 53544958 00 00 %s 41 05001001", firmware);
    g_autofree gchar *capabilities = g_strdup_printf(
        "0B00 26000000 CF810F00 00000000 1B000000 01000000 F401 1400 B802 0100 0000 0200 %02X00",
        module_type);

    expect(self, "=A5030000005901D1F1", "=A5060000005C01004F4B2916");
    expect(self, "=A503000000590474A1", "=A5050000005F040041B948");
    expect(self, "=A503000000590E3E00", "0E00");
    expect(self, "=A5030000005909D970", info);
    expect(self, "=A503000000590B9B50", capabilities);
    /* Pins 0 and 1 are outputs, 2 drives a beeper, and 3 is an input. */
    expect(self, "=A503000000590F1F10", "0F00 0F 01000000 01000000 01040000 01010000");
    expect(self, "22 E0F03F00 00 00 00 00000000 00 FF 0000 0000 0000 6400 C800 C800 C800", "2200");
    expect(self, "22 00080000", "2200 00080000 00");
}

Scripted
scripted_connect_to(guint module_type, const gchar *firmware)
{
    Scripted self = scripted_new();

    expect_mark(&self, TRUE, "", "F401");
    expect_connect(&self, module_type, firmware);
    assert_works(tm_reader_connect(self.reader, NULL, &error));
    return self;
}

void
assert_answers(TmEmulator *emulator, const gchar *command, const gchar *reply)
{
    g_autofree gchar *sent = nur_wire(command);
    g_autofree gchar *expected = nur_wire(reply);
    g_autofree gchar *actual = tm_test_talk_hex(emulator, sent);

    if (!g_str_equal(actual, expected))
        g_error("to %s the emulator answered %s, not %s", command, actual, expected);
}

TmEmulator *
nur_emulator_new(const gchar *options)
{
    g_autofree gchar *all = g_strconcat("chip=monza-4qt&", options, NULL);
    TmEmulator *emulator = tm_test_emulator_new("nur", all);
    TmSimGen2Tag *tag = (TmSimGen2Tag *)tm_sim_line_get_tag(tm_emulator_get_line(emulator), 0);

    g_assert_true(tm_hex_decode(TID, tag->tid, strlen(TID) / 2));
    /* -44 dBm. */
    tag->base.quirk = 0;
    return emulator;
}
