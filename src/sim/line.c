#include "sim/line.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/parse.h"

#define SILENT_LABEL_MS 2000

/* The radio, in dB below the reader's highest power. These are plausible, not measured. */
#define READ_LIMIT_DB 17
#define WRITE_LIMIT_DB 14
#define NEIGHBOUR_LIMIT_DB 7
#define LABEL_RSSI_DBM (-44)
#define WEAK_RSSI_DBM (-58)
#define NEIGHBOUR_RSSI_DBM (-68)
#define RSSI_SPREAD_DB 4
#define WEAK_WRITE_CHANCE 0.6

struct TmSimLine {
    TmCatalogue *catalogue;
    const TmSimTagModel *model;
    const TmSimOptions *options;
    GPtrArray *chips;
    const TmChip *wrong_chip;

    /* Tags are made as the roll reaches them, from a generator that nothing else uses: a seed
     * gives the same roll whatever the host does. */
    GRand *random;
    GPtrArray *tags;

    guint position;
    gboolean has_label;
    guint edges_untold;
    gint64 due_us; /* of the next move; 0 until it is known */
    guint attenuation_db;
};

static gboolean
add_chips(TmSimLine *line, TmAir air, const gchar *chips, GError **error)
{
    g_auto(GStrv) ids = tm_split_list(chips);

    for (gsize i = 0; ids[i] != NULL; i++) {
        const TmChip *chip = tm_catalogue_find(line->catalogue, ids[i], error);

        if (chip == NULL)
            return FALSE;
        if (chip->air != air)
            return tm_refuse(error, "%s is a chip for %s readers, and this one is %s", chip->id,
                             tm_air_band_names[chip->air], tm_air_band_names[air]);
        g_ptr_array_add(line->chips, (gpointer)chip);
    }
    for (gsize i = G_N_ELEMENTS(line->model->wrong_chips); i > 0; i--) {
        const TmChip *chip =
            tm_catalogue_find(line->catalogue, line->model->wrong_chips[i - 1], NULL);

        if (line->wrong_chip == NULL || !g_ptr_array_find(line->chips, chip, NULL))
            line->wrong_chip = chip;
    }
    return line->chips->len > 0 || tm_refuse(error, "no chip is named");
}

static guint
get_end(const TmSimLine *line)
{
    return MIN(line->position + line->options->in_field, line->options->n_tags);
}

static void
set_label(TmSimLine *line, gboolean has_label)
{
    has_label = has_label && line->position < line->options->n_tags;
    if (has_label != line->has_label)
        line->edges_untold++;
    line->has_label = has_label;
    line->due_us = 0;
    for (guint i = line->position; i < get_end(line); i++)
        tm_sim_line_get_tag(line, i)->in_position = has_label;
}

TmSimLine *
tm_sim_line_new(TmCatalogue *catalogue, const TmSimTagModel *model, TmAir air, const gchar *chips,
                const TmSimOptions *options, GError **error)
{
    TmSimLine *line = g_new0(TmSimLine, 1);

    line->catalogue = tm_catalogue_ref(catalogue);
    line->model = model;
    line->options = options;
    line->chips = g_ptr_array_new();
    line->random = g_rand_new_with_seed(options->seed);
    line->tags = g_ptr_array_new_with_free_func((GDestroyNotify)tm_sim_tag_free);
    if (!add_chips(line, air, chips, error)) {
        tm_sim_line_free(line);
        return NULL;
    }
    set_label(line, TRUE);
    line->edges_untold = 0;
    return line;
}

void
tm_sim_line_free(TmSimLine *line)
{
    g_ptr_array_unref(line->tags);
    g_rand_free(line->random);
    g_ptr_array_unref(line->chips);
    tm_catalogue_unref(line->catalogue);
    g_free(line);
}

guint
tm_sim_line_get_n_tags(const TmSimLine *line)
{
    return line->options->n_tags;
}

TmSimTag *
tm_sim_line_get_tag(TmSimLine *line, guint index)
{
    g_return_val_if_fail(index < line->options->n_tags, NULL);
    while (line->tags->len <= index) {
        const TmFault fault =
            tm_fault_draw(line->options->fault_rates, 0, TM_FIRST_EXCHANGE_FAULT, line->random);
        const TmChip *chip =
            fault == TM_FAULT_WRONG_CHIP
                ? line->wrong_chip
                : g_ptr_array_index(line->chips, line->tags->len % line->chips->len);

        g_ptr_array_add(line->tags,
                        tm_sim_tag_new(line->model, chip, fault, line->options, line->random));
    }
    return g_ptr_array_index(line->tags, index);
}

guint
tm_sim_line_get_position(const TmSimLine *line)
{
    return line->position;
}

void
tm_sim_line_move_to(TmSimLine *line, guint index)
{
    set_label(line, FALSE);
    line->position = MIN(index, line->options->n_tags);
    if (line->options->gap_ms == 0)
        set_label(line, TRUE);
    else if (line->position < line->options->n_tags)
        line->due_us = tm_deadline_in(line->options->gap_ms);
}

gboolean
tm_sim_line_take_edge(TmSimLine *line, gboolean *level)
{
    if (line->edges_untold == 0)
        return FALSE;
    *level = --line->edges_untold % 2 == 0 ? line->has_label : !line->has_label;
    return TRUE;
}

gboolean
tm_sim_line_has_label(const TmSimLine *line)
{
    return line->has_label;
}

gboolean
tm_sim_line_spoil_next(TmSimLine *line, TmFault fault)
{
    for (guint i = line->position; i < line->options->n_tags; i++) {
        TmSimTag *tag = tm_sim_line_get_tag(line, i);

        if (tag->fault == TM_FAULT_NONE && tag->writes == 0) {
            tag->fault = fault;
            tag->quirk &= G_MAXUINT16;
            return TRUE;
        }
    }
    return FALSE;
}

void
tm_sim_line_set_attenuation(TmSimLine *line, guint db)
{
    line->attenuation_db = db;
}

static void
add_if_heard(GPtrArray *field, TmSimTag *tag, gint rssi_dbm)
{
    if (!tm_sim_tag_can_answer(tag))
        return;
    tag->rssi_dbm = rssi_dbm - (gint)(tag->quirk % RSSI_SPREAD_DB);
    g_ptr_array_add(field, tag);
}

GPtrArray *
tm_sim_line_list_field(TmSimLine *line)
{
    GPtrArray *field = g_ptr_array_new();
    const guint end = get_end(line);

    if (!line->has_label || line->attenuation_db > READ_LIMIT_DB)
        return field;
    for (guint i = line->position; i < end; i++) {
        TmSimTag *tag = tm_sim_line_get_tag(line, i);

        add_if_heard(field, tag, tag->fault == TM_FAULT_WEAK ? WEAK_RSSI_DBM : LABEL_RSSI_DBM);
    }
    if (tm_sim_line_get_tag(line, end - 1)->fault == TM_FAULT_NEIGHBOUR &&
        end < line->options->n_tags && line->attenuation_db <= NEIGHBOUR_LIMIT_DB)
        add_if_heard(field, tm_sim_line_get_tag(line, end), NEIGHBOUR_RSSI_DBM);
    return field;
}

gboolean
tm_sim_line_can_program(const TmSimLine *line, const TmSimTag *tag, GRand *random)
{
    return line->attenuation_db <= WRITE_LIMIT_DB &&
           (tag->fault != TM_FAULT_WEAK || g_rand_double(random) < WEAK_WRITE_CHANCE);
}

void
tm_sim_line_signal(TmSimLine *line, TmSimSignal signal)
{
    if (!line->has_label)
        return;
    for (guint i = line->position; i < get_end(line); i++)
        tm_sim_line_get_tag(line, i)->signal = signal;
    if (line->options->advance == TM_ADVANCE_ON_SIGNAL)
        tm_sim_line_move_to(line, get_end(line));
}

static gboolean
is_silent(TmSimLine *line)
{
    for (guint i = line->position; i < get_end(line); i++) {
        if (tm_sim_tag_can_answer(tm_sim_line_get_tag(line, i)))
            return FALSE;
    }
    return TRUE;
}

gint64
tm_sim_line_tick(TmSimLine *line)
{
    if (line->due_us != 0 && tm_deadline_passed(line->due_us)) {
        if (line->has_label)
            tm_sim_line_move_to(line, get_end(line));
        else
            set_label(line, TRUE);
    }
    if (line->due_us == 0 && line->has_label) {
        if (line->options->advance == TM_ADVANCE_ON_TIMER)
            line->due_us = tm_deadline_in(line->options->advance_ms);
        else if (line->options->advance == TM_ADVANCE_ON_SIGNAL && is_silent(line))
            line->due_us = tm_deadline_in(SILENT_LABEL_MS);
    }
    return line->due_us != 0 ? line->due_us : TM_NEVER;
}
