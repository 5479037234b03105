/* The program as a whole. */
#include <signal.h>

#include "common/work.h"
#include "store/users.h"
#include "ui/desk.h"

static void
test_demo(void)
{
    g_auto(TmTicket) ticket = {0};
    g_autoptr(TmBatch) batch = NULL;

    tm_ticket_fill_demo(&ticket);
    tm_desk_open(&ticket);
    tm_desk_click("start_button");
    tm_desk_wait(tm_desk_shows("sign", "PASS"));
    g_assert_true(tm_desk_shows("virtual_banner", "VIRTUAL LINE"));
    g_assert_true(tm_desk_shows("sign", "(01)19506000134359(21)"));
    tm_assert_contains(tm_desk_view()->review->address, "chip=monza-4qt");
    tm_assert_contains(tm_desk_view()->review->address, "bad-cell=0.04");
    tm_desk_close();

    batch = tm_test_find_batch(ticket.batch_name);
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_GOOD], >, 0);
    g_assert_cmpuint(batch->target, ==, 100);
}

static GSubprocess *
spawn_station(GSubprocessFlags flags, const gchar *const *args)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) command = NULL;

    g_strv_builder_add_many(builder, "setpriv", "--pdeathsig", "KILL", g_getenv("TM_TEST_STATION"),
                            NULL);
    g_strv_builder_addv(builder, (const gchar **)args);
    command = g_strv_builder_end(builder);
    return g_subprocess_newv((const gchar *const *)command, flags, NULL);
}

static gboolean
has_good_tag(const gchar *name)
{
    g_autoptr(TmBatch) batch = tm_test_find_batch(name);

    return batch != NULL && batch->totals.of[TM_OUTCOME_GOOD] > 0;
}

static void
test_program(void)
{
    g_autofree gchar *database = tm_test_path("station.db");
    g_autoptr(GSubprocess) station = spawn_station(
        G_SUBPROCESS_FLAGS_NONE, TM_ARGS("--demo", "--db", database, "--batch", "own"));
    g_autoptr(TmBatch) batch = NULL;
    g_autoptr(GError) error = NULL;

    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowfocus", "--sync", "key", "F5"));
    tm_desk_wait(has_good_tag("own"));
    g_subprocess_send_signal(station, SIGTERM);
    g_subprocess_wait_check(station, NULL, &error);
    g_assert_no_error(error);

    batch = tm_test_find_batch("own");
    g_assert_cmpstr(batch->stop_reason, ==, "interrupted by a signal");
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_INTERRUPTED], ==, 0);
}

static gboolean
has_words(GtkWidget *widget)
{
    gboolean found = GTK_IS_LABEL(widget) && *gtk_label_get_text(GTK_LABEL(widget)) != '\0';

    for (GtkWidget *child = gtk_widget_get_first_child(widget); child != NULL && !found;
         child = gtk_widget_get_next_sibling(child))
        found = has_words(child);
    return found;
}

/* Adds a line for each control that a screen reader could not name. Returns how many it met. */
static guint
list_nameless(GtkWidget *widget, GString *nameless)
{
    GtkAccessible *accessible = GTK_ACCESSIBLE(widget);
    guint count = 0;

    /* These are the toolkit's to name; the last is a hidden part of every expander row. */
    if (GTK_IS_WINDOW_CONTROLS(widget) || ADW_IS_ENTRY_ROW(widget) || ADW_IS_COMBO_ROW(widget) ||
        g_strcmp0(gtk_buildable_get_buildable_id(GTK_BUILDABLE(widget)), "enable_switch") == 0)
        return 0;
    if (!GTK_IS_BUTTON(widget) && !GTK_IS_MENU_BUTTON(widget) && !GTK_IS_EDITABLE(widget) &&
        !GTK_IS_SWITCH(widget) && !GTK_IS_DROP_DOWN(widget) && !GTK_IS_TEXT_VIEW(widget)) {
        for (GtkWidget *child = gtk_widget_get_first_child(widget); child != NULL;
             child = gtk_widget_get_next_sibling(child))
            count += list_nameless(child, nameless);
        return count;
    }
    if (!gtk_test_accessible_has_property(accessible, GTK_ACCESSIBLE_PROPERTY_LABEL) &&
        !gtk_test_accessible_has_relation(accessible, GTK_ACCESSIBLE_RELATION_LABELLED_BY) &&
        !gtk_widget_get_has_tooltip(widget) && !(GTK_IS_BUTTON(widget) && has_words(widget)) &&
        !(GTK_IS_MENU_BUTTON(widget) && has_words(widget)))
        g_string_append_printf(nameless, "%s %s\n", G_OBJECT_TYPE_NAME(widget),
                               gtk_buildable_get_buildable_id(GTK_BUILDABLE(widget)));
    return 1;
}

static void
test_every_page(void)
{
    static const gchar *const pages[] = {"supervisor", "recipes", "readers", "operator"};
    GtkWidget *window = GTK_WIDGET(tm_desk_open(&(TmTicket){0}));
    g_autoptr(GString) nameless = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(pages); i++) {
        GtkRequisition smallest;

        tm_desk_go(pages[i]);
        tm_desk_wait(!tm_station_is_held(tm_window_get_station(tm_desk_get_window())));
        gtk_widget_get_preferred_size(window, &smallest, NULL);
        g_assert_cmpint(smallest.width, <=, 1024);
        g_assert_cmpint(smallest.height, <=, 600);
    }
    g_assert_cmpuint(list_nameless(window, nameless), >, 50);
    g_assert_cmpstr(nameless->str, ==, "");
    tm_desk_close();
}

static void
test_bad_usage(void)
{
    g_autoptr(GSubprocess) station =
        spawn_station(G_SUBPROCESS_FLAGS_STDERR_PIPE, TM_ARGS("one.recipe", "two.recipe"));
    g_autofree gchar *message = NULL;

    g_assert_true(g_subprocess_communicate_utf8(station, NULL, NULL, NULL, &message, NULL));
    tm_assert_contains(message, "one recipe at most");
    g_assert_cmpint(g_subprocess_get_exit_status(station), ==, 2);
}

static void
test_no_locale(void)
{
    g_autoptr(GSubprocess) station =
        g_subprocess_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE, NULL, "env", "LC_ALL=C",
                         g_getenv("TM_TEST_STATION"), "--batch", "Größe", "--help", NULL);
    g_autofree gchar *help = NULL;

    g_assert_true(g_subprocess_communicate_utf8(station, NULL, NULL, &help, NULL, NULL));
    tm_assert_contains(help, "The batch’s name");
}

typedef struct {
    const gchar *pin;
    gboolean is_done;
} FirstUser;

static gboolean
add_first_user(TmStore *store, gpointer data, GCancellable *cancellable, GError **error)
{
    const FirstUser *user = data;

    return tm_store_add_user(store, "Shift lead", TM_ROLE_SUPERVISOR, user->pin, error);
}

static void
on_first_user_done(GtkWidget *widget, gpointer data, const GError *error)
{
    FirstUser *user = data;

    user->is_done = TRUE;
}

static gboolean
leaves_a_database(const gchar *pin)
{
    g_autofree gchar *path = g_build_filename(g_get_home_dir(), "first-user.db", NULL);
    TmWindow *window = tm_desk_get_window();
    FirstUser user = {pin, FALSE};

    tm_work_start(tm_window_get_station(window), GTK_WIDGET(window),
                  &(const TmWork){add_first_user, on_first_user_done, &user, .database = path,
                                  .mode = TM_STORE_CREATE});
    tm_desk_wait(user.is_done);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

static void
test_refused_work(void)
{
    tm_desk_open(&(TmTicket){0});
    g_assert_false(leaves_a_database("12"));
    g_assert_true(leaves_a_database(TM_DESK_PIN));
    g_assert_true(leaves_a_database("12"));
    tm_desk_close();
}

int
main(int argc, char **argv)
{
    tm_desk_init(&argc, &argv);
    g_test_add_func("/window/demo", test_demo);
    g_test_add_func("/window/program", test_program);
    g_test_add_func("/window/every-page", test_every_page);
    g_test_add_func("/window/bad-usage", test_bad_usage);
    g_test_add_func("/window/no-locale", test_no_locale);
    g_test_add_func("/window/refused-work", test_refused_work);
    return g_test_run();
}
