/* The module's general-purpose pins and sensors. The line's "output 2" is the second pin that is
 * set up as an output, and likewise for inputs. As shipped, four outputs come first and one input
 * last. */
#include "sim/nur/emulator-private.h"

#define ALL_PINS ((1U << NUR_SIM_PINS) - 1)
#define PIN_SETUP_BYTES 4

static gboolean
is_of_type(const TmNurEmulator *self, guint pin, NurPinType type)
{
    return self->config.pins[pin].is_enabled && self->config.pins[pin].type == type;
}

/* Counting from 1 among the pins of its type. */
static guint
get_line_number(const TmNurEmulator *self, guint pin)
{
    guint number = 0;

    for (guint i = 0; i <= pin; i++)
        number += is_of_type(self, i, self->config.pins[pin].type) ? 1 : 0;
    return number;
}

static gboolean
get_level(TmNurEmulator *self, guint pin)
{
    if (is_of_type(self, pin, NUR_PIN_INPUT))
        return tm_emulator_get_input(TM_EMULATOR(self), get_line_number(self, pin));
    return is_of_type(self, pin, NUR_PIN_OUTPUT) &&
           tm_emulator_get_output(TM_EMULATOR(self), get_line_number(self, pin));
}

void
nur_sim_reset_pins(TmNurEmulator *self)
{
    for (guint pin = 0; pin < NUR_SIM_PINS; pin++)
        self->config.pins[pin] =
            (NurSimPin){TRUE, pin + 1 < NUR_SIM_PINS ? NUR_PIN_OUTPUT : NUR_PIN_INPUT};
}

static void
scan_for_pin(TmNurEmulator *self, guint pin)
{
    g_autoptr(GByteArray) data = g_byte_array_new();
    NurStatus status = NUR_OK;

    tm_put_u8(data, pin);
    status = nur_sim_scan(self, nur_sim_get_setup(self, NUR_SETUP_SCAN_TIMEOUT), data);
    nur_sim_send(self, NUR_FLAG_NOTIFICATION, NUR_NOTIFY_SCAN, status, data->data, data->len);
}

void
nur_sim_input_changed(TmEmulator *emulator, guint input, gboolean level)
{
    TmNurEmulator *self = TM_NUR_EMULATOR(emulator);

    for (guint pin = 0; pin < NUR_SIM_PINS; pin++) {
        const NurSimPin *setup = &self->config.pins[pin];

        if (!is_of_type(self, pin, NUR_PIN_INPUT) || get_line_number(self, pin) != input ||
            setup->edge == (level ? NUR_EDGE_FALLING : NUR_EDGE_RISING))
            continue;
        if (setup->action == NUR_ACTION_NOTIFY)
            nur_sim_notify(self, NUR_NOTIFY_INPUT, (const guint8[]){(guint8)pin, level != 0}, 2);
        if (setup->action == NUR_ACTION_SCAN)
            scan_for_pin(self, pin);
        if (setup->action == NUR_ACTION_INVENTORY)
            nur_sim_start_triggered_inventory(self);
    }
}

/* Reads the mask, and checks that `bytes_each` follow for each pin in it. */
static NurStatus
take_mask(NurSimCall *call, gsize bytes_each, guint *mask)
{
    *mask = tm_cursor_u8(&call->args);
    if (call->args.overrun)
        return NUR_BAD_LENGTH;
    if (*mask == 0 || (*mask & ~ALL_PINS) != 0)
        return NUR_BAD_PARAMETER;
    return call->args.left == bytes_each * (gsize)__builtin_popcount(*mask) ? NUR_OK
                                                                            : NUR_BAD_LENGTH;
}

static NurStatus
change_setup(TmNurEmulator *self, NurSimCall *call)
{
    guint mask = 0;
    const NurStatus status = take_mask(call, PIN_SETUP_BYTES, &mask);

    for (guint pin = 0; status == NUR_OK && pin < NUR_SIM_PINS; pin++) {
        NurSimPin setup = {0};

        if ((mask >> pin & 1) == 0)
            continue;
        setup.is_enabled = tm_cursor_u8(&call->args) != 0;
        setup.type = tm_cursor_u8(&call->args);
        setup.edge = tm_cursor_u8(&call->args);
        setup.action = tm_cursor_u8(&call->args);
        if (setup.type > NUR_PIN_LAST_TYPE || setup.edge > NUR_EDGE_BOTH ||
            setup.action > NUR_ACTION_INVENTORY)
            return NUR_BAD_PARAMETER;
        self->config.pins[pin] = setup;
    }
    return status;
}

static NurStatus
set_up_pins(TmNurEmulator *self, NurSimCall *call)
{
    const NurStatus status = call->args.left > 0 ? change_setup(self, call) : NUR_OK;

    if (status != NUR_OK)
        return status;
    tm_put_u8(call->data, ALL_PINS);
    for (guint pin = 0; pin < NUR_SIM_PINS; pin++) {
        tm_put_u8(call->data, self->config.pins[pin].is_enabled != 0);
        tm_put_u8(call->data, self->config.pins[pin].type);
        tm_put_u8(call->data, self->config.pins[pin].edge);
        tm_put_u8(call->data, self->config.pins[pin].action);
    }
    return NUR_OK;
}

static NurStatus
get_pins(TmNurEmulator *self, NurSimCall *call)
{
    guint mask = 0;
    const NurStatus status = take_mask(call, 0, &mask);

    if (status != NUR_OK)
        return status;
    tm_put_u8(call->data, mask);
    for (guint pin = 0; pin < NUR_SIM_PINS; pin++) {
        if ((mask >> pin & 1) == 0)
            continue;
        tm_put_u8(call->data, pin);
        tm_put_u8(call->data, self->config.pins[pin].is_enabled != 0);
        tm_put_u8(call->data, self->config.pins[pin].type);
        tm_put_u8(call->data, get_level(self, pin) != 0);
    }
    return NUR_OK;
}

static NurStatus
set_pins(TmNurEmulator *self, NurSimCall *call)
{
    guint mask = 0;
    const NurStatus status = take_mask(call, 1, &mask);

    if (status != NUR_OK)
        return status;
    for (guint pin = 0; pin < NUR_SIM_PINS; pin++) {
        if ((mask >> pin & 1) != 0 && !is_of_type(self, pin, NUR_PIN_OUTPUT))
            return NUR_BAD_PARAMETER;
    }
    tm_put_u8(call->data, mask);
    for (guint pin = 0; pin < NUR_SIM_PINS; pin++) {
        if ((mask >> pin & 1) == 0)
            continue;
        tm_emulator_set_output(TM_EMULATOR(self), get_line_number(self, pin),
                               tm_cursor_u8(&call->args) != 0);
        tm_put_u8(call->data, pin);
        tm_put_u8(call->data, get_level(self, pin) != 0);
    }
    return NUR_OK;
}

static NurStatus
set_up_sensors(TmNurEmulator *self, NurSimCall *call)
{
    const guint all = (1U << NUR_N_SENSORS) - 1;
    const guint mask = tm_cursor_u8(&call->args);

    if (mask > all || call->args.left != 2 * (gsize)__builtin_popcount(mask))
        return NUR_BAD_PARAMETER;
    tm_put_u8(call->data, all);
    for (guint i = 0; i < NUR_N_SENSORS; i++) {
        if (mask >> i & 1)
            tm_cursor_copy(&call->args, self->config.sensors[i], 2);
        tm_put_bytes(call->data, self->config.sensors[i], 2);
    }
    return NUR_OK;
}

const NurSimHandler nur_sim_pin_handlers[] = {
    {NUR_GPIO_SETUP, set_up_pins},
    {NUR_GPIO_GET, get_pins},
    {NUR_GPIO_SET, set_pins},
    {NUR_SENSORS, set_up_sensors},
    {0},
};
