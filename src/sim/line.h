/* The virtual line: a roll of labels that passes the antenna, its sensor, and the two signals that
 * move it on. It belongs to its emulator, and owns its tags. */
#pragma once

#include "chip/catalogue.h"
#include "sim/tag.h"

#define TM_SIM_LABEL_INPUT 1
#define TM_SIM_PASS_OUTPUT 1
#define TM_SIM_FAIL_OUTPUT 2

typedef struct TmSimLine TmSimLine;

/* `options` must outlive the line. `chips` lists IDs that take turns on the roll. */
TmSimLine *tm_sim_line_new(TmCatalogue *catalogue, const TmSimTagModel *model, TmAir air,
                           const gchar *chips, const TmSimOptions *options, GError **error);
void tm_sim_line_free(TmSimLine *line);

guint tm_sim_line_get_n_tags(const TmSimLine *line);
TmSimTag *tm_sim_line_get_tag(TmSimLine *line, guint index);
/* The index of the first label in position. */
guint tm_sim_line_get_position(const TmSimLine *line);
/* Brings any label into position, as an operator's hand would. */
void tm_sim_line_move_to(TmSimLine *line, guint index);
/* Input 1: whether a label is in position. Each call takes one change from those not yet told. */
gboolean tm_sim_line_take_edge(TmSimLine *line, gboolean *level);
gboolean tm_sim_line_has_label(const TmSimLine *line);
/* Gives the next sound and untouched label a fault that a tag can get after it is made. A bad cell
 * is then the first of its memory, which any data reaches. FALSE if the roll has no such label. */
gboolean tm_sim_line_spoil_next(TmSimLine *line, TmFault fault);

/* How far below the reader's highest power it sends. */
void tm_sim_line_set_attenuation(TmSimLine *line, guint db);
/* The tags that can answer now (of TmSimTag). The caller owns the array. */
GPtrArray *tm_sim_line_list_field(TmSimLine *line);
/* Whether the tag gets enough power for one write. A weak tag does so only at times. */
gboolean tm_sim_line_can_program(const TmSimLine *line, const TmSimTag *tag, GRand *random);

/* The verdict on the labels in position. */
void tm_sim_line_signal(TmSimLine *line, TmSimSignal signal);
/* Moves the line as time demands, and returns when it next has to. The first call starts it. */
gint64 tm_sim_line_tick(TmSimLine *line);
