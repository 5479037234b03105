/* Finding out who is there, whatever another program left switched on: a repeated command,
 * standby, the link checksum, answer prefixes. Until that is done replies have no known end, so
 * each step waits for one line that it knows and skips the rest. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/error.h"

#define WAKE_ROUNDS 6
#define STEP_ATTEMPTS 3
#define VERSION_DIGITS 8

/* The Dwarf and QR modules have eight pins that work either way. Four are taken as inputs and four
 * as outputs, so that no pin can be driven against a sensor. */
static const MetratecModel models[] = {
    {"PULSAR_MX", "PulsarMX", TM_AIR_GEN2, 2, 4, .reflection_gain = 7},
    {"DESKID_UHF", "DeskID UHF", TM_AIR_GEN2, .reflection_gain = 10},
    {"DWARFG2", "DwarfG2", TM_AIR_GEN2, 4, 4, 4, .reflection_gain = 2},
    {"DWARFG2_XR", "DwarfG2 XR", TM_AIR_GEN2, 4, 4, 4},
    {"DWARFG2_MINI", "DwarfG2 Mini", TM_AIR_GEN2, 4, 4, 4, .is_cut_down = TRUE},
    {"QUASAR_MX", "QuasarMX", TM_AIR_ISO15693, 2, 4},
    {"QUASARLR", "QuasarLR", TM_AIR_ISO15693, 2, 4},
    {"DESKID_ISO", "DeskID ISO", TM_AIR_ISO15693},
    {"DWARF15", "Dwarf15", TM_AIR_ISO15693, 4, 4, 4},
    {"QR15", "QR15", TM_AIR_ISO15693, 4, 4, 4},
    {"QR15_V2", "QR15 V2", TM_AIR_ISO15693, 4, 4, 4, .firmware_offset = 210},
    {"DMI15", "DMI15", TM_AIR_ISO15693, .firmware_offset = 210},
    {"RR15", "RR15", TM_AIR_ISO15693, .firmware_offset = 210},
};

/* Gets the first line that fits `answers`; an empty one if none comes. Only the link can fail. */
static gboolean
probe(TmMetratec *self, const gchar *command, gboolean with_crc, const gchar *answers,
      MetratecLine *line, GError **error)
{
    const gint64 deadline = tm_reader_reply_deadline(TM_READER(self), 0);
    g_autoptr(GError) cause = NULL;

    if (!metratec_send(self, command, with_crc, FALSE, error))
        return FALSE;
    for (guint i = 0;
         i < METRATEC_MAX_LINES && metratec_read_line(self, deadline, NULL, line, &cause); i++) {
        if (line->kind == METRATEC_LINE_TEXT && metratec_matches(line->text, answers))
            return TRUE;
    }
    line->text[0] = '\0';
    line->had_crc = FALSE;
    return cause == NULL || tm_reader_is_timeout(cause) || tm_fail_with(error, &cause);
}

static gboolean
fail_unanswered(const gchar *command, GError **error)
{
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN, "no proper answer to %s", command);
}

static gboolean
insist(TmMetratec *self, const gchar *command, gboolean with_crc, const gchar *answers,
       MetratecLine *line, GError **error)
{
    for (guint attempt = 0; attempt < STEP_ATTEMPTS; attempt++) {
        if (!probe(self, command, with_crc, answers, line, error))
            return FALSE;
        if (line->text[0] != '\0')
            return TRUE;
    }
    return fail_unanswered(command, error);
}

gboolean
metratec_try(TmMetratec *self, const gchar *command, gboolean with_crc)
{
    MetratecLine line;

    return probe(self, command, with_crc, "*OK!|NOS|UPA|UCO|NSS", &line, NULL) &&
           line.text[0] != '\0';
}

static gboolean
fail_silent(GError **error)
{
    return tm_fail(error, TM_LINK_ERROR, TM_LINK_ERROR_LOST,
                   "no metraTec reader answers; check its power, the port and the baud rate");
}

static gboolean
wake(TmMetratec *self, GError **error)
{
    static const gchar answers[] = "*GMO|*DNS|*BRA|*NCM|*CCE";
    MetratecLine line;

    if (!probe(self, "WAK", FALSE, answers, &line, error))
        return FALSE;
    return !metratec_matches(line.text, "|*CCE") || probe(self, "WAK", TRUE, answers, &line, error);
}

static gboolean
get_attention(TmMetratec *self, gboolean *has_prefix, GError **error)
{
    gboolean with_crc = FALSE;
    MetratecLine line;

    for (guint round = 0; round < WAKE_ROUNDS; round++) {
        self->heard_us = 0;
        if (!probe(self, "BRK", with_crc, "*NCM|*BRA|*CCE|*UPA|*UCO", &line, error))
            return FALSE;
        if (metratec_matches(line.text, "*NCM|*BRA")) {
            *has_prefix = strchr(line.text, ' ') != NULL;
            return TRUE;
        }
        with_crc = g_str_has_suffix(line.text, "CCE");
        if (line.text[0] == '\0' && !wake(self, error))
            return FALSE;
        if (self->heard_us == 0)
            break;
    }
    return fail_silent(error);
}

static gboolean
clear_prefixes(TmMetratec *self, GError **error)
{
    /* The text, the counter, and both as firmware 3.14 has it. */
    static const gchar *const commands[] = {"#P#BRK", "#C0#BRK", "##BRK"};
    MetratecLine line;

    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (!insist(self, commands[i], FALSE, "*NCM|*PFE|*UCO", &line, error))
            return FALSE;
        if (g_str_equal(line.text, "NCM"))
            return TRUE;
    }
    return fail_unanswered("clearing the answer prefix", error);
}

/* The name is padded to 15 or 16 characters, so the line is taken apart from the right. */
static gboolean
take_revision(TmMetratec *self, gchar *text, TmReaderInfo *info, GError **error)
{
    gchar *version = text + strlen(text) - VERSION_DIGITS;
    /* A test build has a letter in place of the first digit. */
    const gchar *digits = version + (g_ascii_isdigit(version[4]) ? 4 : 5);
    const gchar *name = NULL;
    guint64 firmware = 0;

    if (!g_ascii_string_to_unsigned(digits, 10, 0, 9999, &firmware, NULL))
        return fail_unanswered("REV", error);
    version[0] = '\0';
    name = strrchr(g_strchomp(text), ' ');
    name = name != NULL ? name + 1 : text;
    for (gsize i = 0; i < G_N_ELEMENTS(models); i++) {
        if (g_ascii_strcasecmp(name, models[i].name) != 0)
            continue;
        if (models[i].air != TM_METRATEC_GET_CLASS(self)->air)
            return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                           "this is a %s; address it as metratec-%s", models[i].title,
                           models[i].air == TM_AIR_GEN2 ? "uhf" : "hf");
        self->model = &models[i];
        self->firmware = (guint)firmware + models[i].firmware_offset;
        g_strlcpy(info->model, models[i].title, sizeof info->model);
        g_snprintf(info->firmware, sizeof info->firmware, "%u.%02u", (guint)firmware / 100,
                   (guint)firmware % 100);
        info->air = models[i].air;
        return TRUE;
    }
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                   "the metraTec reader '%.20s' is not one that this driver knows", name);
}

static void
forget_link_state(TmMetratec *self)
{
    g_byte_array_set_size(self->input, 0);
    self->is_set_up = self->has_crc = self->is_asleep = self->follows_notice = FALSE;
    self->inputs = self->polled_inputs = 0;
    self->has_line_outputs = self->has_multiplexer = FALSE;
    self->heartbeat_s = 0;
}

gboolean
metratec_identify(TmReader *reader, TmReaderInfo *info, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    MetratecLine line = {0};

    forget_link_state(self);
    /* The first may be spoilt by bytes that the reader already held. */
    for (guint attempt = 0; attempt < STEP_ATTEMPTS; attempt++) {
        const gboolean with_crc = g_str_has_suffix(line.text, "CCE");

        if (!probe(self, "REV", with_crc, METRATEC_REVISION "|*CCE|*UCO", &line, error))
            return FALSE;
        if (metratec_matches(line.text, METRATEC_REVISION))
            return take_revision(self, line.text, info, error);
        if (line.text[0] == '\0')
            break;
    }
    return fail_silent(error);
}

gboolean
metratec_set_link_crc(TmMetratec *self, gboolean on, GError **error)
{
    MetratecLine line;

    self->is_set_up = FALSE;
    /* With their checksums, these two work whether or not checksums are on. */
    if (!insist(self, on ? "CON" : "COF", TRUE, "OK!", &line, error))
        return FALSE;
    self->has_crc = on;
    self->is_set_up = TRUE;
    /* A step that had to be repeated may yet be answered twice. */
    self->is_in_step = FALSE;
    return TRUE;
}

gboolean
metratec_shake_hands(TmMetratec *self, TmReaderInfo *info, GError **error)
{
    gboolean has_prefix = FALSE;
    MetratecLine line;

    forget_link_state(self);
    return get_attention(self, &has_prefix, error) &&
           insist(self, "COF", TRUE, "*OK!", &line, error) &&
           (!has_prefix || clear_prefixes(self, error)) &&
           insist(self, "EOF", FALSE, "OK!", &line, error) &&
           metratec_set_link_crc(self, TRUE, error) &&
           insist(self, "REV", TRUE, METRATEC_REVISION, &line, error) &&
           (line.had_crc || fail_unanswered("REV", error)) &&
           take_revision(self, line.text, info, error);
}
