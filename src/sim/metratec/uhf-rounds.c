/* What every tag command does: find the tags that fit the mask, have each obey, and count them. */
#include "sim/metratec/uhf-private.h"

#include <string.h>

#include "base/bits.h"
#include "base/hex.h"

#define MAX_TAGS 250
#define EMPTY_SLOT_US 413
#define FIELD_SETTLING_US 1500
#define LASTING_SESSION 2

UhfSimJob
uhf_sim_start_job(MetraSimArgs *args)
{
    UhfSimJob job = {0};

    job.is_single_slot = metra_sim_take(args, "SSL");
    job.is_for_new_tags = metra_sim_take(args, "ONT");
    job.is_single_slot |= metra_sim_take(args, "SSL");
    return job;
}

static void
say_failure(TmMetratecUhfEmulator *self, const gchar *line)
{
    if (self->parent.state.verbosity > 0)
        metra_sim_say(&self->parent, "%s", line);
}

static void
describe_failure(const TmMetratecUhfEmulator *self, TmSimAnswer answer, GString *result)
{
    if (answer == TM_ANSWER_NONE)
        g_string_assign(result, "TOR");
    else if ((self->parent.model->features & METRA_SIM_RAW) == 0)
        g_string_assign(result, "CER");
    else
        g_string_printf(result, "HBE %02X", answer);
}

static gboolean
has_new_epc(const TmSimGen2Tag *tag, const guint8 *before)
{
    guint8 now[2 * (TM_EPC_MAX_WORDS + 2)];
    const guint words = tm_sim_gen2_get_reply(tag, now);

    return !tm_pc_equal(tm_word_get(before, 0), tm_word_get(now, 0)) ||
           memcmp(before + 2, now + 2, 2 * words) != 0;
}

/* `tag` has answered, and is singulated unless this is an inventory. */
static void
serve(TmMetratecUhfEmulator *self, const UhfSimJob *job, TmSimGen2Tag *tag, gboolean is_late)
{
    TmMetratecEmulator *base = &self->parent;
    guint8 before[2 * (TM_EPC_MAX_WORDS + 2)] = {0};
    const guint epc_words = tm_sim_gen2_get_reply(tag, before);
    g_autoptr(GString) result = g_string_new(is_late ? "TOE" : "");
    TmSimAnswer answer = TM_ANSWER_OK;

    if (!is_late && job->is_inventory) {
        tm_hex_append(result, before + 2, 2 * epc_words);
    } else if (!is_late) {
        if (self->state.has_password && !job->skips_password &&
            tm_sim_air_access(&self->air, self->state.access_password) != TM_ANSWER_OK) {
            say_failure(self, "ACE");
            return;
        }
        answer = job->work(&self->air, job, result);
    }
    /* The manual of firmware 2.1 says that such a tag is not heard until it has been without
     * power. What later firmware makes of it is not documented. */
    if (!uhf_sim_is_modern(self) && has_new_epc(tag, before))
        g_ptr_array_add(self->stale_tags, tag);
    if (answer != TM_ANSWER_OK)
        describe_failure(self, answer, result);
    if ((answer != TM_ANSWER_OK || is_late) && base->state.verbosity == 0)
        return;
    metra_sim_say(base, "%s", result->str);
    if (self->state.adds_epc)
        metra_sim_say_hex(base, before + 2, 2 * epc_words);
    if (self->state.adds_rssi)
        metra_sim_say(base, "%d", tag->base.rssi_dbm);
}

static gboolean
is_stale(TmMetratecUhfEmulator *self, const TmSimGen2Tag *tag)
{
    return g_ptr_array_find(self->stale_tags, tag, NULL);
}

static guint
run_one_slot(TmMetratecUhfEmulator *self, const UhfSimJob *job)
{
    const guint count =
        tm_sim_air_singulate(&self->air, self->state.has_mask ? &self->state.mask : NULL);

    if (count == 1 && !is_stale(self, self->air.tag)) {
        serve(self, job, self->air.tag, FALSE);
        return 1;
    }
    if (self->parent.state.verbosity > 1)
        metra_sim_say(&self->parent, "%s", count == 0 ? "TNR" : "CER");
    return 0;
}

static guint
run_slots(TmMetratecUhfEmulator *self, const UhfSimJob *job, guint q)
{
    TmEmulator *emulator = TM_EMULATOR(self);
    const gdouble limit_us = 1000.0 * self->state.time_limit_ms;
    const gdouble start_us = tm_emulator_get_busy_us(emulator);
    const TmSimQuery query = {&self->state.mask, self->state.has_mask ? 1 : 0, q,
                              job->is_for_new_tags ? LASTING_SESSION : 0};
    g_autoptr(GPtrArray) tags = NULL;
    guint found = 0;

    if ((EMPTY_SLOT_US << q) > limit_us) {
        tm_emulator_spend(emulator, limit_us);
        say_failure(self, "TOE");
        return 0;
    }
    tags = tm_sim_air_inventory(&self->air, &query);

    /* The air has spent the whole search already; a tag's turn comes after its own share of it. */
    const gdouble share_us = (tm_emulator_get_busy_us(emulator) - start_us) / MAX(tags->len, 1);

    for (guint i = 0; i < tags->len && (!job->is_single_slot || tags->len == 1); i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, i);
        const gboolean is_late =
            tm_emulator_get_busy_us(emulator) - share_us * (tags->len - 1 - i) >
            start_us + limit_us;

        if (is_stale(self, tag))
            continue;
        if (found == MAX_TAGS) {
            say_failure(self, "TMT");
            break;
        }
        found++;
        if (!job->is_inventory)
            tm_sim_air_open(&self->air, tag);
        serve(self, job, tag, is_late);
        if (is_late)
            break;
    }
    return found;
}

static void
run_profile(TmMetratecUhfEmulator *self, const UhfSimJob *job, guint profile)
{
    TmMetratecEmulator *base = &self->parent;
    const gboolean has_one_slot =
        job->is_single_slot || (self->state.q == 0 && self->state.retries == 0);
    guint found = 0;

    uhf_sim_tune(self, profile);
    found = has_one_slot && !job->is_for_new_tags
                ? run_one_slot(self, job)
                : run_slots(self, job, has_one_slot ? 0 : self->state.q);
    base->state.has_found_tag |= found > 0;
    metra_sim_leave_antenna(base);
    if (base->state.verbosity > 0)
        metra_sim_say(base, "IVF %03u", found);
}

const gchar *
uhf_sim_run_job(TmMetratecUhfEmulator *self, MetraSimArgs *args, const UhfSimJob *job)
{
    const UhfSimState *state = &self->state;
    const guint profiles = uhf_sim_list_profiles(self);

    if (job->is_for_new_tags && !uhf_sim_is_modern(self))
        metra_sim_refuse(args, "UPA");
    if (!metra_sim_is_done(args))
        return args->error;
    if (!state->has_region)
        metra_sim_refuse(args, "NSS");
    if (job->is_for_new_tags && state->has_mask)
        metra_sim_refuse(args, "WMO");
    /* The maker's own examples for later firmware never raise the field. */
    if (!state->field_is_on && !state->saves_power && !job->is_inventory &&
        !uhf_sim_is_modern(self))
        metra_sim_refuse(args, "NRF");
    if (args->error != NULL)
        return args->error;

    if (!state->field_is_on)
        tm_emulator_spend(TM_EMULATOR(self), FIELD_SETTLING_US);
    for (guint profile = 0; profile < UHF_SIM_PROFILES; profile++) {
        if ((profiles >> profile & 1) == 0)
            continue;
        if (profiles != 1U << profile)
            metra_sim_say(&self->parent, "PROFILE %u:", profile);
        run_profile(self, job, profile);
    }
    uhf_sim_switch_field(self, !state->saves_power);
    return NULL;
}
