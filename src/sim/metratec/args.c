/* Taking a command's words one by one, with the firmware's error codes. */
#include "sim/metratec/emulator-private.h"

#include <string.h>

#define HEX_DIGITS "0123456789ABCDEF"

gboolean
metra_sim_has_more(const MetraSimArgs *args)
{
    return args->error == NULL && *args->rest != '\0';
}

void
metra_sim_refuse(MetraSimArgs *args, const gchar *code)
{
    if (args->error == NULL)
        args->error = code;
}

static gsize
measure_word(const gchar *text)
{
    return strcspn(text, " ");
}

static const gchar *
skip_word(const gchar *text)
{
    const gchar *end = text + measure_word(text);

    return *end == ' ' ? end + 1 : end;
}

gint
metra_sim_take_any(MetraSimArgs *args, const gchar *choices)
{
    const gsize length = measure_word(args->rest);
    gint index = 0;

    for (const gchar *at = choices; *at != '\0'; at = skip_word(at), index++) {
        if (measure_word(at) == length && memcmp(at, args->rest, length) == 0) {
            args->rest = skip_word(args->rest);
            return index;
        }
    }
    return -1;
}

gboolean
metra_sim_take(MetraSimArgs *args, const gchar *word)
{
    return metra_sim_take_any(args, word) == 0;
}

guint
metra_sim_choose(MetraSimArgs *args, const gchar *choices)
{
    const gint index = metra_sim_take_any(args, choices);

    if (index < 0)
        metra_sim_refuse(args, "UPA");
    return (guint)MAX(index, 0);
}

static gint64
take_number(MetraSimArgs *args, guint base, gint64 min, gint64 max)
{
    g_autofree gchar *word = g_strndup(args->rest, measure_word(args->rest));
    g_autoptr(GError) error = NULL;
    gint64 number = min;

    args->rest = skip_word(args->rest);
    if (*word == '\0')
        metra_sim_refuse(args, "UPA");
    else if (g_ascii_string_to_signed(word, base, min, max, &number, &error))
        return number;
    else if (error->code == G_NUMBER_PARSER_ERROR_OUT_OF_BOUNDS)
        metra_sim_refuse(args, "NOR");
    else
        metra_sim_refuse(args, base == 16 ? "EHX" : "EDX");
    return min;
}

gint
metra_sim_decimal(MetraSimArgs *args, gint min, gint max)
{
    return (gint)take_number(args, 10, min, max);
}

guint32
metra_sim_hex(MetraSimArgs *args, guint32 max)
{
    return (guint32)take_number(args, 16, 0, max);
}

gsize
metra_sim_digits(MetraSimArgs *args, guint8 *data, gsize size)
{
    const gchar *word = args->rest;
    const gsize digits = measure_word(word);

    args->rest = skip_word(word);
    if (digits == 0)
        metra_sim_refuse(args, "UPA");
    if (strspn(word, HEX_DIGITS) != digits)
        metra_sim_refuse(args, "EHX");
    if (digits > 2 * size)
        metra_sim_refuse(args, "WDL");
    if (args->error != NULL)
        return 0;
    for (gsize i = 0; i < digits; i++) {
        const gint digit = g_ascii_xdigit_value(word[i]);

        data[i / 2] = (guint8)(i % 2 == 0 ? digit << 4 : data[i / 2] | digit);
    }
    return digits;
}

gboolean
metra_sim_is_done(MetraSimArgs *args)
{
    if (*args->rest != '\0')
        metra_sim_refuse(args, "UPA");
    return args->error == NULL;
}
