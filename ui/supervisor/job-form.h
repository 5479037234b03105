/* What the forms of jobs on a reader share. */
#pragma once

#include "common/picker.h"
#include "common/reader-group.h"
#include "supervisor/panel.h"

#define TM_BATCH_PREFIX "batch:"

/* Runs on another thread, and gives TmChoice. `releases` is the database that has those. */
typedef GPtrArray *(*TmChoicesFunc)(const gchar *releases);

/* Has the picker offer the source's latest batches, with the picked one however old it is, and then
 * the other choices. A batch's value is TM_BATCH_PREFIX and its name. */
void tm_job_form_offer_batches(TmPanel *form, TmPicker *picker, TmChoicesFunc list_others);
/* Gives the group the latest reader that suits the source, unless it has one that does. */
void tm_job_form_suggest_reader(TmReaderGroup *group);
/* Refuses a reader whose jobs are not recorded in the source's database, if the job `needs_source`.
 * Otherwise it turns the source to that database. */
gboolean tm_job_form_settle_reader(GtkWidget *form, const gchar *address, gboolean needs_source,
                                   GError **error);
