/* The DOTR-900's masks, and its operations: rounds of inventory, each with an access to every tag
 * that answers. */
#include <string.h>

#include "base/bits.h"
#include "base/hex.h"
#include "sim/dotr900/emulator-private.h"

#define MAX_MASK_BITS 255
#define DEFAULT_ACTION 1
#define LAST_ACTION 7
/* Without real timing, an operation up to this long is over at once. Others keep to the clock. */
#define MAX_INSTANT_MS 5000

static gboolean
set_mask(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    const gint64 slot = tm_dotr_sim_take(args, 0, DOTR_N_MASKS - 1, 0);
    TmDotrSimMask mask = {0};
    const gchar *pattern = NULL;

    mask.select.bits = (guint)tm_dotr_sim_take(args, 0, MAX_MASK_BITS, 0);
    mask.select.bank = (TmBank)tm_dotr_sim_take(args, 0, TM_BANK_USER, 0);
    mask.select.first_bit = (guint64)tm_dotr_sim_take(args, 0, G_MAXUINT32, 0);
    pattern = tm_dotr_sim_take_text(args);
    mask.target = (guint)tm_dotr_sim_take(args, 0, TM_SIM_FLAG_SL, TM_SIM_FLAG_SL);
    mask.action = (guint)tm_dotr_sim_take(args, 0, LAST_ACTION, DEFAULT_ACTION);
    if (!tm_dotr_sim_is_done(args) || strlen(pattern) > 2 * sizeof mask.select.mask)
        return FALSE;
    /* The manual's own example has fewer digits than bits; the rest is then zero. */
    for (gsize i = 0; pattern[i] != '\0'; i++) {
        if (!g_ascii_isxdigit(pattern[i]))
            return FALSE;
        tm_bits_put(mask.select.mask, 4 * i, 4, (guint64)g_ascii_xdigit_value(pattern[i]));
    }
    self->masks[slot] = mask;
    return tm_dotr_sim_say(self, "ok");
}

gchar *
tm_dotr_sim_format_id(const TmSimGen2Tag *tag)
{
    guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)];
    const guint words = tm_sim_gen2_get_reply(tag, reply) + 2;

    return tm_hex_encode(reply, 2 * words);
}

static void
report_sighting(TmDotr900Emulator *self, const TmSimGen2Tag *tag, const gchar *id)
{
    g_autoptr(GString) line = g_string_new(id);

    if (self->registers[REG_REPORT_TIME])
        g_string_append_printf(line, ",t=%" G_GINT64_FORMAT, tm_dotr_sim_get_clock_ms(self));
    if (self->registers[REG_REPORT_RSSI])
        g_string_append_printf(line, ",s=%d", tag->base.rssi_dbm);
    tm_dotr_sim_say(self, "%s", line->str);
}

static TmSimAnswer
access_read(TmSimAir *air, TmDotrSimOperation *operation)
{
    return tm_sim_air_read(air, operation->bank, operation->word, operation->data,
                           operation->words);
}

static TmSimAnswer
access_write(TmSimAir *air, TmDotrSimOperation *operation)
{
    guint written = 0;

    return tm_sim_air_write(air, operation->bank, operation->word, operation->data,
                            operation->words, 0, &written);
}

static TmSimAnswer
access_lock(TmSimAir *air, TmDotrSimOperation *operation)
{
    return tm_sim_air_lock(air, operation->locks);
}

static TmSimAnswer
access_kill(TmSimAir *air, TmDotrSimOperation *operation)
{
    return tm_sim_air_kill(air, operation->kill_password);
}

/* `id` is the one with which the tag answered the inventory. */
static void
access_tag(TmDotr900Emulator *self, TmSimGen2Tag *tag, const gchar *id)
{
    TmDotrSimOperation *operation = &self->operation;
    const gboolean is_read = operation->access == access_read;
    g_autofree gchar *data = NULL;
    TmSimAnswer answer = TM_ANSWER_NONE;

    tm_sim_air_open(&self->air, tag);
    if (operation->password != 0 &&
        tm_sim_air_access(&self->air, operation->password) != TM_ANSWER_OK) {
        tm_dotr_sim_say(self, "err_op=%d,e=%s", DOTR_OP_BAD_PASSWORD, id);
        return;
    }
    answer = operation->access(&self->air, operation);
    data = is_read ? tm_hex_encode(operation->data, 2 * operation->words) : g_strdup("ok");
    if (answer == TM_ANSWER_OK)
        tm_dotr_sim_say(self, "%s,e=%s", data, id);
    else if (answer == TM_ANSWER_NONE)
        tm_dotr_sim_say(self, "err_op=%d,e=%s",
                        is_read ? DOTR_OP_NO_READ_DATA : DOTR_OP_NO_RESPONSE, id);
    else
        tm_dotr_sim_say(self, "err_tag=%u,e=%s", answer, id);
}

void
tm_dotr_sim_end_operation(TmDotr900Emulator *self, gint code)
{
    tm_dotr_sim_say(self, "end=%d,%s", code, self->operation.name);
    self->operation.name = NULL;
}

/* A tag keeps its SL flag from one operation to the next. */
static GPtrArray *
take_inventory(TmDotr900Emulator *self)
{
    const TmSimQuery query = {
        .q = (guint)self->registers[REG_Q],
        .session = (guint)self->registers[REG_SESSION],
        .target = (TmSimTarget)self->registers[REG_TARGET],
        .sel = self->operation.selection,
        .is_for_access = self->operation.access != NULL,
    };

    for (gsize slot = 0; query.sel >= TM_SIM_SEL_NOT_SL && slot < DOTR_N_MASKS; slot++) {
        const TmDotrSimMask *mask = &self->masks[slot];

        if (mask->select.bits > 0)
            tm_sim_air_select(&self->air, &mask->select, mask->target, mask->action);
    }
    return tm_sim_air_inventory(&self->air, &query);
}

void
tm_dotr_sim_run_round(TmDotr900Emulator *self)
{
    TmEmulator *emulator = TM_EMULATOR(self);
    TmDotrSimOperation *operation = &self->operation;
    const gint64 start_us = g_get_monotonic_time();
    const gdouble start_busy_us = tm_emulator_get_busy_us(emulator);
    g_autoptr(GPtrArray) tags = take_inventory(self);
    const gboolean is_found = operation->stops_at_first && tags->len > 0;

    /* Which tag wins the first slot is chance. */
    for (guint i = 0, first = g_rand_int(tm_emulator_get_random(emulator)) % MAX(tags->len, 1);
         i < (is_found ? 1 : tags->len); i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, (first + i) % tags->len);
        g_autofree gchar *id = tm_dotr_sim_format_id(tag);

        tm_dotr_sim_flush_early(self);
        if (operation->access != NULL)
            access_tag(self, tag, id);
        else
            report_sighting(self, tag, id);
    }
    operation->next_round_us =
        start_us + (gint64)(tm_emulator_get_busy_us(emulator) - start_busy_us);
    if (is_found ||
        (operation->end_busy_us > 0 && tm_emulator_get_busy_us(emulator) >= operation->end_busy_us))
        tm_dotr_sim_end_operation(self, 0);
}

static gboolean
start(TmDotr900Emulator *self, TmDotrSimOperation *operation, TmDotrSimArgs *args)
{
    TmEmulator *emulator = TM_EMULATOR(self);
    gint64 timeout_ms = 0;
    gboolean is_instant = FALSE;

    operation->stops_at_first = tm_dotr_sim_take(args, 0, 1, 0) == 1;
    operation->selection = (TmSimSel)tm_dotr_sim_take(args, 0, TM_SIM_SEL_SL, 0);
    timeout_ms = tm_dotr_sim_take(args, 0, G_MAXINT32, 0);
    if (!tm_dotr_sim_is_done(args))
        return FALSE;
    if (timeout_ms > 0)
        operation->end_busy_us = tm_emulator_get_busy_us(emulator) + 1000 * (gdouble)timeout_ms;
    is_instant = !tm_emulator_get_options(emulator)->real_timing && timeout_ms > 0 &&
                 timeout_ms <= MAX_INSTANT_MS;
    self->operation = *operation;
    tm_dotr_sim_say(self, "ok");
    tm_dotr_sim_flush_early(self);
    do {
        tm_dotr_sim_run_round(self);
    } while (is_instant && self->operation.name != NULL);
    return TRUE;
}

static guint32
take_password(TmDotrSimArgs *args)
{
    return (guint32)tm_dotr_sim_take(args, 0, G_MAXUINT32, 0);
}

static void
take_place(TmDotrSimArgs *args, TmDotrSimOperation *operation)
{
    operation->words = (guint)tm_dotr_sim_take(args, 1, DOTR_SIM_MAX_WORDS, 1);
    operation->bank = (TmBank)tm_dotr_sim_take(args, 0, TM_BANK_USER, DOTR_SIM_REQUIRED);
    operation->word = (guint64)tm_dotr_sim_take(args, 0, G_MAXUINT32, 0);
}

static gboolean
start_inventory(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    return start(self, &(TmDotrSimOperation){"i"}, args);
}

static gboolean
start_read(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    TmDotrSimOperation operation = {"r", access_read};

    take_place(args, &operation);
    operation.password = take_password(args);
    return start(self, &operation, args);
}

static gboolean
start_write(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    TmDotrSimOperation operation = {"w", access_write};
    const gchar *data = NULL;

    take_place(args, &operation);
    data = tm_dotr_sim_take_text(args);
    operation.password = take_password(args);
    return strlen(data) == 4 * operation.words &&
           tm_hex_decode(data, operation.data, 2 * operation.words) &&
           start(self, &operation, args);
}

static gboolean
start_kill(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    TmDotrSimOperation operation = {"kill", access_kill, .kill_password = take_password(args)};

    return operation.kill_password != 0 && start(self, &operation, args);
}

static gboolean
start_lock(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    TmDotrSimOperation operation = {"lock", access_lock};

    for (guint number = 0; number < TM_N_AREAS; number++) {
        if (*args->next == NULL || **args->next == '\0')
            tm_dotr_sim_take_text(args);
        else
            tm_locks_set(&operation.locks, DOTR_REVERSE_AREA(number),
                         tm_dotr_sim_take(args, 0, 1, 0) == 1 ? TM_LOCK_LOCKED : TM_LOCK_OPEN);
    }
    operation.password = take_password(args);
    return start(self, &operation, args);
}

static gboolean
start_permanent_lock(TmDotr900Emulator *self, TmDotrSimArgs *args)
{
    TmDotrSimOperation operation = {"lockperm", access_lock};
    const gint64 number = tm_dotr_sim_take(args, 0, TM_N_AREAS - 1, DOTR_SIM_REQUIRED);
    const gboolean locks = tm_dotr_sim_take(args, 0, 1, DOTR_SIM_REQUIRED) == 1;

    tm_locks_set(&operation.locks, DOTR_REVERSE_AREA(number),
                 locks ? TM_LOCK_PERMALOCKED : TM_LOCK_PERMAOPEN);
    operation.password = take_password(args);
    return start(self, &operation, args);
}

const TmDotrSimCommand tm_dotr_sim_tag_commands[] = {
    {"m", set_mask},
    {"i", start_inventory},
    {"r", start_read},
    {"w", start_write},
    {"kill", start_kill},
    {"lock", start_lock},
    {"lockperm", start_permanent_lock},
    {NULL},
};
