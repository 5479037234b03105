/* CFG: the radio profiles. Firmware 2.1 has eight, and later firmware one. */
#include "sim/metratec/uhf-private.h"

enum {
    ACTIVE,
    MILLER = 5,
    TARI,
    LINK_FREQUENCY,
    POWER = 13
};

/* In the order in which they are printed. One with no digits is ON or OFF. The defaults give the
 * link that the air's timing is worked out for. */
static const struct {
    const gchar *name;
    gint digits;
    gint min;
    gint max;
    gint initial;
} elements[UHF_SIM_ELEMENTS] = {
    {"PRO"},
    {"DMG"},
    {"MIA"},
    {"SSU", .initial = TRUE},
    {"PAS"},
    [MILLER] = {"MIL", 2, 0, 3, 2},
    [TARI] = {"TAR", 2, 1, 2, 2},
    [LINK_FREQUENCY] = {"LKF", 2, 0, 15, 9},
    {"TRC", 4, 0, 4095, 833},
    {"NRW", 2, 0, 255, 11},
    {"RWT", 2, 0, 255, 1},
    {"LPF", 2, 0, 7, 6},
    {"HPF", 2, 0, 7, 0},
    [POWER] = {"PWR", 2},
    {"DHS", 2, 0, 7, 0},
    {"RXG", 2, -3, 3, 0},
};

static const guint link_khz[16] = {[0] = 40, [6] = 160, [9] = 256, [12] = 320, [15] = 640};

static UhfSimProfile
make_default(const TmMetratecUhfEmulator *self, guint slot)
{
    UhfSimProfile profile;

    for (guint i = 0; i < UHF_SIM_ELEMENTS; i++)
        profile.values[i] = elements[i].initial;
    profile.values[ACTIVE] = slot == 0;
    profile.values[POWER] = self->parent.model->max_dbm;
    return profile;
}

void
uhf_sim_reset_profiles(TmMetratecUhfEmulator *self)
{
    for (guint slot = 0; slot < UHF_SIM_PROFILES; slot++)
        self->state.profiles[slot] = make_default(self, slot);
}

guint
uhf_sim_list_profiles(const TmMetratecUhfEmulator *self)
{
    guint active = 0;

    for (guint slot = 0; slot < UHF_SIM_PROFILES; slot++)
        active |= self->state.profiles[slot].values[ACTIVE] ? 1U << slot : 0;
    return active;
}

void
uhf_sim_tune(TmMetratecUhfEmulator *self, guint profile)
{
    const gint *values = self->state.profiles[profile].values;

    self->air.tari_us = 12.5 * values[TARI];
    self->air.link_khz = link_khz[values[LINK_FREQUENCY]];
    self->air.miller = 1U << values[MILLER];
    tm_sim_line_set_attenuation(tm_emulator_get_line(TM_EMULATOR(self)),
                                (guint)(self->parent.model->max_dbm - values[POWER]));
}

/* The profiles that the last word names, as bits. Later firmware takes the word and ignores it. */
static guint
take_slots(const TmMetratecUhfEmulator *self, MetraSimArgs *args)
{
    guint slots = (1U << UHF_SIM_PROFILES) - 1;

    if (uhf_sim_is_modern(self) && !metra_sim_has_more(args))
        return 1;
    if (!metra_sim_take(args, "ALL"))
        slots = 1U << metra_sim_decimal(args, 0, UHF_SIM_PROFILES - 1);
    return uhf_sim_is_modern(self) ? 1 : slots;
}

static void
print_profile(TmMetratecUhfEmulator *self, guint slot)
{
    TmMetratecEmulator *base = &self->parent;
    const gint *values = self->state.profiles[slot].values;

    if (!uhf_sim_is_modern(self))
        metra_sim_say(base, "PRO %u %s", slot, values[ACTIVE] ? "ON" : "OFF");
    for (guint i = ACTIVE + 1; i < UHF_SIM_ELEMENTS; i++) {
        if (elements[i].digits == 0)
            metra_sim_say(base, "%s %s", elements[i].name, values[i] ? "ON" : "OFF");
        else
            metra_sim_say(base, "%s %0*d", elements[i].name,
                          uhf_sim_is_modern(self) ? 1 : elements[i].digits, values[i]);
    }
}

static gint
take_value(const TmMetratecUhfEmulator *self, MetraSimArgs *args, guint element)
{
    const MetraSimModel *model = self->parent.model;
    gint value = 0;

    if (elements[element].digits == 0)
        return (gint)metra_sim_choose(args, "OFF ON");
    if (element == POWER)
        return metra_sim_decimal(args, model->min_dbm, model->max_dbm);
    value = metra_sim_decimal(args, elements[element].min, elements[element].max);
    if (element == LINK_FREQUENCY && link_khz[value] == 0)
        metra_sim_refuse(args, "NOR");
    return value;
}

const gchar *
uhf_sim_configure(TmMetratecEmulator *base, MetraSimArgs *args)
{
    enum {
        CHANGE = -1,
        PRINT,
        SAVE,
        LOAD
    };
    TmMetratecUhfEmulator *self = TM_METRATEC_UHF_EMULATOR(base);
    const gint form = metra_sim_take_any(args, "PRP SPE LPE");
    guint element = 0;

    while (form == CHANGE && !metra_sim_take(args, elements[element].name)) {
        if (++element == UHF_SIM_ELEMENTS)
            return "UPA";
    }

    const gint value = form == CHANGE ? take_value(self, args, element) : 0;
    const guint slots = take_slots(self, args);

    if (!metra_sim_is_done(args))
        return args->error;
    metra_sim_say(base, METRA_SIM_OK);
    for (guint slot = 0; slot < UHF_SIM_PROFILES; slot++) {
        UhfSimProfile *profile = &self->state.profiles[slot];

        if ((slots >> slot & 1) == 0)
            continue;
        if (form == CHANGE)
            profile->values[element] = value;
        if (form == PRINT)
            print_profile(self, slot);
        if (form == SAVE) {
            self->saved[slot] = *profile;
            self->is_saved[slot] = TRUE;
        }
        if (form == LOAD)
            *profile = self->is_saved[slot] ? self->saved[slot] : make_default(self, slot);
    }
    if (uhf_sim_list_profiles(self) == 0)
        self->state.profiles[0].values[ACTIVE] = TRUE;
    return NULL;
}
