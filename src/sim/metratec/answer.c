/* An answer's lines, with the prefixes that precommands ask for and the link checksum. */
#include "sim/metratec/emulator-private.h"

#include <string.h>

#include "base/crc.h"
#include "base/hex.h"

/* A long answer starts on its way before its end is known. */
#define BURST_BYTES 128
#define CLEAR_ALL_FIRMWARE 314

static void
flush(TmMetratecEmulator *self)
{
    tm_emulator_send(TM_EMULATOR(self), (const guint8 *)self->answer->str, self->answer->len);
    g_string_truncate(self->answer, 0);
}

static void
append_counter(GString *answer, const MetraSimState *state)
{
    if (state->counter_base > 0)
        g_string_append_printf(answer, state->counter_base == 16 ? "%0*X " : "%0*u ",
                               (gint)state->counter_digits, state->counter);
}

void
metra_sim_say(TmMetratecEmulator *self, const gchar *format, ...)
{
    const MetraSimState *state = &self->state;
    const gchar *prefix = *state->single_prefix != '\0' ? state->single_prefix : state->prefix;
    GString *answer = self->answer;
    va_list args;

    if (self->is_muted)
        return;
    if (answer->len > BURST_BYTES)
        flush(self);

    const gsize start = answer->len;

    if (state->counter_is_first)
        append_counter(answer, state);
    if (*prefix != '\0')
        g_string_append_printf(answer, "%s ", prefix);
    if (!state->counter_is_first)
        append_counter(answer, state);
    va_start(args, format);
    g_string_append_vprintf(answer, format, args);
    va_end(args);
    if (state->has_crc) {
        g_string_append_c(answer, ' ');
        g_string_append_printf(
            answer, "%04X", tm_crc16_lsb((const guint8 *)answer->str + start, answer->len - start));
    }
    g_string_append_c(answer, '\r');
    self->has_answered = TRUE;
}

void
metra_sim_say_hex(TmMetratecEmulator *self, const guint8 *data, gsize length)
{
    g_autofree gchar *hex = tm_hex_encode(data, length);

    metra_sim_say(self, "%s", hex);
}

void
metra_sim_end_answer(TmMetratecEmulator *self)
{
    MetraSimState *state = &self->state;

    if (self->has_answered && state->has_frames)
        g_string_append_c(self->answer, '\n');
    if (self->has_answered && state->counter_base > 0)
        state->counter = (state->counter + 1) % (state->counter_digits == 1
                                                     ? state->counter_base
                                                     : state->counter_base * state->counter_base);
    self->has_answered = FALSE;
    state->single_prefix[0] = '\0';
    flush(self);
}

static gboolean
set_prefix(gchar *prefix, const gchar *text)
{
    if (strlen(text) > METRA_SIM_MAX_PREFIX)
        return FALSE;
    g_strlcpy(prefix, text, METRA_SIM_MAX_PREFIX + 1);
    return TRUE;
}

static gboolean
set_counter(MetraSimState *state, const gchar *format)
{
    MetraSimArgs args = {.rest = format};
    const gint choice = metra_sim_take_any(&args, "0 D1 D2 H1 H2");

    if (choice < 0)
        return FALSE;
    state->counter_base = choice == 0 ? 0 : format[0] == 'D' ? 10 : 16;
    state->counter_digits = choice % 2 == 1 ? 1 : 2;
    state->counter = 0;
    state->counter_is_first = *state->prefix == '\0';
    return TRUE;
}

static gboolean
obey_precommand(TmMetratecEmulator *self, const gchar *text)
{
    MetraSimState *state = &self->state;

    if (*text == '\0')
        return self->model->firmware >= CLEAR_ALL_FIRMWARE && set_prefix(state->prefix, "") &&
               set_counter(state, "0");
    if (g_str_has_prefix(text, "SP"))
        return set_prefix(state->single_prefix, text + 2);
    if (*text == 'P')
        return set_prefix(state->prefix, text + 1);
    return *text == 'C' && set_counter(state, text + 1);
}

const gchar *
metra_sim_take_prefixes(TmMetratecEmulator *self, const gchar *line)
{
    while (*line == '#' && (self->model->features & METRA_SIM_COMFORTS) != 0) {
        const gchar *end = strchr(line + 1, '#');
        g_autofree gchar *text = end != NULL ? g_strndup(line + 1, (gsize)(end - line - 1)) : NULL;

        if (text == NULL || !obey_precommand(self, text))
            return NULL;
        line = end + 1;
    }
    return line;
}
