/* The module's set-up: its fields, and the state that the station needs. */
#include "reader/nur/nur-private.h"

#include <string.h>

#include "base/error.h"

#define FIRST_WIDE_FIRMWARE 500 /* which has fields for 32 antennas */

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

    for (gsize i = 0; i < count; i++) {
        guint *known = &self->timeouts_ms[fields[i].field];

        flags |= 1U << fields[i].field;
        /* If the reply is lost, either value may be in force. */
        *known = MAX(*known, fields[i].value);
    }
    if (flags >> NUR_SETUP_LOCK_TIMEOUT & 1)
        self->canary_ms = 0;
    tm_put_u32(request.payload, flags);
    for (gsize i = 0; i < count; i++)
        tm_put_uint(request.payload, fields[i].value, widths[fields[i].field]);
    if (!nur_call(self, &request, NULL, error))
        return FALSE;
    for (gsize i = 0; i < count; i++)
        self->timeouts_ms[fields[i].field] = fields[i].value;
    if (flags >> NUR_SETUP_LOCK_TIMEOUT & 1)
        self->canary_ms = self->timeouts_ms[NUR_SETUP_LOCK_TIMEOUT];
    return TRUE;
}

gboolean
nur_set_field(TmNur *self, NurSetupField field, guint32 value, GError **error)
{
    return set_fields(self, &(const Assignment){field, value}, 1, error);
}

static gboolean
get_bytes(TmNur *self, NurSetupField field, guint8 *bytes, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SETUP);
    g_auto(NurMessage) reply = {0};

    tm_put_u32(request.payload, 1U << field);
    if (!nur_exchange(self, &request, &reply, error))
        return FALSE;
    if (reply.status == NUR_BAD_PARAMETER)
        return tm_reader_fail_unsupported("use this setting", error);
    if (!nur_check_status(&reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);
    const guint32 flags = tm_cursor_u32(&data);

    tm_cursor_copy(&data, bytes, widths[field]);
    return (flags == 1U << field && tm_cursor_is_done(&data)) || nur_fail_malformed(&reply, error);
}

gboolean
nur_get_field(TmNur *self, NurSetupField field, guint32 *value, GError **error)
{
    guint8 bytes[NUR_SETUP_MAX_WIDTH] = {0};
    TmCursor cursor = tm_cursor_new(bytes, sizeof bytes);
    const gboolean ok = get_bytes(self, field, bytes, error);

    *value = tm_cursor_u32(&cursor);
    return ok;
}

static gboolean
find_enabled_antenna(TmNur *self, guint32 *antenna, GError **error)
{
    guint32 enabled = 0;

    if (!nur_get_field(self,
                       self->firmware >= FIRST_WIDE_FIRMWARE ? NUR_SETUP_ANTENNA_MASK_EX
                                                             : NUR_SETUP_ANTENNA_MASK,
                       &enabled, error))
        return FALSE;
    *antenna = enabled != 0 ? (guint32)g_bit_nth_lsf(enabled, -1) : 0;
    return TRUE;
}

gboolean
nur_get_antenna(TmNur *self, guint32 *antenna, GError **error)
{
    return nur_get_field(self, NUR_SETUP_ANTENNA, antenna, error) &&
           (*antenna != NUR_ANY_ANTENNA || find_enabled_antenna(self, antenna, error));
}

/* Left to choose, the module would try every antenna, including those that face other labels. */
static gboolean
fix_antenna(TmNur *self, GError **error)
{
    guint32 antenna = 0;

    if (!nur_get_field(self, NUR_SETUP_ANTENNA, &antenna, error))
        return FALSE;
    return antenna != NUR_ANY_ANTENNA || (find_enabled_antenna(self, &antenna, error) &&
                                          nur_set_field(self, NUR_SETUP_ANTENNA, antenna, error));
}

gboolean
nur_set_known_state(TmNur *self, GError **error)
{
    return set_fields(self, known_state, G_N_ELEMENTS(known_state), error) &&
           fix_antenna(self, error);
}

static NurSetupField
get_levels_field(const TmNur *self)
{
    return self->firmware >= FIRST_WIDE_FIRMWARE ? NUR_SETUP_ANTENNA_POWER_EX
                                                 : NUR_SETUP_ANTENNA_POWER;
}

gboolean
nur_get_antenna_levels(TmNur *self, guint8 levels[NUR_SETUP_MAX_WIDTH], GError **error)
{
    memset(levels, NUR_NO_ANTENNA_POWER, NUR_SETUP_MAX_WIDTH);
    return (self->capabilities & NUR_CAN_ANTENNA_POWER) == 0 ||
           get_bytes(self, get_levels_field(self), levels, error);
}

gboolean
nur_set_antenna_levels(TmNur *self, const guint8 levels[NUR_SETUP_MAX_WIDTH], GError **error)
{
    const NurSetupField field = get_levels_field(self);
    g_auto(NurRequest) request = nur_request_new(NUR_SETUP);

    tm_put_u32(request.payload, 1U << field);
    tm_put_bytes(request.payload, levels, widths[field]);
    return nur_call(self, &request, NULL, error);
}

gint
nur_level_to_dbm(const TmNur *self, guint32 level)
{
    return self->max_dbm - (gint)((guint8)level * self->step_db);
}

gboolean
nur_dbm_to_level(const TmNur *self, gint64 dbm, guint32 *level, GError **error)
{
    const gint min_dbm = nur_level_to_dbm(self, self->power_steps - 1);

    if (dbm < min_dbm || dbm > self->max_dbm)
        return tm_refuse(error, "this reader sends %d to %d dBm", min_dbm, self->max_dbm);
    /* Rounded towards less power. */
    *level = ((guint32)(self->max_dbm - dbm) + self->step_db - 1) / self->step_db;
    return TRUE;
}
