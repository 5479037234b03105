/* The pins and the beeper of a NUR module.
 *
 * Any pin of a module can be an input or an output, but the board around it decides which are safe
 * as what. So a pin's direction is taken as the reader has it, never changed for a run: "output 2"
 * is the second pin that is set up as an output. */
#include "reader/nur/nur-private.h"

#define PASS_HZ 2400
#define PASS_MS 60
#define FAIL_HZ 600
#define FAIL_MS 400
#define DUTY_PERCENT 50

gboolean
nur_find_pins(TmNur *self, TmReaderInfo *info, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_SETUP);
    g_auto(NurMessage) reply = {0};

    self->input_mask = self->output_mask = 0;
    if (!nur_exchange(self, &request, &reply, error))
        return FALSE;
    /* A table reader has no pins. */
    if (reply.status == NUR_BAD_COMMAND)
        return TRUE;
    if (!nur_check_status(&reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);
    const guint listed = tm_cursor_u8(&data);

    for (guint pin = 0; pin < NUR_MAX_PINS; pin++) {
        TmCursor setup = tm_cursor_take(&data, listed >> pin & 1 ? 4 : 0);
        const gboolean is_enabled = tm_cursor_u8(&setup) != 0;
        const NurPinType type = tm_cursor_u8(&setup);

        if (is_enabled && type == NUR_PIN_INPUT)
            self->input_mask |= 1U << pin;
        if (is_enabled && type == NUR_PIN_OUTPUT)
            self->output_mask |= 1U << pin;
    }
    info->n_inputs = (guint)__builtin_popcount(self->input_mask);
    info->n_outputs = (guint)__builtin_popcount(self->output_mask);
    return TRUE;
}

guint
nur_get_input_number(const TmNur *self, guint module_pin)
{
    if (module_pin >= NUR_MAX_PINS || (self->input_mask >> module_pin & 1) == 0)
        return 0;
    return (guint)__builtin_popcount(self->input_mask & ((2U << module_pin) - 1));
}

/* The module's pins that `pins` number among those in `mask`. */
static guint
to_module_pins(TmPins pins, guint mask)
{
    guint module_pins = 0;

    for (guint pin = 0; pin < NUR_MAX_PINS; pin++) {
        if (mask >> pin & 1) {
            module_pins |= (pins & 1) << pin;
            pins >>= 1;
        }
    }
    return module_pins;
}

static gboolean
set_levels(TmNur *self, TmPins outputs, TmPins high, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_SET);

    tm_put_u8(request.payload, to_module_pins(outputs, self->output_mask));
    for (guint output = 1; output <= NUR_MAX_PINS; output++) {
        if (outputs & TM_PIN_BIT(output))
            tm_put_u8(request.payload, (high & TM_PIN_BIT(output)) != 0);
    }
    return nur_call(self, &request, NULL, error);
}

static gboolean
watch_inputs(TmNur *self, TmPins inputs, GError **error)
{
    static const guint8 setup[] = {TRUE, NUR_PIN_INPUT, NUR_EDGE_BOTH, NUR_ACTION_NOTIFY};
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_SETUP);

    tm_put_u8(request.payload, to_module_pins(inputs, self->input_mask));
    for (TmPins left = inputs; left != 0; left &= left - 1)
        tm_put_bytes(request.payload, setup, sizeof setup);
    return nur_call(self, &request, NULL, error);
}

static gboolean
nur_claim_pins(TmReader *reader, TmPins inputs, TmPins outputs, TmPins idle_high, GError **error)
{
    return (inputs == 0 || watch_inputs(TM_NUR(reader), inputs, error)) &&
           (outputs == 0 || set_levels(TM_NUR(reader), outputs, idle_high, error));
}

static gboolean
nur_get_input(TmReader *reader, guint pin, gboolean *level, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = nur_request_new(NUR_GPIO_GET);
    g_auto(NurMessage) reply = {0};

    tm_put_u8(request.payload, to_module_pins(TM_PIN_BIT(pin), self->input_mask));
    if (!nur_call(self, &request, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);

    tm_cursor_u8(&data); /* the mask */

    const guint number = nur_get_input_number(self, tm_cursor_u8(&data));

    tm_cursor_take(&data, 2); /* enabled and type */
    *level = tm_cursor_u8(&data) != 0;
    return (!data.overrun && number == pin) || nur_fail_malformed(&reply, error);
}

static gboolean
nur_set_output(TmReader *reader, guint pin, gboolean level, GError **error)
{
    return set_levels(TM_NUR(reader), TM_PIN_BIT(pin), level ? TM_PIN_BIT(pin) : 0, error);
}

gboolean
nur_sound(TmNur *self, guint hz, guint ms, guint duty_percent, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_BEEP);

    request.work_ms = ms;
    tm_put_u32(request.payload, hz);
    tm_put_u32(request.payload, ms);
    tm_put_u8(request.payload, duty_percent);
    return nur_call(self, &request, NULL, error);
}

static gboolean
nur_beep(TmReader *reader, gboolean pass, GError **error)
{
    return nur_sound(TM_NUR(reader), pass ? PASS_HZ : FAIL_HZ, pass ? PASS_MS : FAIL_MS,
                     DUTY_PERCENT, error);
}

void
nur_class_add_line(TmReaderClass *klass)
{
    klass->claim_pins = nur_claim_pins;
    klass->get_input = nur_get_input;
    klass->set_output = nur_set_output;
    klass->beep = nur_beep;
}
