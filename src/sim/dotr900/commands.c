/* The DOTR-900's commands, but for those that work on tags. */
#include <string.h>

#include "sim/dotr900/emulator-private.h"

/* No real reader's values are known for these. */
#define VERSION "R900 1.8"
#define MAX_POWER_DBM 30
#define MAX_POWER_STEP_DB 20
#define N_REGIONS 4
#define N_CHANNELS 50
#define BLUETOOTH_ADDRESS "020000000900"

static const struct {
    gint64 min;
    gint64 max;
    gint64 start;
} registers[N_REGS] = {
    [REG_SESSION] = {0, 3, 0},
    [REG_Q] = {0, 15, DOTR_SIM_DEFAULT_Q},
    [REG_TARGET] = {0, 2, 2},
    [REG_POWER_STEP] = {-MAX_POWER_STEP_DB, 0, 0},
    [REG_TX_ON] = {DOTR_MIN_TX_ON_MS, DOTR_MAX_TX_ON_MS, 190},
    [REG_TX_OFF] = {0, 10000, 10},
    [REG_REGION] = {1, N_REGIONS, 1},
    [REG_HEARTBEAT] = {0, G_MAXINT32, 0},
    [REG_ALERT_LINK] = {0, 1, 1},
    [REG_ALERT_TRIGGER] = {0, 1, 1},
    [REG_ALERT_LOW_BATTERY] = {0, 1, 1},
    [REG_ALERT_AUTO_OFF] = {0, 1, 1},
    [REG_ALERT_POWER] = {0, 1, 1},
    [REG_REPORT_TIME] = {0, 1, 0},
    [REG_REPORT_RSSI] = {0, 1, 0},
    [REG_REPORT_BATTERY] = {0, 1, 0},
    [REG_VOLUME] = {0, DOTR_MAX_VOLUME, 1},
    [REG_AUTO_OFF] = {0, DOTR_MAX_AUTO_OFF_S, 0},
};

/* A command that sets registers which follow each other. */
typedef struct {
    const gchar *name;
    TmDotrSimRegister first;
    guint count;
    gboolean can_store; /* one more parameter keeps the value for good */
} Setter;

static const Setter setters[] = {
    {"iparam", REG_SESSION, 3},
    {"txp", REG_POWER_STEP, 1},
    {"txc", REG_TX_ON, 2},
    {"cc", REG_REGION, 1},
    {"online", REG_HEARTBEAT, 1},
    {"alert", REG_ALERT_LINK, 1},
    {"br.alert", REG_ALERT_LINK, 5},
    {"ireport", REG_REPORT_TIME, 2},
    {"br.reportbatt", REG_REPORT_BATTERY, 1},
    {"br.vol", REG_VOLUME, 1, TRUE},
    {"br.autooff", REG_AUTO_OFF, 1, TRUE},
};

/* Queries with no parameter and one answer. */
static const struct {
    const gchar *name;
    const gchar *answer;
} constants[] = {
    {"ver", "ver=" VERSION}, {"maxp", G_STRINGIFY(MAX_POWER_DBM)}, {"ccap", "15"},
    {"br.sta", "0"},         {"br.bt.mac", BLUETOOTH_ADDRESS},
};

const gchar *
tm_dotr_sim_take_text(TmDotrSimArgs *args)
{
    return *args->next != NULL ? *args->next++ : "";
}

gint64
tm_dotr_sim_take(TmDotrSimArgs *args, gint64 min, gint64 max, gint64 fallback)
{
    const gchar *text = tm_dotr_sim_take_text(args);
    const gchar *mark = *text == '0' ? text + 1 : text;
    const gboolean is_hex = *mark == 'x' || *mark == 'X';
    gint64 number = fallback;

    if (*text == '\0' ? fallback >= min && fallback <= max
                      : g_ascii_string_to_signed(is_hex ? mark + 1 : text, is_hex ? 16 : 10, min,
                                                 max, &number, NULL))
        return number;
    args->is_bad = TRUE;
    return min;
}

gboolean
tm_dotr_sim_is_done(const TmDotrSimArgs *args)
{
    for (const gchar *const *rest = args->next; *rest != NULL; rest++) {
        if (**rest != '\0')
            return FALSE;
    }
    return !args->is_bad;
}

static void
apply_power(TmDotr900Emulator *self)
{
    tm_sim_line_set_attenuation(tm_emulator_get_line(TM_EMULATOR(self)),
                                (guint)-self->registers[REG_POWER_STEP]);
}

void
tm_dotr_sim_recall_defaults(TmDotr900Emulator *self)
{
    for (gsize i = 0; i < N_REGS; i++)
        self->registers[i] = registers[i].start;
    self->registers[REG_VOLUME] = self->stored_volume;
    self->registers[REG_AUTO_OFF] = self->stored_auto_off_s;
    self->channels = (G_GUINT64_CONSTANT(1) << N_CHANNELS) - 1;
    memset(self->masks, 0, sizeof self->masks);
    apply_power(self);
}

static const Setter *
find_setter(const gchar *name)
{
    for (gsize i = 0; i < G_N_ELEMENTS(setters); i++) {
        if (g_ascii_strcasecmp(setters[i].name, name) == 0)
            return &setters[i];
    }
    return NULL;
}

/* Hosts leave a parameter empty to keep its value. */
static gboolean
set_registers(TmDotr900Emulator *self, const Setter *setter, TmDotrSimArgs *args)
{
    gint64 values[N_REGS];
    gboolean stores = FALSE;

    memcpy(values, self->registers, sizeof values);
    for (guint i = setter->first; i < setter->first + setter->count; i++)
        values[i] = tm_dotr_sim_take(args, registers[i].min, registers[i].max, values[i]);
    stores = setter->can_store && tm_dotr_sim_take(args, 0, 1, 0) == 1;
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    memcpy(self->registers, values, sizeof values);
    if (stores)
        *(setter->first == REG_VOLUME ? &self->stored_volume : &self->stored_auto_off_s) =
            values[setter->first];
    apply_power(self);
    return tm_dotr_sim_say(self, "ok");
}

static gboolean
get_channels(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gint64 channel = tm_dotr_sim_take(args, 0, N_CHANNELS, 0);

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    if (channel > 0)
        return tm_dotr_sim_say(self, "ok,%u", (guint)(self->channels >> (channel - 1) & 1));
    return tm_dotr_sim_say(self, "ok,0x%" G_GINT64_MODIFIER "x", self->channels);
}

static gboolean
get(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    g_autofree gchar *name = g_ascii_strdown(tm_dotr_sim_take_text(args), -1);
    g_autoptr(GString) reply = g_string_new("ok");
    const Setter *setter = NULL;

    if (g_str_equal(name, "chs"))
        return get_channels(self, args);
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    if (g_str_equal(name, "time"))
        return tm_dotr_sim_say(self, "ok,%" G_GINT64_FORMAT, tm_dotr_sim_get_clock_ms(self));
    if (g_str_equal(name, "br.bt.config"))
        return tm_dotr_sim_say(self, "ok,%s", self->bluetooth);
    /* The manual spells these "bt." here, and "br." elsewhere. */
    if (g_str_has_prefix(name, "bt."))
        name[1] = 'r';
    setter = find_setter(name);
    for (guint i = 0; setter != NULL && i < setter->count; i++)
        g_string_append_printf(reply, ",%" G_GINT64_FORMAT, self->registers[setter->first + i]);
    return setter != NULL && tm_dotr_sim_say(self, "%s", reply->str);
}

static gboolean
recall_defaults(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    tm_dotr_sim_recall_defaults(self);
    return tm_dotr_sim_say(self, "ok");
}

static gboolean
set_channel(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const guint64 bit = G_GUINT64_CONSTANT(1)
                        << (tm_dotr_sim_take(args, 1, N_CHANNELS, DOTR_SIM_REQUIRED) - 1);
    const gboolean is_used = tm_dotr_sim_take(args, 0, 1, DOTR_SIM_REQUIRED) == 1;

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    self->channels = is_used ? self->channels | bit : self->channels & ~bit;
    return tm_dotr_sim_say(self, "ok");
}

static gboolean
set_time(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gint64 time_ms = tm_dotr_sim_take(args, 0, G_MAXINT64 / 2, DOTR_SIM_REQUIRED);

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    self->clock_zero_ms = g_get_monotonic_time() / 1000 - time_ms;
    return tm_dotr_sim_say(self, "ok");
}

static gboolean
say_bye(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    tm_dotr_sim_say(self, "ok");
    if (self->registers[REG_ALERT_LINK])
        tm_dotr_sim_say(self, "$online=0");
    tm_dotr_sim_close(self);
    return TRUE;
}

static gboolean
turn_off(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    tm_dotr_sim_say(self, "ok");
    tm_dotr_sim_turn_off(self);
    return TRUE;
}

static gboolean
upload(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gint64 first = tm_dotr_sim_take(args, 0, G_MAXINT32, 0);
    const gint64 count = tm_dotr_sim_take(args, 0, G_MAXINT32, G_MAXINT32);

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    tm_dotr_sim_say(self, "ok");
    for (gint64 i = first; i < MIN(first + count, self->stored->len); i++) {
        const TmDotrSimStored *entry = &g_array_index(self->stored, TmDotrSimStored, i);

        tm_dotr_sim_flush_early(self);
        tm_dotr_sim_say(self, "%s,c=%u,f=%" G_GINT64_FORMAT ",l=%" G_GINT64_FORMAT, entry->id,
                        entry->count, entry->first_ms, entry->last_ms);
    }
    return tm_dotr_sim_say(self, "end=0,br.upl");
}

static gboolean
clear_list(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    g_array_set_size(self->stored, 0);
    return tm_dotr_sim_say(self, "ok");
}

/* The operator takes a buzz at full volume for a fail and a softer one for a pass, and goes on to
 * the next label when it ends. Its length would depend on how busy this computer is. */
static gboolean
beep(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gboolean is_on = tm_dotr_sim_take(args, 0, 1, 0) == 1;

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    if (is_on)
        self->sound =
            self->registers[REG_VOLUME] == DOTR_MAX_VOLUME ? TM_SIGNAL_FAIL : TM_SIGNAL_PASS;
    else if (self->is_buzzing)
        tm_sim_line_signal(tm_emulator_get_line(TM_EMULATOR(self)), self->sound);
    self->is_buzzing = is_on;
    return tm_dotr_sim_say(self, "ok");
}

static gboolean
get_battery(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gboolean is_extended = tm_dotr_sim_take(args, 0, 1, 0) == 1;

    return tm_dotr_sim_is_done(args) &&
           tm_dotr_sim_say(self, "ok,%u%s", self->battery_percent, is_extended ? ",x=257" : "");
}

static gboolean
set_bluetooth(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const guint mode = (guint)tm_dotr_sim_take(args, 2, 3, 3);
    const gchar *pin = tm_dotr_sim_take_text(args);
    const gchar *name = tm_dotr_sim_take_text(args);

    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    g_free(self->bluetooth);
    self->bluetooth = g_strdup_printf("%u,%s,%s", mode, *pin != '\0' ? pin : "1234",
                                      *name != '\0' ? name : "HQ_UHF_READER");
    return tm_dotr_sim_say(self, "ok");
}

static const TmDotrSimCommand commands[] = {
    {"g", get},
    {"default", recall_defaults},
    {"chs", set_channel},
    {"time", set_time},
    {"bye", say_bye},
    {"br.off", turn_off},
    {"br.upl", upload},
    {"br.clrlist", clear_list},
    {"br.beep", beep},
    {"br.batt", get_battery},
    {"br.bt.config", set_bluetooth},
    {NULL},
};

gboolean
tm_dotr_sim_run(TmDotr900Emulator *self, const gchar *line)
{
    const TmDotrSimCommand *const tables[] = {tm_dotr_sim_tag_commands, commands};
    g_auto(GStrv) fields = g_strsplit(line, ",", -1);
    TmDotrSimArgs args = {(const gchar *const *)fields};
    const gchar *name = tm_dotr_sim_take_text(&args);
    const Setter *setter = find_setter(name);

    for (gsize i = 0; i < G_N_ELEMENTS(tables); i++) {
        for (const TmDotrSimCommand *command = tables[i]; command->name != NULL; command++) {
            if (g_ascii_strcasecmp(command->name, name) == 0)
                return command->run(self, &args);
        }
    }
    for (gsize i = 0; i < G_N_ELEMENTS(constants); i++) {
        if (g_ascii_strcasecmp(constants[i].name, name) == 0)
            return tm_dotr_sim_is_done(&args) &&
                   tm_dotr_sim_say(self, "ok,%s", constants[i].answer);
    }
    return setter != NULL && set_registers(self, setter, &args);
}
