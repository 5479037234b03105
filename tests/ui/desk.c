#include "ui/desk.h"

#include <signal.h>
#include <sys/prctl.h>

#include "application.h"
#include "common/sign-in.h"
#include "store/users.h"

#define PATIENCE_US (90 * G_TIME_SPAN_SECOND)
#define POLL_MS 20

static TmApplication *application;
static TmWindow *window;

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>

#define FIRST_QUARK_TABLE_BYTES (2048 * sizeof(gchar *))

void __sanitizer_malloc_hook(const void *block, size_t size);

/* GLib drops its first table of quarks when that is full. No suppression can name this leak, as its
 * stack ends at g_malloc(). */
void
__sanitizer_malloc_hook(const void *block, size_t size)
{
    if (size == FIRST_QUARK_TABLE_BYTES && application == NULL)
        __lsan_ignore_object(block);
}
#endif

static void
die_with_parent(gpointer data)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

/* Returns the name of its display, which the caller owns. */
static gchar *
start_x_server(void)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
    g_autoptr(GSubprocess) server = NULL;
    g_autoptr(GDataInputStream) output = NULL;
    g_autofree gchar *number = NULL;
    g_autoptr(GError) error = NULL;

    g_subprocess_launcher_set_child_setup(launcher, die_with_parent, NULL, NULL);
    server = g_subprocess_launcher_spawn(launcher, &error, "Xvfb", "-displayfd", "1", "-nolisten",
                                         "tcp", "-noreset", "-extension", "GLX", "-screen", "0",
                                         "1920x1080x24", NULL);
    g_assert_no_error(error);
    output = g_data_input_stream_new(g_subprocess_get_stdout_pipe(server));
    number = g_data_input_stream_read_line(output, NULL, NULL, &error);
    g_assert_nonnull(number);
    return g_strconcat(":", number, NULL);
}

static gboolean
wake(gpointer data)
{
    return G_SOURCE_CONTINUE;
}

void
tm_desk_init(int *argc, char ***argv)
{
    static const gchar *const environment[][2] = {
        {"CANBERRA_DRIVER", "absent"},
        {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
        {"GDK_BACKEND", "x11"},
        {"GDK_DEBUG", "gl-disable"},
        {"GDK_SCALE", "1"},
        {"GIO_USE_VFS", "local"},
        {"GSETTINGS_BACKEND", "memory"},
        {"GSK_RENDERER", "cairo"},
        {"GTK_A11Y", "test"},
        {"GTK_IM_MODULE", "simple"},
        {"LC_ALL", "C.UTF-8"},
    };
    static const TmTicket no_ticket;
    g_autofree gchar *display = NULL;
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(environment); i++)
        g_setenv(environment[i][0], environment[i][1], TRUE);
    tm_test_init(argc, argv);
    display = start_x_server();
    g_setenv("DISPLAY", display, TRUE);

    application = tm_application_new(&no_ticket);
    g_application_register(G_APPLICATION(application), NULL, &error);
    g_assert_no_error(error);
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, "gtk-font-name",
                 "Cantarell 11", NULL);
    g_timeout_add(POLL_MS, wake, NULL);
}

/* A line for each label that is in sight. */
static void
read_labels(GtkWidget *widget, GString *text)
{
    if (widget == NULL || !gtk_widget_get_mapped(widget))
        return;
    if (GTK_IS_LABEL(widget))
        g_string_append_printf(text, "%s\n", gtk_label_get_text(GTK_LABEL(widget)));
    if (GTK_IS_INSCRIPTION(widget) && gtk_inscription_get_text(GTK_INSCRIPTION(widget)) != NULL)
        g_string_append_printf(text, "%s\n", gtk_inscription_get_text(GTK_INSCRIPTION(widget)));
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child != NULL;
         child = gtk_widget_get_next_sibling(child))
        read_labels(child, text);
}

void
tm_desk_iterate(gint64 since_us, const gchar *what)
{
    if (g_get_monotonic_time() - since_us > PATIENCE_US) {
        g_autoptr(GString) text = g_string_new(NULL);

        read_labels(window != NULL ? tm_desk_get_top() : NULL, text);
        g_error("%s never came true; the window shows:\n%s", what, text->str);
    }
    g_main_context_iteration(NULL, TRUE);
}

static gboolean is_painted;

static void
note_frame(GdkFrameClock *clock)
{
    is_painted = TRUE;
}

void
tm_desk_wait_for_frame(GtkWidget *widget)
{
    GdkFrameClock *clock = gtk_widget_get_frame_clock(widget);
    const gulong handler = g_signal_connect(clock, "after-paint", G_CALLBACK(note_frame), NULL);

    is_painted = FALSE;
    gtk_widget_queue_draw(widget);
    tm_desk_wait(is_painted);
    g_signal_handler_disconnect(clock, handler);
}

TmWindow *
tm_desk_open(const TmTicket *ticket)
{
    g_autofree gchar *database = tm_test_path("station.db");
    TmTicket own = *ticket;

    own.database = database;
    return tm_desk_open_on(&own);
}

TmWindow *
tm_desk_open_on(const TmTicket *ticket)
{
    g_set_weak_pointer(&window, tm_window_new(GTK_APPLICATION(application), ticket));
    gtk_window_present(GTK_WINDOW(window));
    tm_desk_wait(tm_desk_shows("explanation_row", "") || tm_desk_shows("recipe_notice", ""));
    tm_desk_wait(adw_combo_row_get_selected_item(ADW_COMBO_ROW(tm_desk_find("reader_picker"))));
    return window;
}

void
tm_desk_close(void)
{
    tm_window_shut_down(window, "the test is over");
    tm_desk_wait(!tm_desk_is_open());
}

gboolean
tm_desk_is_open(void)
{
    return window != NULL;
}

const TmSessionView *
tm_desk_view(void)
{
    return tm_session_get_view(tm_window_get_session(window));
}

TmWindow *
tm_desk_get_window(void)
{
    return window;
}

GtkWidget *
tm_desk_get_top(void)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    GtkWidget *top = GTK_WIDGET(window);

    /* Each dialog lies on the one that it is transient for. */
    for (const GList *item = windows; item != NULL;) {
        if (gtk_widget_get_mapped(item->data) &&
            GTK_WIDGET(gtk_window_get_transient_for(item->data)) == top) {
            top = item->data;
            item = windows;
        } else {
            item = item->next;
        }
    }
    return top;
}

void
tm_desk_go(const gchar *page)
{
    g_assert_true(gtk_widget_activate_action(GTK_WIDGET(window), "win.page", "s", page));
    tm_desk_wait_for_frame(GTK_WIDGET(window));
}

static GtkWidget *
find_below(GtkWidget *parent, const gchar *const *ids, gboolean must_show)
{
    GtkWidget *found = ids[0] == NULL ? parent : NULL;

    for (GtkWidget *child = gtk_widget_get_first_child(parent); child != NULL && found == NULL;
         child = gtk_widget_get_next_sibling(child)) {
        const gboolean is_it =
            g_strcmp0(gtk_buildable_get_buildable_id(GTK_BUILDABLE(child)), ids[0]) == 0 ||
            g_str_equal(gtk_widget_get_name(child), ids[0]);

        if (!must_show || gtk_widget_get_mapped(child))
            found = find_below(child, is_it ? ids + 1 : ids, must_show);
    }
    return found;
}

static GtkWidget *
find_in(GtkWidget *root, const gchar *path)
{
    g_auto(GStrv) ids = g_strsplit(path, "/", -1);
    GtkWidget *found = find_below(root, (const gchar *const *)ids, TRUE);

    return found != NULL ? found : find_below(root, (const gchar *const *)ids, FALSE);
}

GtkWidget *
tm_desk_find(const gchar *path)
{
    GtkWidget *widget = find_in(tm_desk_get_top(), path);

    if (widget == NULL)
        widget = find_in(GTK_WIDGET(window), path);
    if (widget == NULL)
        g_error("the window has no %s", path);
    return widget;
}

gboolean
tm_desk_shows(const gchar *path, const gchar *part)
{
    g_autoptr(GString) text = g_string_new(NULL);

    read_labels(tm_desk_find(path), text);
    return text->len > 0 && strstr(text->str, part) != NULL;
}

void
tm_desk_act(const gchar *path, const gchar *action)
{
    g_assert_true(gtk_widget_activate_action(tm_desk_find(path), action, NULL));
}

void
tm_desk_press(const gchar *path)
{
    GtkActionable *button = NULL;

    tm_desk_wait(gtk_widget_get_mapped(tm_desk_find(path)) &&
                 gtk_widget_is_sensitive(tm_desk_find(path)));
    button = GTK_ACTIONABLE(tm_desk_find(path));
    g_assert_true(gtk_widget_activate_action_variant(
        GTK_WIDGET(button), gtk_actionable_get_action_name(button),
        gtk_actionable_get_action_target_value(button)));
}

void
tm_desk_type(const gchar *path, const gchar *text)
{
    gtk_editable_set_text(GTK_EDITABLE(tm_desk_find(path)), text);
}

void
tm_desk_add_user(const gchar *name, TmRole role)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_CREATE, NULL);
    g_autoptr(GArray) users = tm_store_list_users(store, NULL);
    TmUser supervisor = {0};

    for (guint i = 0; i < users->len && !tm_user_is_somebody(&supervisor); i++) {
        const TmUser *user = &g_array_index(users, TmUser, i);

        if (user->role == TM_ROLE_SUPERVISOR)
            tm_store_sign_in(store, user->name, TM_DESK_PIN, &supervisor, NULL);
    }
    g_assert_true(tm_store_add_user(store, name, role, TM_DESK_PIN, NULL));
}

void
tm_desk_sign_in(const gchar *name)
{
    tm_desk_wait(TM_IS_SIGN_IN(tm_desk_get_top()));
    tm_desk_wait(gtk_widget_is_sensitive(tm_desk_find("sign_in_button")));
    g_object_set(tm_desk_find("name"), "value", name, NULL);
    tm_desk_type("pin", TM_DESK_PIN);
    tm_desk_press("sign_in_button");
    tm_desk_wait(!TM_IS_SIGN_IN(tm_desk_get_top()));
}

AdwMessageDialog *
tm_desk_get_dialog(void)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();

    for (const GList *item = windows; item != NULL; item = item->next) {
        if (ADW_IS_MESSAGE_DIALOG(item->data) && gtk_widget_get_mapped(item->data))
            return item->data;
    }
    return NULL;
}

void
tm_desk_answer(const gchar *response)
{
    g_autoptr(AdwMessageDialog) dialog = NULL;

    tm_desk_wait(tm_desk_get_dialog() != NULL);
    dialog = g_object_ref(tm_desk_get_dialog());
    /* In the order that its buttons do it. */
    adw_message_dialog_response(dialog, response);
    gtk_window_destroy(GTK_WINDOW(dialog));
}

void
tm_desk_input(const gchar *const *args)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) command = NULL;
    g_autoptr(GSubprocess) process = NULL;
    g_autoptr(GError) error = NULL;

    g_strv_builder_add(builder, "xdotool");
    g_strv_builder_addv(builder, (const gchar **)args);
    command = g_strv_builder_end(builder);
    process =
        g_subprocess_newv((const gchar *const *)command, G_SUBPROCESS_FLAGS_STDOUT_SILENCE, &error);
    g_assert_no_error(error);
    g_subprocess_wait_check(process, NULL, &error);
    g_assert_no_error(error);
}

/* With no window manager, the window lies at the screen's corner and keys go where the pointer is.
 */
void
tm_desk_click(const gchar *path)
{
    graphene_rect_t bounds;
    g_autofree gchar *x = NULL;
    g_autofree gchar *y = NULL;

    tm_desk_wait_for_frame(GTK_WIDGET(window));
    g_assert_true(gtk_widget_compute_bounds(tm_desk_find(path), GTK_WIDGET(window), &bounds));
    x = g_strdup_printf("%.0f", bounds.origin.x + bounds.size.width / 2);
    y = g_strdup_printf("%.0f", bounds.origin.y + bounds.size.height / 2);
    tm_desk_input(TM_ARGS("mousemove", x, y, "click", "1"));
}

TmBatch *
tm_test_find_batch(const gchar *name)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);

    return store != NULL ? tm_store_find_batch(store, name, NULL) : NULL;
}
