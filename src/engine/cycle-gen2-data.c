/* Brings a Gen2 tag's memory to what it must hold, by writing and reading back. */
#include "engine/cycle-gen2.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"

TmStep
tm_gen2_read(TmCycle *cycle, guint32 key, TmBank bank, guint word, guint8 *data, guint words,
             GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, key);
    TmStep step = TM_STEP_UNSURE;

    TM_ASK(step, cycle, error, tm_reader_read, &target, bank, word, data, words);
    return step;
}

static gboolean
differs(const TmGen2Region *region, const guint8 *held, guint index)
{
    const guint16 wanted = tm_word_get(region->wanted, index);

    return region->starts_with_pc && index == 0 ? !tm_pc_equal(wanted, tm_word_get(held, 0))
                                                : wanted != tm_word_get(held, index);
}

guint
tm_gen2_count_differences(const TmGen2Region *region, const guint8 *held)
{
    guint count = 0;

    for (guint i = 0; i < region->words; i++)
        count += differs(region, held, i) ? 1 : 0;
    return count;
}

static void
note_holding(TmCycle *cycle, const TmGen2Region *region, const guint8 *held)
{
    const guint skipped = region->starts_with_pc ? 1 : 0;
    const gsize bytes = 2 * (region->words - skipped);
    const guint8 *epc = held + 2 * skipped;

    if (region->bank != TM_BANK_EPC)
        return;
    if (memcmp(epc, cycle->plan->epc.bytes, bytes) == 0 && cycle->plan->has_epc)
        cycle->holding = TM_HOLDS_PLAN;
    else if (!cycle->is_resumed &&
             memcmp(epc, cycle->sighting->epc, MIN(bytes, 2U * cycle->sighting->epc_words)) == 0)
        cycle->holding = TM_HOLDS_ORIGINAL;
    else
        cycle->holding = region->is_blanking ? TM_HOLDS_NOTHING : TM_HOLDS_OTHER;
}

static TmStep
write_pc(TmCycle *cycle, const TmGen2Region *region, const guint8 *held, GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, region->key);
    guint8 pc[2];

    tm_word_put(pc, 0, tm_pc_merge(tm_word_get(held, 0), tm_word_get(region->wanted, 0)));
    return TM_STEP(cycle, error, tm_reader_write, &target, TM_BANK_EPC, TM_WORD_PC, pc, 1, 0);
}

/* From the first word that differs to the last; the PC, which BlockWrite cannot reach, apart. */
static TmStep
write_differences(TmCycle *cycle, const TmGen2Region *region, const guint8 *held, guint block_words,
                  GError **error)
{
    const TmTarget target = tm_cycle_get_target(cycle, region->key);
    const gboolean changes_pc = region->starts_with_pc && differs(region, held, 0);
    /* Where the banks share a pool, the EPC's words exist only once the PC has claimed them. */
    const gboolean pc_goes_first = changes_pc && cycle->chip->shared_bits > 0;
    guint first = region->starts_with_pc ? 1 : 0;
    guint end = region->words;
    TmStep step = TM_STEP_DONE;

    while (first < end && !differs(region, held, first))
        first++;
    while (end > first && !differs(region, held, end - 1))
        end--;
    if (region->bank == TM_BANK_EPC)
        cycle->holding = TM_HOLDS_UNKNOWN;
    if (pc_goes_first)
        step = write_pc(cycle, region, held, error);
    if (step == TM_STEP_DONE && first < end)
        step = TM_STEP(cycle, error, tm_reader_write, &target, region->bank, region->word + first,
                       region->wanted + 2 * first, end - first, block_words);
    if (step == TM_STEP_DONE && changes_pc && !pc_goes_first)
        step = write_pc(cycle, region, held, error);
    return step;
}

/* Two blank tags with no serial look like one, until a write makes them differ. */
static gboolean
check_alone(TmCycle *cycle, GError **error)
{
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    TmStep step = TM_STEP_UNSURE;

    for (guint tries = 0; sightings->len == 0 && tries <= cycle->retries; tries++) {
        step = TM_STEP(cycle, error, tm_reader_inventory, cycle->target.id.length / 2, sightings);
        if (step == TM_STEP_ABORTED)
            return FALSE;
    }
    if (sightings->len == 1)
        return TRUE;
    return tm_fail(error, TM_REJECT,
                   sightings->len > 1 ? TM_REASON_SEVERAL_TAGS : TM_REASON_WRITE_FAILED,
                   "a tag with no serial in its TID must be seen to be alone");
}

/* What to take an unread tag to hold: all wrong, but for the PC that it has just sent. */
static void
assume_blank(const TmCycle *cycle, const TmGen2Region *region, guint8 *held)
{
    const TmSighting *sighting = cycle->sighting;

    for (guint i = 0; i < 2 * region->words; i++)
        held[i] = (guint8)~region->wanted[i];
    if (region->starts_with_pc)
        tm_word_put(held, 0,
                    sighting->has_pc && (sighting->pc & TM_PC_XPC) == 0
                        ? sighting->pc
                        : tm_word_get(region->wanted, 0));
}

static gboolean
give_up(const TmGen2Region *region, TmStep write, const GError *trouble, GError **error)
{
    if (write == TM_STEP_DONE)
        return tm_fail(error, TM_REJECT, TM_REASON_VERIFY_FAILED,
                       "the %s read back differently from what was written", region->name);
    return tm_fail(error, TM_REJECT,
                   write == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                   "writing the %s: %s", region->name, trouble->message);
}

/* Only the read-back counts: a write can fail and have worked, or work and have stored rubbish. An
 * attempt that gets closer than any before it is not counted against the retries. */
gboolean
tm_gen2_converge(TmCycle *cycle, const TmGen2Region *region, gboolean reads_first, GError **error)
{
    g_autofree guint8 *held = g_malloc(2 * region->words);
    g_autofree gchar *reading = g_strconcat("reading the ", region->name, NULL);
    g_autoptr(GError) write_trouble = NULL;
    guint block_words = cycle->chip->block_write_words;
    TmStep write = TM_STEP_DONE;
    guint fewest = region->words;
    guint failures = 0;

    assume_blank(cycle, region, held);
    for (gboolean writes = !reads_first;; writes = TRUE) {
        if (writes) {
            write = write_differences(cycle, region, held, block_words, error);
            g_clear_error(&write_trouble);
            write_trouble = cycle->trouble != NULL ? g_error_copy(cycle->trouble) : NULL;
            if (write == TM_STEP_ABORTED ||
                (!tm_chip_has_serial(cycle->chip) && !check_alone(cycle, error)))
                return FALSE;
            /* A chip without BlockWrite says nothing, so any failure may mean that. */
            if (write != TM_STEP_DONE)
                block_words = 0;
        }

        const TmStep read = tm_gen2_read(cycle, region->key, region->bank, region->word, held,
                                         region->words, error);

        if (read != TM_STEP_DONE)
            return tm_cycle_reject(
                cycle, read, read == TM_STEP_LOCKED ? TM_REASON_LOCKED : TM_REASON_WRITE_FAILED,
                reading, error);
        note_holding(cycle, region, held);

        const guint differences = tm_gen2_count_differences(region, held);

        if (differences == 0)
            return TRUE;
        if (writes &&
            (write == TM_STEP_LOCKED || (differences >= fewest && failures++ >= cycle->retries) ||
             cycle->retries == 0))
            return give_up(region, write, write_trouble, error);
        fewest = MIN(fewest, differences);
    }
}

/* `image` receives the PC and the EPC. */
static TmGen2Region
get_epc_region(const TmCycle *cycle, guint8 image[2 + TM_EPC_MAX_BYTES])
{
    const TmEpcBank *epc = &cycle->plan->epc;

    tm_word_put(image, 0, tm_plan_get_pc(cycle->plan));
    memcpy(image + 2, epc->bytes, 2 * epc->words);
    return (TmGen2Region){"EPC",      TM_BANK_EPC,
                          TM_WORD_PC, cycle->plan->has_epc ? 1U + epc->words : 0,
                          image,      cycle->target.password,
                          TRUE};
}

static TmGen2Region
get_user_region(const TmCycle *cycle)
{
    gsize size = 0;
    const guint8 *data =
        cycle->plan->user != NULL ? g_bytes_get_data(cycle->plan->user, &size) : NULL;

    return (TmGen2Region){"user memory",   TM_BANK_USER, cycle->plan->user_offset / 2,
                          (guint)size / 2, data,         cycle->target.password};
}

gboolean
tm_gen2_write_data(TmCycle *cycle, gboolean reads_first, GError **error)
{
    guint8 image[2 + TM_EPC_MAX_BYTES];
    const TmGen2Region regions[] = {get_epc_region(cycle, image), get_user_region(cycle)};

    for (gsize i = 0; i < G_N_ELEMENTS(regions); i++) {
        if (regions[i].words > 0 && !tm_gen2_converge(cycle, &regions[i], reads_first, error))
            return FALSE;
    }
    return TRUE;
}

gboolean
tm_gen2_verify(TmCycle *cycle, GError **error)
{
    guint8 image[2 + TM_EPC_MAX_BYTES];
    const TmGen2Region regions[] = {get_epc_region(cycle, image), get_user_region(cycle)};

    for (gsize i = 0; i < G_N_ELEMENTS(regions); i++) {
        const TmGen2Region *region = &regions[i];
        g_autofree guint8 *held = g_malloc(2 * region->words);
        gboolean is_equal = region->words == 0;

        /* On a link with no checksum, one bad read must not condemn a good tag. */
        for (guint tries = 0; !is_equal && tries < 2; tries++) {
            const TmStep read =
                tm_gen2_read(cycle, 0, region->bank, region->word, held, region->words, error);

            if (read != TM_STEP_DONE)
                return tm_cycle_reject(cycle, read, TM_REASON_CHANGED, "it cannot be read back",
                                       error);
            is_equal = tm_gen2_count_differences(region, held) == 0;
        }
        if (!is_equal)
            return tm_fail(error, TM_REJECT, TM_REASON_CHANGED, "its %s differs from the record",
                           region->name);
    }
    return TRUE;
}
