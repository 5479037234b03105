#include "cli/revisions.h"

#include <stdio.h>

#include "base/clock.h"
#include "base/diff.h"
#include "base/error.h"
#include "base/parse.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "recipe/draft.h"
#include "recipe/order-check.h"
#include "station/release.h"

/* As far as can be told before a list or the operator has given the values. */
static gboolean
check_runnable(TmRecipe *recipe, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(TmOrder) order = tm_order_new(recipe, NULL, NULL, NULL, &cause);
    g_auto(TmOrderReport) report = {0};

    return (order != NULL && tm_order_check(order, NULL, &report, &cause)) ||
           g_error_matches(cause, TM_INPUT_ERROR, TM_INPUT_ERROR_MISSING) ||
           tm_fail_with(error, &cause);
}

TmExit
tm_cli_recipe_release(const gchar *const *args)
{
    static const TmUsage usage = {
        "RECIPE",
        "Releases this exact text for operators, in place of the recipe's earlier release.",
        "'tagmill run " TM_RELEASE_PREFIX "NAME' then runs it without the file.", 1, 1};
    g_autofree gchar *database = NULL;
    g_auto(GStrv) rest = tm_cli_parse_with_user(args, &usage, &database);
    g_autoptr(TmCatalogue) catalogue = NULL;
    g_autoptr(TmRecipe) recipe = NULL;
    g_autoptr(TmStore) store = NULL;
    g_autoptr(TmRevision) release = NULL;
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if ((catalogue = tm_catalogue_load(&error)) == NULL ||
        (recipe = tm_recipe_load(rest[0], catalogue, &error)) == NULL ||
        !check_runnable(recipe, &error) ||
        (store = tm_cli_open_guarded_store(database, TM_STORE_CREATE, TM_RIGHT_EDIT_RECIPES,
                                           &error)) == NULL)
        return tm_cli_refuse(error);
    release = tm_store_release(store, recipe, &error);
    if (release == NULL)
        return tm_cli_back_out(store, error);
    printf("Revision %u of '%s' is released.\n", release->number, release->recipe_name);
    return TM_EXIT_DONE;
}

TmExit
tm_cli_recipe_withdraw(const gchar *const *args)
{
    static const TmUsage usage = {
        "NAME", "Withdraws a recipe's release, so that operators can no longer start it.", NULL, 1,
        1};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_EDIT_RECIPES, &rest);
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    return tm_store_withdraw(store, rest[0], &error) ? TM_EXIT_DONE : tm_cli_give_up(error);
}

static void
add_row(TmTable *table, const TmRevision *revision)
{
    const gboolean is_decided = revision->decided_us != 0;
    g_autofree gchar *number = g_strdup_printf("%u", revision->number);
    g_autofree gchar *created = tm_time_format_local(revision->created_us);
    g_autofree gchar *decided = is_decided ? tm_time_format_local(revision->decided_us) : NULL;
    const gchar *unreleased = is_decided ? "withdrawn" : "draft";

    tm_table_add_cells(
        table, (const gchar *const[]){revision->recipe_name, number, created, revision->author,
                                      revision->is_released ? "released" : unreleased, decided,
                                      revision->decided_by});
}

static TmExit
refuse_unknown_recipe(TmStore *store, const gchar *name)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) revisions = tm_store_list_revisions(store, NULL, &error);
    g_autoptr(GPtrArray) names = g_ptr_array_new_null_terminated(1, NULL, TRUE);

    if (revisions == NULL)
        return tm_cli_fail(error);
    for (guint i = 0; i < revisions->len; i++) {
        const TmRevision *revision = g_ptr_array_index(revisions, i);

        if (revision->number == 1)
            g_ptr_array_add(names, revision->recipe_name);
    }
    tm_refuse_unknown("recipe", name, (const gchar *const *)names->pdata, &error);
    return tm_cli_refuse(error);
}

TmExit
tm_cli_recipe_revisions(const gchar *const *args)
{
    static const TmUsage usage = {"[NAME]", "Lists the revisions of one recipe, or of all.", NULL,
                                  0, 1};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(TmTable) table = tm_table_new("recipe\trevision\tsaved\tauthor\tstate\tsince\tby");
    g_autoptr(GPtrArray) revisions = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    revisions = tm_store_list_revisions(store, rest[0], &error);
    if (revisions == NULL)
        return tm_cli_fail(error);
    if (revisions->len == 0 && rest[0] != NULL)
        return refuse_unknown_recipe(store, rest[0]);
    if (revisions->len == 0)
        tm_cli_message("%s has no revisions", tm_store_get_path(store));
    for (guint i = 0; i < revisions->len; i++)
        add_row(table, g_ptr_array_index(revisions, i));
    tm_cli_print_table(table);
    return TM_EXIT_DONE;
}

/* With no number, the released one. One that spells a password out is for engineers. */
static TmRevision *
get_revision(TmStore *store, const gchar *name, const gchar *number_text, GError **error)
{
    g_autoptr(TmRevision) revision = NULL;
    guint number = 0;

    if (number_text == NULL)
        revision = tm_store_get_release(store, name, error);
    else if (tm_parse_uint(number_text, 1, G_MAXINT, &number, error) ||
             tm_fail_within(error, "the revision: "))
        revision = tm_store_get_revision(store, name, number, error);
    if (revision != NULL && tm_recipe_text_shows_password(revision->text) &&
        !tm_store_require(store, TM_RIGHT_EDIT_RECIPES, error)) {
        g_prefix_error(error, "that revision holds a password: ");
        return NULL;
    }
    return g_steal_pointer(&revision);
}

TmExit
tm_cli_recipe_show(const gchar *const *args)
{
    static const TmUsage usage = {
        "NAME [REVISION]", "Prints the text of a revision, or of the released one.", NULL, 1, 2};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_NONE, &rest);
    g_autoptr(TmRevision) revision = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    revision = get_revision(store, rest[0], rest[1], &error);
    if (revision == NULL)
        return tm_cli_give_up(error);
    fputs(revision->text, stdout);
    return TM_EXIT_DONE;
}

static TmRecipe *
load_revision(TmStore *store, const gchar *name, const gchar *number, TmCatalogue *catalogue,
              GError **error)
{
    g_autoptr(TmRevision) revision = get_revision(store, name, number, error);

    return revision != NULL ? tm_revision_load(revision, catalogue, error) : NULL;
}

TmExit
tm_cli_recipe_diff(const gchar *const *args)
{
    static const TmUsage usage = {"RECIPE [REVISION] | NAME REVISION REVISION",
                                  "Prints a unified diff: from a revision, or the released one, to "
                                  "a recipe's file; or from one\n"
                                  "revision to another. It prints nothing if they are the same.",
                                  NULL, 1, 3};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_NONE, &rest);
    g_autoptr(TmCatalogue) catalogue = NULL;
    g_autoptr(TmRecipe) before = NULL;
    g_autoptr(TmRecipe) after = NULL;
    g_autoptr(GArray) diff = NULL;
    g_autofree gchar *text = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    if ((catalogue = tm_catalogue_load(&error)) != NULL)
        after = g_strv_length(rest) == 3 ? load_revision(store, rest[0], rest[2], catalogue, &error)
                                         : tm_recipe_load(rest[0], catalogue, &error);
    if (after != NULL)
        before = load_revision(store, after->name, rest[1], catalogue, &error);
    if (before == NULL)
        return tm_cli_give_up(error);
    diff = tm_diff_new(before->file->text, after->file->text);
    text = tm_diff_format(diff, before->file->name, after->file->name);
    fputs(text, stdout);
    return TM_EXIT_DONE;
}
