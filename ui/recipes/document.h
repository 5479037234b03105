/* The recipe that is open in the editor, and is tried again after each edit. It is used on the main
 * thread, no call waits, and it owns what it returns.
 *
 * Signals:
 *   "opened"   another recipe, or none, has taken its place; "changed" follows
 *   "changed"  the text has changed, or was saved
 *   "checked"  a trial of the present text is done */
#pragma once

#include "common/station.h"
#include "recipes/edits.h"
#include "recipes/trial.h"

#define TM_TYPE_DOCUMENT (tm_document_get_type())
G_DECLARE_FINAL_TYPE(TmDocument, tm_document, TM, DOCUMENT, GObject)

/* Its work belongs to `host`, which must dispose of the document before it goes itself. */
TmDocument *tm_document_new(TmStation *station, GtkWidget *host);
TmStation *tm_document_get_station(TmDocument *self);

void tm_document_open(TmDocument *self, const TmRecipeText *source, TmCatalogue *catalogue);
/* Drops any unsaved edits. */
void tm_document_close(TmDocument *self);
gboolean tm_document_is_open(TmDocument *self);
gboolean tm_document_is_modified(TmDocument *self);
void tm_document_mark_saved(TmDocument *self, const gchar *path, const gchar *text);

/* With no recipe open, the source has no text and the lines are empty. */
const TmRecipeText *tm_document_get_source(TmDocument *self);
const TmKeyfileEditor *tm_document_get_lines(TmDocument *self);
TmCatalogue *tm_document_get_catalogue(TmDocument *self);
/* Never NULL. */
const gchar *tm_document_get_title(TmDocument *self);

/* As edits.h has them. */
void tm_document_set_value(TmDocument *self, const TmRecipeKey *key, const gchar *value);
void tm_document_remove_group(TmDocument *self, const gchar *group);
void tm_document_set_text(TmDocument *self, const gchar *text, guint line);
gboolean tm_document_can_step(TmDocument *self, TmStepWay way);
void tm_document_step(TmDocument *self, TmStepWay way);

/* What the recipe is tried with. These are no part of its text. NULL or "" unsets. */
void tm_document_set_sample(TmDocument *self, const gchar *name, const gchar *value);
void tm_document_set_list(TmDocument *self, TmListSetting setting, const gchar *value);

/* The latest, which may be of an earlier text; NULL until the first is done. */
TmTrial *tm_document_get_trial(TmDocument *self);
/* Tries the text again, as after a change to the database. */
void tm_document_check(TmDocument *self);
/* Calls `then` once the trial is of the present text, which may be at once. It replaces any call
 * that is still waiting. `widget` must live as long as the host. */
void tm_document_after_check(TmDocument *self, GtkWidget *widget, void (*then)(GtkWidget *widget));

/* Whether the present text has passed a rehearsal. */
gboolean tm_document_is_rehearsed(TmDocument *self);
void tm_document_mark_rehearsed(TmDocument *self, const gchar *text);

/* While it is being saved, no other recipe may take its place. */
gboolean tm_document_is_busy(TmDocument *self);
void tm_document_set_busy(TmDocument *self, gboolean is_busy);
