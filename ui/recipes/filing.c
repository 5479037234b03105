#include "recipes/filing.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/wording.h"
#include "common/work.h"
#include "recipe/explain.h"
#include "recipes/library.h"

#define INTENT_KEY "tm-filing"

/* What the widget is about to do, while dialogs are open. */
typedef struct {
    TmDocument *document;
    TmFilingStep step;
    void (*then)(GtkWidget *widget);
    gboolean overwrites;
} Intent;

typedef struct {
    Intent intent;
    TmRecipeText source;
    TmCatalogue *catalogue;
    gboolean has_written; /* the text to its file */
    gchar *report;        /* for a toast */
} Job;

static Intent *
get_intent(GtkWidget *widget)
{
    return g_object_get_data(G_OBJECT(widget), INTENT_KEY);
}

static void
set_intent(GtkWidget *widget, Intent intent)
{
    g_object_set_data_full(G_OBJECT(widget), INTENT_KEY, g_memdup2(&intent, sizeof intent), g_free);
}

static gboolean
save(TmStore *store, Job *job, GError **error)
{
    const gboolean releases = job->intent.step == TM_FILING_RELEASE;
    TmRecipeText *source = &job->source;
    g_autoptr(TmRecipe) recipe =
        tm_recipe_parse(source->text, "recipe", job->catalogue, releases ? error : NULL);
    g_autoptr(TmRevision) revision = NULL;

    if ((releases && recipe == NULL) ||
        !tm_library_write(&source->path, job->intent.overwrites ? NULL : source->saved_text,
                          source->text, error))
        return FALSE;
    job->has_written = TRUE;
    if (recipe == NULL) {
        job->report = g_strdup(_("Saved, but not as a revision, because it has faults"));
        return TRUE;
    }
    revision = releases ? tm_store_release(store, recipe, error)
                        : tm_store_save_revision(store, recipe, error);
    if (revision != NULL)
        job->report = g_strdup_printf(
            releases ? _("Revision %u is released") : _("Saved as revision %u"), revision->number);
    return revision != NULL;
}

static gboolean
withdraw(TmStore *store, Job *job, GError **error)
{
    g_autofree gchar *name = tm_recipe_text_get_name(job->source.text);

    job->report = g_strdup(_("The release is withdrawn"));
    return tm_store_withdraw(store, name, error);
}

static gboolean
delete_file(TmStore *store, Job *job, GError **error)
{
    g_autofree gchar *name = tm_recipe_text_get_name(job->source.saved_text);
    g_autoptr(TmRevision) release = name != NULL ? tm_store_get_release(store, name, NULL) : NULL;
    g_autoptr(GFile) file = g_file_new_for_path(job->source.path);

    if (release != NULL)
        return tm_refuse(error, "revision %u is released; withdraw it first", release->number);
    job->report = g_strdup(_("The recipe is deleted"));
    return g_file_delete(file, NULL, error);
}

static gboolean
make_key(TmStore *store, Job *job, GError **error)
{
    job->report = g_strdup(_("The site key is made. Keep a copy in a safe place"));
    return tm_site_key_create(error);
}

static gchar *
explain_release(TmDocument *document)
{
    const TmTrial *trial = tm_document_get_trial(document);
    const TmRevision *release = tm_trial_get_release(trial);
    g_autofree gchar *permanent = tm_recipe_describe_permanent(trial->draft->recipe);
    GString *text = g_string_new(NULL);

    g_string_printf(text, _("Operators will run exactly this text of “%s”."),
                    tm_document_get_title(document));
    if (release != NULL)
        g_string_append_printf(g_string_append_c(text, ' '),
                               _("It takes the place of revision %u."), release->number);
    if (*permanent != '\0')
        g_string_append_printf(g_string_append(text, "\n\n"),
                               _("It will %s, which cannot be undone."), permanent);
    if (!tm_document_is_rehearsed(document))
        g_string_append(g_string_append(text, "\n\n"),
                        _("This text has not passed a rehearsal since the window was opened."));
    return g_string_free(text, FALSE);
}

static gchar *
explain_withdrawal(TmDocument *document)
{
    return g_strdup_printf(
        _("Operators can then no longer start “%s”. A batch that is running goes on."),
        tm_document_get_title(document));
}

static gchar *
explain_deletion(TmDocument *document)
{
    return g_strdup_printf(_("The file of “%s” is deleted, with any unsaved edits. Its revisions "
                             "and batches stay in the database."),
                           tm_document_get_title(document));
}

static gchar *
explain_key(TmDocument *document)
{
    g_autofree gchar *path = tm_site_key_get_path();
    g_autofree gchar *shown = g_filename_display_name(path);

    return g_strdup_printf(_("No other key gives the same passwords. If your plant has a key "
                             "already, do not make another: copy it to %s."),
                           shown);
}

static const struct {
    gboolean (*run)(TmStore *store, Job *job, GError **error);
    const gchar *failure;
    const gchar *question; /* NULL if it goes ahead unasked */
    gchar *(*explain)(TmDocument *document);
    const gchar *verb;
    AdwResponseAppearance appearance;
} steps[] = {
    [TM_FILING_SAVE] = {save, N_("The Recipe Was Not Saved")},
    [TM_FILING_RELEASE] = {save, N_("The Recipe Was Not Released"), N_("Release the Recipe?"),
                           explain_release, N_("_Release"), ADW_RESPONSE_SUGGESTED},
    [TM_FILING_WITHDRAW] = {withdraw, N_("The Release Was Not Withdrawn"),
                            N_("Withdraw the Release?"), explain_withdrawal, N_("_Withdraw"),
                            ADW_RESPONSE_DESTRUCTIVE},
    [TM_FILING_DELETE] = {delete_file, N_("The Recipe Was Not Deleted"), N_("Delete the Recipe?"),
                          explain_deletion, N_("_Delete"), ADW_RESPONSE_DESTRUCTIVE},
    [TM_FILING_MAKE_KEY] = {make_key, N_("The Key Was Not Made"), N_("Make a New Site Key?"),
                            explain_key, N_("_Make Key"), ADW_RESPONSE_SUGGESTED},
};

static gboolean
run_job(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    Job *job = data;

    return tm_store_require(store, TM_RIGHT_EDIT_RECIPES, error) &&
           steps[job->intent.step].run(store, job, error);
}

static Job *
new_job(const Intent *intent)
{
    const TmRecipeText *source = tm_document_get_source(intent->document);
    const Job job = {*intent, tm_recipe_text_new(source->text, source->path, source->saved_text),
                     tm_catalogue_ref(tm_document_get_catalogue(intent->document))};

    return g_memdup2(&job, sizeof job);
}

static void
free_job(Job *job)
{
    tm_recipe_text_clear(&job->source);
    tm_catalogue_unref(job->catalogue);
    g_free(job->report);
    g_free(job);
}

static void authorise(GtkWidget *widget);

static void
offer_to_overwrite(GtkWidget *widget, const GError *risk)
{
    g_autofree gchar *body = tm_wording_sentences(risk->message);
    AdwMessageDialog *dialog =
        tm_dialog_confirm(widget, _("Replace the File?"), body, _("_Cancel"), _("_Replace"));

    get_intent(widget)->overwrites = TRUE;
    g_signal_connect_object(dialog, "response::accept", G_CALLBACK(authorise), widget,
                            G_CONNECT_SWAPPED);
}

static void
on_job_done(GtkWidget *widget, gpointer data, const GError *error)
{
    const Job *job = data;
    TmDocument *document = job->intent.document;

    tm_document_set_busy(document, FALSE);
    /* The file may be written, although the revision was not. */
    if (job->has_written)
        tm_document_mark_saved(document, job->source.path, job->source.text);
    if (g_error_matches(error, TM_LIBRARY_ERROR, TM_LIBRARY_ERROR_CHANGED)) {
        offer_to_overwrite(widget, error);
    } else if (error != NULL) {
        tm_dialog_fail(widget, _(steps[job->intent.step].failure), error);
    } else {
        tm_toast(widget, "%s", job->report);
        if (job->intent.step == TM_FILING_DELETE)
            tm_document_close(document);
        tm_station_announce_change(tm_document_get_station(document));
        if (job->intent.then != NULL)
            job->intent.then(widget);
    }
}

static void
start_job(GtkWidget *widget, const TmUser *user)
{
    const Intent *intent = get_intent(widget);
    TmStation *station = tm_document_get_station(intent->document);

    if (!tm_document_is_open(intent->document) || tm_document_is_busy(intent->document))
        return;
    tm_document_set_busy(intent->document, TRUE);
    tm_work_start(station, widget,
                  &(const TmWork){run_job, on_job_done, new_job(intent), (GDestroyNotify)free_job,
                                  tm_station_get_database(station, FALSE), TM_STORE_CREATE, user});
}

static void
authorise(GtkWidget *widget)
{
    tm_authorise(tm_document_get_station(get_intent(widget)->document), widget,
                 TM_RIGHT_EDIT_RECIPES, start_job);
}

void
tm_filing_start(GtkWidget *widget, TmDocument *document, TmFilingStep step,
                void (*then)(GtkWidget *widget))
{
    g_autofree gchar *body = NULL;
    AdwMessageDialog *dialog = NULL;

    set_intent(widget, (Intent){document, step, then});
    if (steps[step].question == NULL) {
        authorise(widget);
        return;
    }
    body = steps[step].explain(document);
    dialog =
        tm_dialog_confirm(widget, _(steps[step].question), body, _("_Cancel"), _(steps[step].verb));
    adw_message_dialog_set_response_appearance(dialog, "accept", steps[step].appearance);
    g_signal_connect_object(dialog, "response::accept", G_CALLBACK(authorise), widget,
                            G_CONNECT_SWAPPED);
}

static void
on_settled(GtkWidget *widget, const gchar *response)
{
    const Intent intent = *get_intent(widget);

    if (g_str_equal(response, "save")) {
        authorise(widget);
    } else if (g_str_equal(response, "accept")) {
        tm_document_close(intent.document);
        intent.then(widget);
    }
}

void
tm_filing_settle(GtkWidget *widget, TmDocument *document, void (*then)(GtkWidget *widget))
{
    g_autofree gchar *body = NULL;
    AdwMessageDialog *dialog = NULL;

    if (tm_document_is_busy(document))
        return;
    if (!tm_document_is_modified(document)) {
        then(widget);
        return;
    }
    set_intent(widget, (Intent){document, TM_FILING_SAVE, then});
    body = g_strdup_printf(_("The recipe “%s” has edits that are not saved."),
                           tm_document_get_title(document));
    dialog = tm_dialog_confirm(widget, _("Save the Recipe?"), body, _("_Cancel"), _("_Discard"));
    adw_message_dialog_add_response(dialog, "save", _("_Save"));
    adw_message_dialog_set_response_appearance(dialog, "save", ADW_RESPONSE_SUGGESTED);
    g_signal_connect_object(dialog, "response", G_CALLBACK(on_settled), widget, G_CONNECT_SWAPPED);
}

static gboolean
write_copy(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const TmRecipeText *copy = &((const Job *)data)->source;

    return g_file_set_contents(copy->path, copy->text, -1, error);
}

static void
on_exported(GtkWidget *widget, gpointer data, const GError *error)
{
    g_autofree gchar *name = g_filename_display_basename(((const Job *)data)->source.path);

    if (error != NULL)
        tm_dialog_fail(widget, _("The Recipe Was Not Exported"), error);
    else
        tm_toast(widget, _("Exported to %s"), name);
}

static void
export_to(GtkWidget *widget, const gchar *path)
{
    Job *job = new_job(get_intent(widget));

    g_free(job->source.path);
    job->source.path = g_strdup(path);
    tm_work_start(tm_document_get_station(job->intent.document), widget,
                  &(const TmWork){write_copy, on_exported, job, (GDestroyNotify)free_job});
}

void
tm_filing_export(GtkWidget *widget, TmDocument *document)
{
    g_autofree gchar *name =
        tm_recipe_text_get_file_name(tm_document_get_source(document)->text, 1);

    set_intent(widget, (Intent){document});
    tm_dialog_save_file(widget, _("Export the Recipe"), name, export_to);
}
