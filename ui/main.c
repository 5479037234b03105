/* tagmill-station: reads the command line, and opens the window on it. */
#include <glib/gi18n.h>
#include <locale.h>

#include "application.h"
#include "base/error.h"

#define EXIT_NO_DISPLAY 1
#define EXIT_BAD_USAGE 2

static gboolean
check_settings(GStrv settings, GError **error)
{
    for (gsize i = 0; settings != NULL && settings[i] != NULL; i++) {
        if (strchr(settings[i], '=') == NULL)
            return tm_refuse(error, "--set takes NAME=VALUE");
    }
    return TRUE;
}

static gboolean
parse_arguments(GStrv *args, TmTicket *ticket, GError **error)
{
    g_auto(GStrv) recipes = NULL;
    gboolean is_demo = FALSE;
    const GOptionEntry options[] = {
        {"demo", 0, 0, G_OPTION_ARG_NONE, &is_demo,
         N_("Open on a virtual line, one click from encoding"), NULL},
        {"reader", 0, 0, G_OPTION_ARG_STRING, &ticket->address, N_("The reader"), N_("ADDRESS")},
        {"db", 0, 0, G_OPTION_ARG_FILENAME, &ticket->database, N_("The database"), N_("FILE")},
        {"data", 0, 0, G_OPTION_ARG_FILENAME, &ticket->list_path, N_("The order list"), N_("FILE")},
        {"set", 0, 0, G_OPTION_ARG_STRING_ARRAY, &ticket->settings, N_("Fill a recipe’s field"),
         N_("NAME=VALUE")},
        {"batch", 0, 0, G_OPTION_ARG_STRING, &ticket->batch_name, N_("The batch’s name"),
         N_("NAME")},
        {"count", 0, 0, G_OPTION_ARG_STRING, &ticket->count, N_("How many good labels"), "N"},
        {"key", 0, 0, G_OPTION_ARG_NONE, &ticket->uses_key,
         N_("Wait for a key or foot switch for each label"), NULL},
        {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &recipes, NULL, N_("[RECIPE]")},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);

    g_option_context_set_summary(
        context, _("Opens the station. The options fill in its form; nothing starts by itself."));
    g_option_context_add_main_entries(context, options, GETTEXT_PACKAGE);
    if (!g_option_context_parse_strv(context, args, error) ||
        !check_settings(ticket->settings, error))
        return FALSE;
    if (recipes != NULL && g_strv_length(recipes) > 1)
        return tm_refuse(error, "give one recipe at most");
    if (recipes != NULL)
        ticket->recipe = g_canonicalize_filename(recipes[0], NULL);
    if (is_demo)
        tm_ticket_fill_demo(ticket);
    return TRUE;
}

int
main(int argc, char **argv)
{
    g_auto(GStrv) args = g_strdupv(argv);
    g_auto(TmTicket) ticket = {0};
    g_autoptr(TmApplication) application = NULL;
    g_autoptr(GError) error = NULL;

    setlocale(LC_ALL, "");
    /* A kiosk's start-up script may set no locale, and ASCII would refuse "--batch Größe". */
    if (g_strcmp0(setlocale(LC_CTYPE, NULL), "C") == 0)
        setlocale(LC_CTYPE, "C.UTF-8");
    bindtextdomain(GETTEXT_PACKAGE, TM_LOCALE_DIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    if (!parse_arguments(&args, &ticket, &error)) {
        g_printerr("tagmill-station: %s\n", error->message);
        return EXIT_BAD_USAGE;
    }
    if (!gtk_init_check()) {
        g_printerr("tagmill-station: %s\n",
                   _("there is no display; in a terminal, use 'tagmill run'"));
        return EXIT_NO_DISPLAY;
    }
    application = tm_application_new(&ticket);
    return g_application_run(G_APPLICATION(application), 0, NULL);
}
