#include "station/preview.h"

#include "base/error.h"
#include "recipe/order-check.h"
#include "store/serials.h"

#define MAX_COUNTERS_SHOWN 20

struct TmPreview {
    const TmOrder *order;
    TmStore *store;
    GHashTable *counters; /* name -> its next serial */
    TmDraw draw;
    guint next_row;
    guint32 left_in_row;
    guint64 number; /* of the present tag, from 1 */
};

TmPreview *
tm_preview_new(const TmOrder *order, TmStore *store)
{
    TmPreview *self = g_new0(TmPreview, 1);

    self->order = order;
    self->store = store;
    self->counters = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    return self;
}

void
tm_preview_free(TmPreview *self)
{
    g_hash_table_unref(self->counters);
    g_free(self);
}

static gboolean
draw_serial(TmPreview *self, GError **error)
{
    guint64 last = 0;
    g_autofree gchar *counter = tm_order_get_counter(self->order, self->draw.row, &last, error);
    guint64 *next = counter != NULL ? g_hash_table_lookup(self->counters, counter) : NULL;

    if (counter == NULL)
        return FALSE;
    if (next == NULL) {
        next = g_memdup2(&self->order->recipe->first_serial, sizeof *next);
        g_hash_table_insert(self->counters, g_strdup(counter), next);
    }
    if (self->store != NULL && !tm_store_foresee_serial(self->store, counter, *next, next, error))
        return FALSE;
    self->draw.serial = (*next)++;
    return self->draw.serial <= last ||
           tm_refuse(error, "the counter %s is used up: its last serial was %" G_GUINT64_FORMAT,
                     counter, last);
}

gboolean
tm_preview_advance(TmPreview *self, gboolean *has_tag, GError **error)
{
    while (self->left_in_row == 0 && self->next_row < self->order->n_rows) {
        self->draw.row = self->next_row++;
        if (!tm_order_get_quantity(self->order, self->draw.row, &self->left_in_row, error))
            return FALSE;
    }
    *has_tag = self->left_in_row > 0;
    if (!*has_tag)
        return TRUE;
    self->left_in_row--;
    self->number++;
    return !self->order->uses_counter || draw_serial(self, error);
}

gboolean
tm_preview_fit(const TmPreview *self, const TmChip *chip, TmPreviewTag *tag, GError **error)
{
    const TmOrder *order = self->order;
    TmDraw draw = {self->draw.row, self->draw.serial, tm_order_sample_tid(chip, self->number)};

    if (order->goes_by_tid && !tm_order_get_tid(order, draw.row, &draw.tid, error))
        return FALSE;
    if (order->recipe->serial_source == TM_SERIAL_CHIP)
        draw.serial = tm_chip_get_serial(chip, &draw.tid);
    tag->chip = chip;
    tag->tid = draw.tid;
    return tm_order_fill(order, &draw, &tag->plan, error) &&
           tm_plan_fit(&tag->plan, order->recipe, chip, error);
}

static gchar *
or_empty(gchar *text)
{
    return text != NULL ? text : g_strdup("");
}

GStrv
tm_preview_describe(const TmPreview *self, const GPtrArray *chips, GError **error)
{
    for (guint i = 0; i < chips->len; i++) {
        g_auto(TmPreviewTag) tag = {0};

        if (tm_preview_fit(self, g_ptr_array_index(chips, i), &tag,
                           i + 1 == chips->len ? error : NULL)) {
            gchar *const cells[] = {
                or_empty(tm_plan_format_epc(&tag.plan)),
                or_empty(tm_plan_format_user(&tag.plan)),
                g_strdelimit(or_empty(g_strdup(tag.plan.identity)), "\t\r\n", ' '),
                NULL,
            };

            return g_memdup2(cells, sizeof cells);
        }
    }
    return NULL;
}

void
tm_preview_tag_clear(TmPreviewTag *tag)
{
    tm_plan_clear(&tag->plan);
}

/* Sums what the order needs of each counter, in the list's order. */
gboolean
tm_order_explain_counters(const TmOrder *order, TmStore *store, guint64 count, GPtrArray *lines,
                          GError **error)
{
    g_autoptr(GHashTable) needs = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    gboolean is_enough = TRUE;

    for (guint row = 0; order->uses_counter && row < order->n_rows; row++) {
        guint64 next = order->recipe->first_serial;
        guint64 last = 0;
        guint32 quantity = 0;
        g_autofree gchar *counter = NULL;

        if (tm_order_get_quantity(order, row, &quantity, NULL) && quantity == 0)
            continue;
        counter = tm_order_get_counter(order, row, &last, error);
        if (counter == NULL ||
            (store != NULL && !tm_store_foresee_serial(store, counter, next, &next, error)))
            return FALSE;

        const guint64 left = next <= last ? last - next + 1 : 0;
        guint64 *needed = g_hash_table_lookup(needs, counter);

        if (needed == NULL) {
            needed = g_new0(guint64, 1);
            g_hash_table_insert(needs, g_strdup(counter), needed);
            if (g_hash_table_size(needs) <= MAX_COUNTERS_SHOWN)
                g_ptr_array_add(lines,
                                g_strdup_printf("The counter %s goes on at %" G_GUINT64_FORMAT
                                                "; %" G_GUINT64_FORMAT " %s.",
                                                counter, next, left,
                                                left == 1 ? "serial remains" : "serials remain"));
        }
        *needed += quantity != TM_UNLIMITED ? quantity : MAX(count, 1);
        if (is_enough && *needed > left)
            is_enough =
                tm_refuse(error, "the counter %s has too few serials left for this order", counter);
    }
    return is_enough;
}
