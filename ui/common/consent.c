#include "common/consent.h"

#include <glib/gi18n.h>

#include "common/dialogs.h"
#include "common/wording.h"
#include "recipe/explain.h"

static void
append_consequences(GString *body, const TmRecipe *recipe)
{
    if (tm_protection_is_permanent(&recipe->protection))
        g_string_append_printf(body, "%s ",
                               _("No password, rework or other reader can change a permanent lock, "
                                 "so a wrong value under it scraps the label."));
    if (recipe->job == TM_JOB_KILL || recipe->rejects == TM_REJECTS_KILL)
        g_string_append_printf(body, "%s ", _("A killed tag never answers again."));
}

AdwMessageDialog *
tm_consent_ask(GtkWidget *widget, const TmRecipe *recipe, guint64 n_tags, gboolean is_virtual)
{
    g_autofree gchar *steps = tm_recipe_describe_permanent(recipe);
    g_autofree gchar *number = tm_wording_number(n_tags);
    g_autoptr(GString) body = g_string_new(NULL);

    g_string_printf(body, _("The recipe “%s” will %s."), recipe->name, steps);
    g_string_append(body, "\n\n");
    append_consequences(body, recipe);
    if (n_tags > 0)
        g_string_append_printf(
            body, ngettext("This is for %s tag.", "This is for %s tags.", (gulong)n_tags), number);
    else
        g_string_append(body, _("This is for every tag until you stop."));
    g_string_append_printf(body, "\n\n%s",
                           is_virtual ? _("This virtual line changes no real tag.")
                                      : _("Check the recipe and the labels first."));
    return tm_dialog_confirm(widget, _("Change Tags Permanently?"), body->str, _("_Cancel"),
                             _("_Allow and Start"));
}
