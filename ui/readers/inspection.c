#include "readers/inspection.h"

#include <glib/gi18n.h>

#include "common/wording.h"

static void
localise_times(TmTable *records)
{
    for (guint i = 0; i < records->rows->len; i++) {
        GStrv cells = g_ptr_array_index(records->rows, i);
        g_autofree gchar *utc = cells[0];
        g_autoptr(GDateTime) time = g_date_time_new_from_iso8601(utc, NULL);

        cells[0] = time != NULL ? tm_wording_time(g_date_time_to_unix(time) * G_USEC_PER_SEC)
                                : g_strdup(utc);
    }
}

static gboolean
is_on_map(const TmReading *reading, const gchar *fact)
{
    for (TmArea area = 0; area < G_N_ELEMENTS(reading->passwords); area++) {
        if (g_str_equal(fact, tm_area_names[area]))
            return reading->passwords[area] != TM_PASSWORD_IS_UNKNOWN;
    }
    return reading->user != NULL && g_str_equal(fact, tm_area_names[TM_AREA_USER]);
}

static void
drop_mapped_facts(TmReading *reading)
{
    for (guint i = reading->facts->rows->len; i-- > 0;) {
        if (is_on_map(reading, tm_table_get(reading->facts, i, 0)))
            g_ptr_array_remove_index(reading->facts->rows, i);
    }
}

TmInspection *
tm_inspection_new(TmBench *bench, const TmTagId *id, GError **error)
{
    g_autoptr(TmInspection) self = g_new0(TmInspection, 1);

    self->catalogue = tm_catalogue_ref(bench->catalogue);
    if (!tm_bench_choose(bench, id, &self->tag, error) ||
        (self->reading = tm_reading_new(bench, &self->tag, error)) == NULL ||
        (self->records = tm_bench_list_records(bench, &self->tag, error)) == NULL ||
        !tm_bench_recall_locks(bench, &self->tag, &self->recorded, error))
        return NULL;
    drop_mapped_facts(self->reading);
    localise_times(self->records);
    return g_steal_pointer(&self);
}

void
tm_inspection_free(TmInspection *self)
{
    g_clear_pointer(&self->reading, tm_reading_free);
    g_clear_pointer(&self->records, tm_table_free);
    tm_catalogue_unref(self->catalogue);
    g_free(self);
}

static void
fill(TmBankArea *area, GBytes *bytes)
{
    if (bytes != NULL)
        area->data = g_bytes_get_data(bytes, &area->length);
    else
        area->note = _("It could not be read");
}

/* A password gives its lock away by whether it can be read, which outranks the record. */
static void
describe_password(const TmInspection *self, TmArea which, TmBankArea *area)
{
    static const gchar *const notes[] = {
        [TM_PASSWORD_IS_UNKNOWN] = N_("It could not be read"),
        [TM_PASSWORD_IS_ZERO] = N_("Zero"),
        [TM_PASSWORD_IS_READABLE] = N_("Set, and readable by anyone"),
        [TM_PASSWORD_IS_LOCKED] = N_("Hidden by its lock"),
    };
    const TmPasswordState state = self->reading->passwords[which];
    const gboolean is_locked = state == TM_PASSWORD_IS_LOCKED;

    area->note = _(notes[state]);
    if (state == TM_PASSWORD_IS_UNKNOWN ||
        (area->has_lock && tm_lock_state_is_locked(area->lock) == is_locked))
        return;
    area->has_lock = is_locked;
    area->lock = TM_LOCK_LOCKED;
}

static void
draw_gen2_area(const TmInspection *self, TmArea which, TmBankMap *map)
{
    const TmChip *chip = self->tag.chip;
    const TmSighting *seen = &self->tag.sighting;
    TmBankArea area = {tm_bank_map_get_area_title(which),
                       .has_lock = tm_locks_has(self->recorded.locks, which),
                       .lock = tm_locks_get(self->recorded.locks, which)};

    area.note = area.has_lock ? _("The lock is as on record") : NULL;
    if (which == TM_AREA_EPC) {
        area.size_bytes = chip->epc_bits / 8;
        area.data = seen->epc;
        area.length = 2 * (gsize)seen->epc_words;
    } else if (which == TM_AREA_TID) {
        fill(&area, self->reading->id);
    } else if (which == TM_AREA_USER) {
        area.size_bytes = tm_chip_get_user_bytes(chip, seen->epc_words);
        area.blocks = &self->recorded;
        area.block_bytes = chip->permalock_block_bits / 8;
        fill(&area, self->reading->user);
    } else {
        describe_password(self, which, &area);
    }
    if (tm_chip_has_area(chip, which) && (which != TM_AREA_USER || area.size_bytes > 0))
        tm_bank_map_add(map, &area);
}

static void
draw_iso15693(const TmReading *reading, TmBankMap *map)
{
    TmBankArea uid = {_("UID")};
    TmBankArea user = {tm_bank_map_get_area_title(TM_AREA_USER),
                       .group_bytes = reading->block_bytes, .blocks = &reading->locked,
                       .block_bytes = reading->block_bytes};

    fill(&uid, reading->id);
    fill(&user, reading->user);
    tm_bank_map_add(map, &uid);
    tm_bank_map_add(map, &user);
}

void
tm_inspection_draw(const TmInspection *self, TmBankMap *map)
{
    static const TmArea areas[] = {TM_AREA_EPC, TM_AREA_USER, TM_AREA_TID, TM_AREA_ACCESS_PASSWORD,
                                   TM_AREA_KILL_PASSWORD};

    tm_bank_map_clear(map);
    if (self->tag.chip->air != TM_AIR_GEN2) {
        draw_iso15693(self->reading, map);
        return;
    }
    for (gsize i = 0; i < G_N_ELEMENTS(areas); i++)
        draw_gen2_area(self, areas[i], map);
}
