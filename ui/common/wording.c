#include "common/wording.h"

#include <glib/gi18n.h>
#include <string.h>

#include "base/clock.h"
#include "base/codepage.h"

/* Messages from below the fronts give their advice in the command line's terms. */
static gchar *
replace_commands(const gchar *message)
{
    static const gchar *const phrases[][2] = {
        {"with --encoding NAME", N_("under “Encoding”")},
        {TM_ENCODING_ADVICE, N_("save the file as UTF-8 or, for an order list, pick its encoding")},
        {"with --sheet NAME", N_("under “Sheet”")},
        {"with --data", N_("under “Order list”")},
        {"give --set", N_("give the value")},
        {"give --scheme", N_("under “Scheme”, pick")},
        {"but --scheme", N_("but “Scheme”")},
        {"with --filter", N_("under “Filter”")},
        {"with --prefix-length", N_("under “Company prefix length”")},
        {"but --prefix-length", N_("but “Company prefix length”")},
        {"with 'tagmill key create'", N_("in the recipe’s editor, under Recipes")},
        {"void them with 'tagmill tag ADDRESS void'",
         N_("have a supervisor void them under Rework")},
        {"run 'tagmill plant init'", N_("press “Set Up” in Settings, under Plant")},
        {"with 'tagmill plant init --admit'", N_("with “Set Up” in Settings, under Plant")},
        {"run 'tagmill plant join --replace'", N_("join with “Replace” in Settings, under Plant")},
        {"run 'tagmill plant join' again", N_("join again in Settings, under Plant")},
        {"join with --replace", N_("join with “Replace”")},
        {"run 'tagmill plant trust'", N_("a supervisor can use them in Settings, under Plant")},
        {"'tagmill plant clashes' lists them", N_("Settings lists them, under Plant")},
        {"after 'tagmill plant acknowledge'", N_("after a supervisor acknowledges it there")},
        {"or with 'tagmill plant sync'", N_("or while this window is open")},
    };
    GString *text = g_string_new(message);

    for (gsize i = 0; i < G_N_ELEMENTS(phrases); i++)
        g_string_replace(text, phrases[i][0], _(phrases[i][1]), 0);
    return g_string_free(text, FALSE);
}

gchar *
tm_wording_sentences(const gchar *message)
{
    g_autofree gchar *valid = g_utf8_make_valid(message != NULL ? message : "", -1);
    gchar *text = replace_commands(valid);

    for (gchar *line = text; *line != '\0'; line += strspn(line, "\n")) {
        if (line[strspn(line, G_CSET_a_2_z)] == ' ')
            *line = g_ascii_toupper(*line);
        line += strcspn(line, "\n");
    }
    return text;
}

gchar *
tm_wording_title(const gchar *name)
{
    static const gchar *const acronyms[] = {
        "afi", "crc", "dsfid", "eas", "epc", "gpio", "gtin", "id",  "nxp", "pc",
        "qt",  "rf",  "rssi",  "rx",  "tid", "tx",   "uid",  "uri", "usb", NULL,
    };
    g_auto(GStrv) words = g_strsplit_set(*name != '\0' ? _(name) : "", " -", -1);
    gchar *title = NULL;

    for (gsize i = 0; words[i] != NULL; i++) {
        const gboolean is_acronym = g_strv_contains(acronyms, words[i]);

        for (gchar *at = words[i]; is_acronym && *at != '\0'; at++)
            *at = g_ascii_toupper(*at);
    }
    title = g_strjoinv(" ", words);
    *title = g_ascii_toupper(*title);
    return title;
}

gchar *
tm_wording_lines(const GPtrArray *lines)
{
    GString *text = g_string_new(NULL);

    for (guint i = 0; lines != NULL && i < lines->len; i++)
        g_string_append_printf(text, "%s%s", i > 0 ? "\n" : "",
                               (const gchar *)g_ptr_array_index(lines, i));
    return g_string_free(text, FALSE);
}

gchar *
tm_wording_number(guint64 number)
{
    return g_strdup_printf("%'" G_GUINT64_FORMAT, number);
}

gchar *
tm_wording_time(gint64 time_us)
{
    return tm_time_format_as(time_us, "%F %T");
}

gchar *
tm_wording_minute(gint64 time_us)
{
    return tm_time_format_as(time_us, "%F %R");
}

const gchar *
tm_wording_role(TmRole role)
{
    static const gchar *const titles[] = {N_("Operator"), N_("Supervisor"), N_("Engineer")};

    G_STATIC_ASSERT(G_N_ELEMENTS(titles) == TM_N_ROLES);
    return _(titles[role]);
}
