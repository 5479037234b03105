/* The metraTec ISO 15693 models, and the commands that set them up. */
#include "sim/metratec/hf-private.h"

#define FEATURES (METRA_SIM_NAMES | METRA_SIM_COMFORTS | METRA_SIM_EDGES | METRA_SIM_SWITCHES)
#define FIELD_ON_FIRMWARE 314
#define LOW_POWER_DB 3
#define MAX_TIMING_US 38600
#define CARRIER_MHZ 13.56

enum {
    SAVE_NEVER,
    SAVE_IN_BURSTS,
    SAVE_SLOWLY
};

G_DEFINE_FINAL_TYPE(TmMetratecHfEmulator, tm_metratec_hf_emulator, tm_metratec_emulator_get_type())

static const gchar *const model_names[] = {"quasar-mx", "deskid-iso", "dwarf15", "qr15", NULL};
static const MetraSimModel models[] = {
    {"QUASAR_MX", 16, 200, 312, 768, FEATURES, 2, 4},
    {"DESKID_ISO", 16, 200, 310, 768, FEATURES},
    {"DWARF15", 16, 200, 314, 768, FEATURES, 8, 8, 4},
    {"QR15", 16, 200, 310, 768, FEATURES, 8, 8, 4},
};

static void
drop_field(TmMetratecEmulator *base)
{
    tm_sim_hf_air_drop_field(&TM_METRATEC_HF_EMULATOR(base)->air);
}

void
hf_sim_save_power(TmMetratecHfEmulator *self)
{
    if (self->state.saving != SAVE_SLOWLY)
        return;
    drop_field(&self->parent);
    tm_emulator_spend(TM_EMULATOR(self), 1000.0 * self->state.off_ms + self->state.power_up_us);
}

static void
reset(TmMetratecEmulator *base)
{
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);

    base->state.verbosity = 2;
    drop_field(base);
    self->state = (HfSimState){.timings_us = {350, 280, 350, HF_SIM_DEFAULT_T3_US, 20000, 755}};
}

static const gchar *
set_mode(TmMetratecEmulator *base, MetraSimArgs *args)
{
    const guint standard = metra_sim_choose(args, "156 14A 14B");

    if (!metra_sim_is_done(args))
        return args->error;
    return standard == 0 ? METRA_SIM_OK : "NOS";
}

static const gchar *
show_radio(TmMetratecEmulator *base, const HfSimState *state)
{
    static const gchar *const slot_modes[] = {"AUTO", "SHT", "LNG"};

    if (state->field_is_on)
        metra_sim_say(base, "%s %d", state->has_two_subcarriers ? "DS" : "SS",
                      state->is_shallow ? 10 : 100);
    else
        metra_sim_say(base, "OFF");
    metra_sim_say(base, "RX%u", state->receiver + 1);
    if (state->saving == SAVE_NEVER)
        metra_sim_say(base, "SAV OFF");
    else
        metra_sim_say(base, "SAV %s %u %u", state->saving == SAVE_SLOWLY ? "SLW" : "BST",
                      state->off_ms, state->power_up_us);
    metra_sim_say(base, "PWR %d", state->is_low_power ? 100 : 200);
    metra_sim_say(base, "T3M %s", slot_modes[state->slot_mode]);
    return NULL;
}

/* The default times are not documented. */
static void
take_saving(MetraSimArgs *args, HfSimState *state)
{
    state->saving = metra_sim_choose(args, "OFF BST SLW");
    state->off_ms = 100;
    state->power_up_us = 5000;
    if (state->saving != SAVE_NEVER && metra_sim_has_more(args))
        state->off_ms =
            (guint)metra_sim_decimal(args, 0, state->saving == SAVE_SLOWLY ? 1000 : 300000);
    if (state->saving != SAVE_NEVER && metra_sim_has_more(args))
        state->power_up_us = (guint)metra_sim_decimal(args, 0, 1000000);
}

static const gchar *
adopt(TmMetratecHfEmulator *self, MetraSimArgs *args, const HfSimState *next)
{
    if (!metra_sim_is_done(args))
        return args->error;
    self->state = *next;
    if (!next->field_is_on)
        drop_field(&self->parent);
    tm_sim_line_set_attenuation(tm_emulator_get_line(TM_EMULATOR(self)),
                                next->is_low_power ? LOW_POWER_DB : 0);
    return METRA_SIM_OK;
}

static const gchar *
pause_field(TmMetratecHfEmulator *self, MetraSimArgs *args)
{
    const gint ms = metra_sim_decimal(args, 1, 2000);

    if (!metra_sim_is_done(args))
        return args->error;
    if (!self->state.field_is_on)
        return "NRF";
    drop_field(&self->parent);
    tm_emulator_spend(TM_EMULATOR(self), 1000.0 * ms);
    return METRA_SIM_OK;
}

static const gchar *
set_radio(TmMetratecEmulator *base, MetraSimArgs *args)
{
    enum {
        OFF,
        ON,
        SS,
        DS,
        RX1,
        RX2,
        T3M,
        PWR,
        SAV,
        TIM
    };
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);
    const guint form = metra_sim_choose(args, "OFF ON SS DS RX1 RX2 T3M PWR SAV TIM SHW");
    HfSimState next = self->state;

    switch (form) {
    case OFF:
    case ON:
        if (form == ON && base->model->firmware < FIELD_ON_FIRMWARE)
            return "NOS";
        next.field_is_on = form == ON;
        break;
    case SS:
    case DS:
        next.field_is_on = TRUE;
        next.has_two_subcarriers = form == DS;
        next.is_shallow = metra_sim_choose(args, "100 10") != 0;
        break;
    case RX1:
    case RX2:
        next.receiver = form - RX1;
        break;
    case T3M:
        next.slot_mode = metra_sim_choose(args, "AUTO SHT LNG");
        break;
    case PWR:
        next.is_low_power = metra_sim_choose(args, "200 100") != 0;
        break;
    case SAV:
        take_saving(args, &next);
        break;
    case TIM:
        return pause_field(self, args);
    default:
        return metra_sim_is_done(args) ? show_radio(base, &next) : args->error;
    }
    return adopt(self, args, &next);
}

static const gchar *
set_pulse(TmMetratecHfEmulator *self, MetraSimArgs *args)
{
    HfSimState next = self->state;

    if (self->parent.model->n_outputs == 0)
        return "NOS";
    if (metra_sim_take(args, "SHW") && metra_sim_is_done(args)) {
        if (next.pulses_on_tag)
            metra_sim_say(&self->parent, "%u %u", next.pulse_ms[0], next.pulse_ms[1]);
        return next.pulses_on_tag ? NULL : "OFF";
    }
    next.pulses_on_tag = !metra_sim_take(args, "OFF");
    for (guint i = 0; next.pulses_on_tag && i < G_N_ELEMENTS(next.pulse_ms); i++)
        next.pulse_ms[i] = (guint)metra_sim_decimal(args, 0, G_MAXUINT8);
    return adopt(self, args, &next);
}

static const gchar *
set(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);
    HfSimState next = self->state;

    if (metra_sim_take(args, "IHC"))
        return metra_sim_set_hf_edge(base, args);
    if (metra_sim_take(args, "HOT"))
        return set_pulse(self, args);
    metra_sim_choose(args, "PWR");
    if (metra_sim_take(args, "SHW") && metra_sim_is_done(args))
        return next.is_low_power ? "100" : "200";
    next.is_low_power = metra_sim_choose(args, "200 100") != 0;
    return adopt(self, args, &next);
}

static const gchar *
set_timing(TmMetratecEmulator *base, MetraSimArgs *args)
{
    static const HfSimTiming timings[] = {HF_SIM_T1_MAX, HF_SIM_T1_MAX,    HF_SIM_T1_MIN,
                                          HF_SIM_T2,     HF_SIM_T2,        HF_SIM_T3,
                                          HF_SIM_T3,     HF_SIM_WRITE_MAX, HF_SIM_RESPONSE};
    TmMetratecHfEmulator *self = TM_METRATEC_HF_EMULATOR(base);
    const gint window = metra_sim_take_any(args, "TWMIN TWWND");
    HfSimState next = self->state;

    /* The windows are finer than the virtual tags' timing, so they are only checked. */
    if (window >= 0) {
        metra_sim_decimal(args, 0, window == 0 ? 0xFF00 : G_MAXUINT8);
        return adopt(self, args, &next);
    }

    const guint which = metra_sim_choose(args, "T1MAX T1 T1MIN T2 T2MIN T3 T3MIN TWMAX TNRT");
    const gdouble per_us = metra_sim_take(args, "TCK") ? CARRIER_MHZ : 1;

    next.timings_us[timings[which]] =
        (guint)(metra_sim_decimal(args, 0, (gint)(MAX_TIMING_US * per_us)) / per_us);
    return adopt(self, args, &next);
}

static const gchar *
tell_boot_loader(TmMetratecEmulator *base, MetraSimArgs *args)
{
    return metra_sim_is_done(args) ? "BOOTLOADER      00010000" : args->error;
}

static void
tm_metratec_hf_emulator_class_init(TmMetratecHfEmulatorClass *klass)
{
    static const MetraSimHandler handlers[] = {
        {"SRI", set_radio},
        {"SET", set},
        {"MOD", set_mode},
        {"STT", set_timing},
        {"RBL", tell_boot_loader},
        {"EGC", metra_sim_set_hf_edge},
        {NULL},
    };
    TmEmulatorClass *emulator_class = TM_EMULATOR_CLASS(klass);

    emulator_class->models = model_names;
    emulator_class->air = TM_AIR_ISO15693;
    emulator_class->tag_model = &tm_sim_iso15693_model;
    emulator_class->default_chip = "icode-slix2";
    klass->models = models;
    klass->handlers = handlers;
    klass->tag_handlers = hf_sim_tag_handlers;
    klass->reset = reset;
    klass->drop_field = drop_field;
}

static void
tm_metratec_hf_emulator_init(TmMetratecHfEmulator *self)
{
    self->air = tm_sim_hf_air_new(TM_EMULATOR(self));
}
