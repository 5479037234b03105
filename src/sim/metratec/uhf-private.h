/* What the files of the metraTec UHF emulator share. */
#pragma once

#include "sim/gen2-air.h"
#include "sim/metratec/emulator-private.h"

#define UHF_SIM_PROFILES 8
#define UHF_SIM_ELEMENTS 16
#define UHF_SIM_PASSWORD_SLOTS 8

typedef struct {
    gint values[UHF_SIM_ELEMENTS];
} UhfSimProfile;

/* All that a restart clears. */
typedef struct {
    gboolean has_region;
    gboolean field_is_on;
    gboolean saves_power;
    gboolean adds_epc;
    gboolean adds_rssi;
    gboolean has_mask;
    TmSimSelect mask;
    gboolean has_password;
    guint32 access_password;
    guint32 kill_password;
    guint q;
    guint retries;
    guint time_limit_ms;
    UhfSimProfile profiles[UHF_SIM_PROFILES];
} UhfSimState;

typedef struct {
    TmMetratecEmulator parent;

    TmSimAir air;
    UhfSimState state;
    GPtrArray *stale_tags; /* whose EPC has changed since they were last without power */

    /* In the EEPROM. */
    gboolean is_saved[UHF_SIM_PROFILES];
    UhfSimProfile saved[UHF_SIM_PROFILES];
    guint32 saved_passwords[2][UHF_SIM_PASSWORD_SLOTS];
} TmMetratecUhfEmulator;

typedef TmMetratecEmulatorClass TmMetratecUhfEmulatorClass;

#define TM_METRATEC_UHF_EMULATOR(object)                                                           \
    G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_uhf_emulator_get_type(), TmMetratecUhfEmulator)

/* uhf-emulator.c. Firmware 3.x, as against 2.1. */
gboolean uhf_sim_is_modern(const TmMetratecUhfEmulator *self);
void uhf_sim_switch_field(TmMetratecUhfEmulator *self, gboolean on);
guint32 uhf_sim_take_password(MetraSimArgs *args);

/* uhf-profiles.c */
void uhf_sim_reset_profiles(TmMetratecUhfEmulator *self);
const gchar *uhf_sim_configure(TmMetratecEmulator *base, MetraSimArgs *args);
/* The active profiles, as bits. */
guint uhf_sim_list_profiles(const TmMetratecUhfEmulator *self);
void uhf_sim_tune(TmMetratecUhfEmulator *self, guint profile);

/* uhf-rounds.c: finding the tags, and having each obey. */
#define UHF_SIM_MAX_DATA_BYTES 128

typedef struct UhfSimJob UhfSimJob;

struct UhfSimJob {
    /* Works on the singulated tag. If that goes well, it has appended the result line. */
    TmSimAnswer (*work)(TmSimAir *air, const UhfSimJob *job, GString *result);
    gboolean is_single_slot;
    gboolean is_for_new_tags;
    gboolean is_inventory;
    gboolean skips_password;

    TmBank bank;
    guint32 word;
    guint count; /* of words, or of a raw command's bits */
    guint8 data[UHF_SIM_MAX_DATA_BYTES];
    TmLocks locks;
    guint32 password;
    gboolean strips_header;
    gboolean is_hasty;
    gboolean is_well_formed;
};

/* Takes the flags that every tag command has. */
UhfSimJob uhf_sim_start_job(MetraSimArgs *args);
const gchar *uhf_sim_run_job(TmMetratecUhfEmulator *self, MetraSimArgs *args, const UhfSimJob *job);

/* uhf-tags.c and uhf-raw.c */
extern const MetraSimHandler uhf_sim_tag_handlers[];
const gchar *uhf_sim_send_raw(TmMetratecEmulator *base, MetraSimArgs *args);
