#include "station/rehearsal.h"

#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/file.h"
#include "sim/gen2-tag.h"
#include "store/ledger.h"

#define IDLE_TIMEOUT_S 2

static const gchar *
choose_family(TmAir air)
{
    const TmFamily *family = tm_families;

    while (family->air != air)
        family++;
    return family->name;
}

static gboolean
suits(const TmOrder *order, const TmChip *chip, const gchar *family)
{
    TmTagId tid;

    return chip->is_listed && (family == NULL || tm_family_find(family, NULL)->air == chip->air) &&
           (!order->goes_by_tid ||
            (tm_order_get_tid(order, 0, &tid, NULL) && tm_chip_matches(chip, &tid)));
}

GPtrArray *
tm_rehearsal_list_chips(const TmOrder *order, const TmOrderReport *report, const gchar *family,
                        GError **error)
{
    const TmRecipe *recipe = order->recipe;
    g_autoptr(GPtrArray) chips = NULL;

    if (recipe->job == TM_JOB_KILL || recipe->job == TM_JOB_VOID) {
        tm_set_refusal(
            error, "this job is for tags that are already encoded, and emulated ones are blank");
        return NULL;
    }
    if (family != NULL && tm_family_find(family, error) == NULL)
        return NULL;
    chips = g_ptr_array_copy(recipe->chips, NULL, NULL);
    for (guint i = 0; recipe->chips->len == 0 && i < report->chips->len; i++) {
        if (suits(order, g_ptr_array_index(report->chips, i), family))
            g_ptr_array_add(chips, g_ptr_array_index(report->chips, i));
    }
    if (chips->len > 0)
        return g_steal_pointer(&chips);
    tm_set_refusal(error, "no chip suits both the recipe and this reader; pick another");
    return NULL;
}

TmTable *
tm_rehearsal_new_results(void)
{
    return tm_table_new("chip\toutcome\tepc\tuser\tdetail");
}

gboolean
tm_rehearsal_add_result(TmTable *results, const TmChip *chip, const GError *refusal,
                        const TmEvent *verdict)
{
    const TmRecord *record = verdict != NULL ? verdict->record : NULL;
    g_autofree gchar *epc = record != NULL ? tm_plan_format_epc(&record->plan) : NULL;
    g_autofree gchar *user = record != NULL ? tm_plan_format_user(&record->plan) : NULL;

    if (refusal != NULL)
        tm_table_add(results, "%s\trefused\t\t\t%s", chip->id, refusal->message);
    else if (record == NULL)
        tm_table_add(results, "%s\tno answer", chip->id);
    else
        tm_table_add_cells(results,
                           (const gchar *const[]){chip->id, tm_outcome_names[record->outcome], epc,
                                                  user, record->detail});
    return refusal == NULL && record != NULL && verdict->passed;
}

/* Gives the tag the TID that its row names, and the password that it is to come with. */
static gboolean
ready_tag(const TmOrder *order, guint row, TmSimTag *tag, GError **error)
{
    TmSimGen2Tag *gen2 = tag->chip->air == TM_AIR_GEN2 ? (TmSimGen2Tag *)tag : NULL;
    TmDraw draw = {row, order->recipe->first_serial, tag->id};
    g_auto(TmPlan) plan = {0};

    if (order->goes_by_tid && !tm_order_get_tid(order, row, &draw.tid, error))
        return FALSE;

    if (order->goes_by_tid && !tm_chip_matches(tag->chip, &draw.tid))
        return tm_refuse(error, "the list's TIDs are not of this chip");
    tag->id = draw.tid;
    if (gen2 == NULL)
        return TRUE;
    memcpy(gen2->tid, draw.tid.bytes, draw.tid.length);
    if (!tm_order_fill(order, &draw, &plan, error))
        return FALSE;
    if (plan.passwords[TM_PASSWORD_CURRENT] == 0)
        return TRUE;
    tm_bits_put(gen2->reserved, 16 * TM_WORD_ACCESS_PASSWORD, 32,
                plan.passwords[TM_PASSWORD_CURRENT]);
    if (tag->chip->passwords == TM_PASSWORDS_SHARED)
        tm_bits_put(gen2->reserved, 16 * TM_WORD_KILL_PASSWORD, 32,
                    plan.passwords[TM_PASSWORD_CURRENT]);
    for (TmArea area = 0; area < TM_N_AREAS; area++)
        gen2->locks[area] = area == TM_AREA_TID ? TM_LOCK_PERMALOCKED : TM_LOCK_LOCKED;
    return TRUE;
}

static gboolean
ready_tags(const TmLaunch *launch, GError **error)
{
    const TmOrder *order = launch->order;
    TmSimLine *line = tm_emulator_get_line(tm_sim_server_lock(launch->endpoint->server));
    gboolean ok = TRUE;
    guint index = 0;

    for (guint row = 0; ok && row < order->n_rows && index < launch->batch->target; row++) {
        guint32 quantity = 0;

        ok = tm_order_get_quantity(order, row, &quantity, error);
        for (guint32 i = 0; ok && i < quantity && index < launch->batch->target; i++)
            ok = ready_tag(order, row, tm_sim_line_get_tag(line, index++), error);
    }
    tm_sim_server_unlock(launch->endpoint->server);
    return ok;
}

TmRehearsal *
tm_rehearsal_new(const TmOrderRequest *order, const TmChip *chip, const gchar *family,
                 guint64 count, GError **error)
{
    g_autoptr(TmRehearsal) rehearsal = g_new0(TmRehearsal, 1);
    g_autofree gchar *escaped = g_uri_escape_string(chip->id, NULL, FALSE);
    g_autofree gchar *address =
        g_strdup_printf("sim:%s?timing=none&chip=%s&tags=%" G_GUINT64_FORMAT,
                        family != NULL ? family : choose_family(chip->air), escaped, count);
    g_autofree gchar *database = NULL;

    rehearsal->directory = g_dir_make_tmp("tagmill-rehearsal-XXXXXX", error);
    if (rehearsal->directory == NULL)
        return NULL;
    database = g_build_filename(rehearsal->directory, "rehearsal.db", NULL);
    rehearsal->launch = tm_launch_new(&(const TmLaunchRequest){.order = *order,
                                                               .address = address,
                                                               .database = database,
                                                               .count = count,
                                                               .idle_timeout_s = IDLE_TIMEOUT_S,
                                                               .has_consent = TRUE},
                                      error);
    if (rehearsal->launch == NULL || !ready_tags(rehearsal->launch, error))
        return NULL;
    /* Whoever rehearses has seen them already. */
    g_ptr_array_set_size(rehearsal->launch->warnings, 0);
    return g_steal_pointer(&rehearsal);
}

void
tm_rehearsal_free(TmRehearsal *rehearsal)
{
    if (rehearsal->launch != NULL) {
        tm_ledger_discard(rehearsal->launch->store);
        tm_launch_free(rehearsal->launch);
    }
    if (rehearsal->directory != NULL)
        tm_directory_remove(rehearsal->directory);
    g_free(rehearsal->directory);
    g_free(rehearsal);
}
