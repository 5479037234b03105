#include "sim/options.h"

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"

#define DEFAULT_TAGS 10000
#define MAX_TAGS 10000000
#define MAX_IN_FIELD 2000
#define HOUR_MS 3600000

const gchar *const tm_fault_names[] = {
    "dead",
    "weak",
    "bad-cell",
    "leave",
    "neighbour",
    "prelocked",
    "wrong-chip",
    "bad-user-cell",
    "bad-password-cell",
    "bad-lock",
    "lost-reply",
    "noise",
    "reset",
    NULL,
};

typedef enum {
    OPTION_MODEL,
    OPTION_CHIP,
    OPTION_DUMP,
    OPTION_TAGS,
    OPTION_SEED,
    OPTION_IN_FIELD,
    OPTION_ADVANCE,
    OPTION_GAP,
    OPTION_TIMING,
    OPTION_ACCESS_PASSWORD,
    OPTION_KILL_PASSWORD,
    OPTION_FAULT,
} Option;

static const gchar *const option_names[] = {
    "model",         "chip",    "dump", "tags",   "seed",
    "in-field",      "advance", "gap",  "timing", "access-password",
    "kill-password", "fault",   NULL,
};

void
tm_sim_options_init(TmSimOptions *options)
{
    *options = (TmSimOptions){
        .n_tags = DEFAULT_TAGS,
        .seed = g_random_int(),
        .in_field = 1,
        .real_timing = TRUE,
    };
}

void
tm_sim_options_clear(TmSimOptions *options)
{
    g_clear_pointer(&options->model, g_free);
    g_clear_pointer(&options->chips, g_free);
    g_clear_pointer(&options->dump, g_free);
}

gboolean
tm_sim_options_has(const gchar *name)
{
    return g_strv_contains(option_names, name) || g_strv_contains(tm_fault_names, name);
}

static gboolean
replace(gchar **text, const gchar *value)
{
    g_free(*text);
    *text = g_strdup(value);
    return TRUE;
}

static gboolean
set_advance(TmSimOptions *options, const gchar *value, GError **error)
{
    static const gchar *const names[] = {"signal", "never", NULL};

    options->advance = TM_ADVANCE_ON_TIMER;
    return tm_parse_choice(value, names, &options->advance, NULL) ||
           tm_parse_uint(value, 1, HOUR_MS, &options->advance_ms, NULL) ||
           tm_refuse(error, "'%s' is not signal, never or a number of milliseconds", value);
}

static gboolean
set_timing(TmSimOptions *options, const gchar *value, GError **error)
{
    static const gchar *const names[] = {"real", "none", NULL};
    guint index = 0;

    if (!tm_parse_choice(value, names, &index, error))
        return FALSE;
    options->real_timing = index == 0;
    return TRUE;
}

static gboolean
set_fault(TmSimOptions *options, const gchar *name, const gchar *rate, GError **error)
{
    guint fault = 0;

    return tm_parse_choice(name, tm_fault_names, &fault, error) &&
           tm_parse_double(rate, 0, 1, &options->fault_rates[fault], error);
}

static gboolean
set_fault_pair(TmSimOptions *options, const gchar *value, GError **error)
{
    g_auto(GStrv) pair = g_strsplit(value, "=", 2);

    if (g_strv_length(pair) != 2)
        return tm_refuse(error, "'%s' is not NAME=RATE, such as dead=0.02", value);
    return set_fault(options, pair[0], pair[1], error);
}

static gboolean
set_option(TmSimOptions *options, Option option, const gchar *value, GError **error)
{
    switch (option) {
    case OPTION_MODEL:
        return replace(&options->model, value);
    case OPTION_CHIP:
        return replace(&options->chips, value);
    case OPTION_DUMP:
        return replace(&options->dump, value);
    case OPTION_TAGS:
        return tm_parse_uint(value, 0, MAX_TAGS, &options->n_tags, error);
    case OPTION_SEED:
        return tm_parse_uint(value, 0, G_MAXUINT32, &options->seed, error);
    case OPTION_IN_FIELD:
        return tm_parse_uint(value, 1, MAX_IN_FIELD, &options->in_field, error);
    case OPTION_ADVANCE:
        return set_advance(options, value, error);
    case OPTION_GAP:
        return tm_parse_uint(value, 0, HOUR_MS, &options->gap_ms, error);
    case OPTION_TIMING:
        return set_timing(options, value, error);
    case OPTION_ACCESS_PASSWORD:
        return tm_hex_parse_u32(value, &options->access_password, error);
    case OPTION_KILL_PASSWORD:
        return tm_hex_parse_u32(value, &options->kill_password, error);
    case OPTION_FAULT:
        return set_fault_pair(options, value, error);
    }
    g_return_val_if_reached(FALSE);
}

gboolean
tm_sim_options_set(TmSimOptions *options, const gchar *name, const gchar *value, GError **error)
{
    guint option = 0;

    if (!tm_sim_options_has(name))
        return tm_refuse_unknown("option", name, option_names, error);
    if (tm_parse_choice(name, option_names, &option, NULL)
            ? set_option(options, option, value, error)
            : set_fault(options, name, value, error))
        return TRUE;
    return tm_fail_within(error, "%s: ", name);
}

TmFault
tm_fault_draw(const gdouble *rates, TmFault first, TmFault end, GRand *random)
{
    gdouble total = 0;

    for (TmFault fault = first; fault < end; fault++)
        total += rates[fault];

    /* Rates that add up to more than 1 share it in proportion. */
    gdouble point = g_rand_double(random) * MAX(total, 1);

    for (TmFault fault = first; fault < end; fault++) {
        point -= rates[fault];
        if (point < 0)
            return fault;
    }
    return TM_FAULT_NONE;
}
