/* What the files of the metraTec HF emulator share. */
#pragma once

#include "sim/iso15693-air.h"
#include "sim/metratec/emulator-private.h"

typedef enum {
    HF_SIM_T1_MAX,
    HF_SIM_T1_MIN,
    HF_SIM_T2,
    HF_SIM_T3,
    HF_SIM_WRITE_MAX,
    HF_SIM_RESPONSE,
    HF_SIM_N_TIMINGS,
} HfSimTiming;

#define HF_SIM_DEFAULT_T3_US 400

/* All that a restart clears. */
typedef struct {
    gboolean field_is_on;
    gboolean has_two_subcarriers;
    gboolean is_shallow; /* 10 % modulation */
    gboolean is_low_power;
    guint receiver;
    guint slot_mode;
    guint saving;
    guint off_ms;
    guint power_up_us;
    gboolean pulses_on_tag;
    guint pulse_ms[2];
    guint timings_us[HF_SIM_N_TIMINGS];
} HfSimState;

typedef struct {
    TmMetratecEmulator parent;

    TmSimHfAir air;
    HfSimState state;
} TmMetratecHfEmulator;

typedef TmMetratecEmulatorClass TmMetratecHfEmulatorClass;

#define TM_METRATEC_HF_EMULATOR(object)                                                            \
    G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_hf_emulator_get_type(), TmMetratecHfEmulator)

/* hf-emulator.c. Spends the time, and drops the field, as power saving demands. */
void hf_sim_save_power(TmMetratecHfEmulator *self);

/* hf-tags.c */
extern const MetraSimHandler hf_sim_tag_handlers[];
