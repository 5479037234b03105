/* Runs an inventory or a stream, and counts how often and how strongly each tag was heard. The tree
 * of tallies is keyed by a row's first cells. The caller owns the results. */
#pragma once

#include "reader/nur/actions.h"

GTree *nur_tallies_new(void);
TmTable *nur_tallies_list(GTree *tallies, const gchar *first_columns);

/* Each takes one message into `tallies`, and says whether its stream has ended by itself. */
typedef gboolean (*NurCountFunc)(const NurMessage *message, GTree *tallies);
gboolean nur_count_round(const NurMessage *message, GTree *tallies);
gboolean nur_count_trace(const NurMessage *message, GTree *tallies);
gboolean nur_count_alarm(const NurMessage *message, GTree *tallies);

gboolean nur_tally_inventory(TmNur *self, const NurRequest *request, GTree *tallies,
                             GError **error);
/* Keeps the stream going for that long, and stops it however that ends. */
gboolean nur_tally_stream(TmNur *self, const NurRequest *start, NurNotification code,
                          const TmValue *seconds, NurCountFunc take, GTree *tallies,
                          GError **error);
