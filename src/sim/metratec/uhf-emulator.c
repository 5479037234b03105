/* The metraTec UHF models, and the commands that set them up. */
#include "sim/metratec/uhf-private.h"

#include "base/bits.h"

#define MODERN_FIRMWARE 300
#define MAX_MASK_BYTES 31
#define PASSWORD_BYTES 4
#define FULL (METRA_SIM_COMFORTS | METRA_SIM_EDGES | METRA_SIM_RAW)

G_DEFINE_FINAL_TYPE(TmMetratecUhfEmulator, tm_metratec_uhf_emulator,
                    tm_metratec_emulator_get_type())

static const gchar *const model_names[] = {"pulsar-mx", "pulsar-mx-2.1", "deskid-uhf",
                                           "dwarf-g2",  "dwarf-g2-mini", NULL};
static const MetraSimModel models[] = {
    {"PULSAR_MX", 15, 100, 315, 256, FULL, 2, 4, 0, 12, 27},
    {"PULSAR_MX", 15, 100, 201, 128, METRA_SIM_RAW, 2, 4, 0, 12, 27},
    {"DESKID_UHF", 15, 101, 315, 256, FULL, 0, 0, 0, -2, 17},
    {"DWARFG2", 15, 100, 315, 256, FULL, 8, 8, 4, -2, 17},
    {"DWARFG2_MINI", 15, 100, 315, 256, METRA_SIM_COMFORTS | METRA_SIM_NAMES, 8, 8, 4, -2, 17},
};

gboolean
uhf_sim_is_modern(const TmMetratecUhfEmulator *self)
{
    return self->parent.model->firmware >= MODERN_FIRMWARE;
}

static void
drop_field(TmMetratecEmulator *base)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);

    g_ptr_array_set_size(self->stale_tags, 0);
    self->air.carrier_since_us = 0;
}

void
uhf_sim_switch_field(TmMetratecUhfEmulator *self, gboolean on)
{
    self->state.field_is_on = on;
    if (!on)
        drop_field(&self->parent);
    else if (self->air.carrier_since_us == 0)
        self->air.carrier_since_us = g_get_monotonic_time();
}

static void
reset(TmMetratecEmulator *base)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    const gboolean is_pulsar = g_str_has_prefix(base->model->name, "PULSAR");

    base->state.verbosity = 1;
    self->air = tm_sim_air_new(TM_EMULATOR(self));
    self->state = (UhfSimState){
        .saves_power = g_str_has_prefix(base->model->name, "DWARF"),
        .q = is_pulsar ? 6 : 4,
        .retries = is_pulsar ? 3 : 2,
        .time_limit_ms = 1000,
    };
    drop_field(base);
    uhf_sim_reset_profiles(self);
}

/* MOD STD and STD. Like a real build, this one has a single region. */
static const gchar *
set_region(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);

    if (g_str_equal(args->verb, "MOD"))
        metra_sim_choose(args, "STD");
    else if (!uhf_sim_is_modern(self))
        return "UCO";

    const gboolean is_foreign = uhf_sim_is_modern(self) && metra_sim_take_any(args, "FCC ISR") >= 0;

    if (!is_foreign)
        metra_sim_choose(args, uhf_sim_is_modern(self) ? "ETSI ETS" : "ETSI");
    metra_sim_take(args, "AWI");
    if (!metra_sim_is_done(args))
        return args->error;
    if (is_foreign)
        return "NOS";
    self->state.has_region = TRUE;
    return METRA_SIM_OK;
}

static const gchar *
set_field(TmMetratecEmulator *base, MetraSimArgs *args)
{
    enum {
        OFF,
        ON,
        PAUSE,
        SAVE
    };
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    const guint form = metra_sim_choose(args, "OFF ON TIM SPM");
    const gint pause_ms = form == PAUSE ? metra_sim_decimal(args, 10, 10000) : 0;
    const gboolean saves = form == SAVE && metra_sim_choose(args, "OFF ON") != 0;

    if (!metra_sim_is_done(args))
        return args->error;
    if (form == SAVE) {
        self->state.saves_power = saves;
        return METRA_SIM_OK;
    }
    if (form != OFF && !self->state.has_region)
        return "NSS";
    if (form == PAUSE && !self->state.field_is_on && uhf_sim_is_modern(self))
        return "NRF";
    if (form == PAUSE) {
        drop_field(base);
        tm_emulator_spend(TM_EMULATOR(self), 1000.0 * pause_ms);
    }
    uhf_sim_switch_field(self, form != OFF);
    return METRA_SIM_OK;
}

/* SQV, RQV, SIR and RIR. */
static const gchar *
access_search(TmMetratecEmulator *base, MetraSimArgs *args)
{
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    const gboolean is_q = args->verb[1] == 'Q';
    const gboolean is_read = args->verb[0] == 'R';
    guint *value = is_q ? &self->state.q : &self->state.retries;
    const guint wanted = is_read ? *value : (guint)metra_sim_decimal(args, 0, is_q ? 15 : 10);

    if (!metra_sim_is_done(args))
        return args->error;
    *value = wanted;
    if (is_read)
        metra_sim_say(base, "%0*u", is_q && uhf_sim_is_modern(self) ? 1 : 2, wanted);
    return is_read ? NULL : METRA_SIM_OK;
}

static const gchar *
tell_reflection(TmMetratecEmulator *base, MetraSimArgs *args)
{
    /* A well-matched antenna. */
    return metra_sim_is_done(args) ? "3 -2" : args->error;
}

static void
take_mask(MetraSimArgs *args, UhfSimState *state)
{
    TmSimSelect *mask = &state->mask;

    *mask = (TmSimSelect){.bank = metra_sim_choose(args, "OFF EPC TID USR")};
    state->has_mask = mask->bank != TM_BANK_RESERVED;
    if (!state->has_mask)
        return;
    mask->bits = 4 * (guint)metra_sim_digits(args, mask->mask, MAX_MASK_BYTES);
    if (metra_sim_has_more(args))
        mask->first_bit = metra_sim_hex(args, G_MAXUINT32);
    if (metra_sim_has_more(args))
        mask->bits = metra_sim_hex(args, mask->bits);
}

guint32
uhf_sim_take_password(MetraSimArgs *args)
{
    guint8 bytes[PASSWORD_BYTES] = {0};

    if (metra_sim_digits(args, bytes, sizeof bytes) != 2 * sizeof bytes)
        metra_sim_refuse(args, "WDL");
    return (guint32)tm_bits_get(bytes, 0, 8 * sizeof bytes);
}

static const gchar *
save_password(MetraSimArgs *args, guint32 *slots)
{
    const guint32 password = uhf_sim_take_password(args);
    const gint slot = metra_sim_decimal(args, 0, UHF_SIM_PASSWORD_SLOTS - 1);

    if (!metra_sim_is_done(args))
        return args->error;
    slots[slot] = password;
    return METRA_SIM_OK;
}

static const gchar *
set(TmMetratecEmulator *base, MetraSimArgs *args)
{
    enum {
        MSK,
        ACP,
        APL,
        APS,
        KLP,
        KPL,
        KPS,
        EPC,
        GTO,
        TRS
    };
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    const guint which = metra_sim_choose(args, "MSK ACP APL APS KLP KPL KPS EPC GTO TRS");
    guint32 *slots = self->saved_passwords[which >= KLP];
    UhfSimState next = self->state;

    switch (which) {
    case MSK:
        take_mask(args, &next);
        break;
    case ACP:
        next.has_password = !metra_sim_take(args, "OFF");
        next.access_password = next.has_password ? uhf_sim_take_password(args) : 0;
        break;
    case APL:
        next.has_password = TRUE;
        next.access_password = slots[metra_sim_decimal(args, 0, UHF_SIM_PASSWORD_SLOTS - 1)];
        break;
    case KLP:
        next.kill_password = uhf_sim_take_password(args);
        break;
    case KPL:
        next.kill_password = slots[metra_sim_decimal(args, 0, UHF_SIM_PASSWORD_SLOTS - 1)];
        break;
    case EPC:
        next.adds_epc = metra_sim_choose(args, "OFF ON") != 0;
        break;
    case GTO:
        next.time_limit_ms =
            (guint)metra_sim_decimal(args, 1, uhf_sim_is_modern(self) ? 4000 : 1800);
        break;
    case TRS:
        if ((base->model->features & METRA_SIM_RAW) == 0)
            return "NOS";
        next.adds_rssi = metra_sim_choose(args, "OFF ON") != 0;
        break;
    default:
        return save_password(args, slots);
    }
    if (!metra_sim_is_done(args))
        return args->error;
    self->state = next;
    return METRA_SIM_OK;
}

static void
tm_metratec_uhf_emulator_finalize(GObject *object)
{
    g_ptr_array_unref(TM_METRATEC_UHF_EMULATOR(object)->stale_tags);
    G_OBJECT_CLASS(tm_metratec_uhf_emulator_parent_class)->finalize(object);
}

static void
tm_metratec_uhf_emulator_class_init(TmMetratecUhfEmulatorClass *klass)
{
    static const MetraSimHandler handlers[] = {
        {"SET", set},
        {"SRI", set_field},
        {"MOD", set_region},
        {"STD", set_region},
        {"CFG", uhf_sim_configure},
        {"SQV", access_search},
        {"RQV", access_search},
        {"SIR", access_search},
        {"RIR", access_search},
        {"RRP", tell_reflection},
        {"SEC", metra_sim_set_uhf_edge, METRA_SIM_EDGES},
        {NULL},
    };
    TmEmulatorClass *emulator_class = TM_EMULATOR_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_metratec_uhf_emulator_finalize;
    emulator_class->models = model_names;
    emulator_class->air = TM_AIR_GEN2;
    emulator_class->tag_model = &tm_sim_gen2_model;
    emulator_class->default_chip = "monza-r6";
    emulator_class->address_option = "region=eu";
    klass->models = models;
    klass->handlers = handlers;
    klass->tag_handlers = uhf_sim_tag_handlers;
    klass->reset = reset;
    klass->drop_field = drop_field;
}

static void
tm_metratec_uhf_emulator_init(TmMetratecUhfEmulator *self)
{
    self->stale_tags = g_ptr_array_new();
}
