/* The module's set-up: the state that the station needs, and the settings that users may change. */
#include "reader/nur/nur-private.h"

#include "base/error.h"

static const guint8 widths[NUR_N_SETUP_FIELDS] = NUR_SETUP_WIDTHS;

typedef struct {
    NurSetupField field;
    guint32 value;
} Assignment;

/* Region, power and link settings stay as the reader has them. The module repeats a failing
 * command until its timeout, so short ones keep a bad label from holding up the line. */
static const Assignment known_state[] = {
    {NUR_SETUP_Q, 0},
    {NUR_SETUP_SESSION, 0},
    {NUR_SETUP_ROUNDS, 0},
    {NUR_SETUP_OPERATION_FLAGS, 0},
    {NUR_SETUP_TARGET, 0},
    {NUR_SETUP_EPC_LENGTH, NUR_ANY_EPC_LENGTH},
    {NUR_SETUP_READ_RSSI, 0},
    {NUR_SETUP_WRITE_RSSI, 0},
    {NUR_SETUP_INVENTORY_RSSI, 0},
    {NUR_SETUP_READ_TIMEOUT, 100},
    {NUR_SETUP_WRITE_TIMEOUT, 200},
    {NUR_SETUP_LOCK_TIMEOUT, 200},
    {NUR_SETUP_KILL_TIMEOUT, 200},
};

/* `fields` must be in the order of their bits. */
static gboolean
set_fields(TmNur *self, const Assignment *fields, gsize count, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SETUP);
    guint32 flags = 0;

    for (gsize i = 0; i < count; i++)
        flags |= 1U << fields[i].field;
    tm_put_u32(request.payload, flags);
    for (gsize i = 0; i < count; i++)
        tm_put_uint(request.payload, fields[i].value, widths[fields[i].field]);
    if (!nur_call(self, &request, NULL, error))
        return FALSE;
    for (gsize i = 0; i < count; i++)
        self->timeouts_ms[fields[i].field] = fields[i].value;
    self->canary_ms = self->timeouts_ms[NUR_SETUP_LOCK_TIMEOUT];
    return TRUE;
}

static gboolean
set_field(TmNur *self, NurSetupField field, guint32 value, GError **error)
{
    return set_fields(self, &(const Assignment){field, value}, 1, error);
}

static gboolean
get_field(TmNur *self, NurSetupField field, guint32 *value, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SETUP);
    g_auto(NurMessage) reply = {0};

    tm_put_u32(request.payload, 1U << field);
    if (!nur_call(self, &request, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);
    const guint32 flags = tm_cursor_u32(&data);

    *value = (guint32)tm_cursor_uint(&data, widths[field]);
    return (flags == 1U << field && tm_cursor_is_done(&data)) || nur_fail_malformed(&reply, error);
}

/* Left to choose, the module would try every antenna, including those that face other labels. */
static gboolean
fix_antenna(TmNur *self, GError **error)
{
    guint32 antenna = 0;
    guint32 enabled = 0;

    if (!get_field(self, NUR_SETUP_ANTENNA, &antenna, error))
        return FALSE;
    if (antenna != NUR_ANY_ANTENNA)
        return TRUE;
    if (!get_field(self, NUR_SETUP_ANTENNA_MASK, &enabled, error))
        return FALSE;
    return enabled == 0 ||
           set_field(self, NUR_SETUP_ANTENNA, (guint32)g_bit_nth_lsf(enabled, -1), error);
}

gboolean
nur_set_known_state(TmNur *self, GError **error)
{
    return set_fields(self, known_state, G_N_ELEMENTS(known_state), error) &&
           fix_antenna(self, error);
}

static gboolean
get_power(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    TmNur *self = TM_NUR(reader);
    guint32 level = 0;

    value->is_set = get_field(self, NUR_SETUP_TX_LEVEL, &level, error);
    value->number = self->max_dbm - (gint64)level * self->step_db;
    return value->is_set;
}

static gboolean
set_power(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmNur *self = TM_NUR(reader);
    const gint min_dbm = self->max_dbm - (gint)((self->power_steps - 1) * self->step_db);

    if (value->number < min_dbm || value->number > self->max_dbm)
        return tm_refuse(error, "this reader sends %d to %d dBm", min_dbm, self->max_dbm);
    /* Rounded towards less power. */
    return set_field(self, NUR_SETUP_TX_LEVEL,
                     ((guint32)(self->max_dbm - value->number) + self->step_db - 1) / self->step_db,
                     error);
}

const TmSetting nur_settings[] = {
    {{"power", TM_PARAM_INTEGER, 0, 33, "dBm", "Transmit power"}, get_power, set_power},
    {{NULL}},
};
