/* Usage: ui_pictures DIRECTORY WIDTH HEIGHT light|dark
 * Takes the window through a run, and saves a picture of each step. */
#include "base/parse.h"
#include "shelf.h"
#include "ui/desk.h"

#define MAX_SIDE_PX 1920

static const gchar *directory;
static guint width;
static guint height;

static void
draw_centred(GtkSnapshot *snapshot, GtkWidget *widget)
{
    g_autoptr(GdkPaintable) paintable = gtk_widget_paintable_new(widget);
    const gint own_width = gdk_paintable_get_intrinsic_width(paintable);
    const gint own_height = gdk_paintable_get_intrinsic_height(paintable);
    const gint x = ((gint)width - own_width) / 2;
    const gint y = ((gint)height - own_height) / 2;

    gtk_snapshot_save(snapshot);
    gtk_snapshot_translate(snapshot, &GRAPHENE_POINT_INIT((gfloat)x, (gfloat)y));
    gdk_paintable_snapshot(paintable, snapshot, own_width, own_height);
    gtk_snapshot_restore(snapshot);
}

static void
save(const gchar *name)
{
    GtkWidget *window = tm_desk_find("");
    GtkWidget *dialog = GTK_WIDGET(tm_desk_get_dialog());
    GtkSnapshot *snapshot = gtk_snapshot_new();
    g_autofree gchar *path = g_strdup_printf("%s/%s.png", directory, name);
    g_autoptr(GskRenderNode) node = NULL;
    g_autoptr(GdkTexture) texture = NULL;

    if (dialog != NULL)
        tm_desk_wait_for_frame(dialog);
    tm_desk_wait_for_frame(window);
    draw_centred(snapshot, window);
    if (dialog != NULL)
        draw_centred(snapshot, dialog);
    node = gtk_snapshot_free_to_node(snapshot);
    texture = gsk_renderer_render_texture(gtk_native_get_renderer(GTK_NATIVE(window)), node,
                                          &GRAPHENE_RECT_INIT(0, 0, (gfloat)width, (gfloat)height));
    g_assert_true(gdk_texture_save_to_png(texture, path));
}

static void
open_window(const TmTicket *ticket)
{
    GtkWindow *window = GTK_WINDOW(tm_desk_open(ticket));
    GdkSurface *surface = gtk_native_get_surface(GTK_NATIVE(window));
    g_autofree gchar *across = g_strdup_printf("%u", width);
    g_autofree gchar *down = g_strdup_printf("%u", height);

    /* With no compositor GTK draws a thick frame, which a desktop does not have. */
    gtk_widget_remove_css_class(GTK_WIDGET(window), "solid-csd");
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowsize", across, down));
    gtk_window_set_focus(window, NULL);
    tm_desk_wait(gdk_surface_get_width(surface) == (gint)width);
    tm_desk_wait_for_frame(GTK_WIDGET(window));
}

static gboolean
shows_steady(const gchar *word)
{
    return tm_desk_shows("sign", word) && !gtk_widget_has_css_class(tm_desk_find("sign"), "fresh");
}

static void
picture_run(void)
{
    g_auto(TmTicket) ticket = {.batch_name = g_strdup("order-4711"), .count = g_strdup("40")};

    tm_ticket_fill_demo(&ticket);
    open_window(&ticket);
    save("setup");
    gtk_editable_set_text(GTK_EDITABLE(tm_desk_find("address")),
                          "sim:nur?seed=4&gap=400&bad-cell=0.08");
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_view()->status.totals.of[TM_OUTCOME_GOOD] > 8 && shows_steady("FAIL"));
    save("fail");
    tm_desk_wait(shows_steady("PASS"));
    save("station");
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_IDLE);
    save("stopped");
    tm_desk_close();
}

static void
picture_consent(void)
{
    open_window(
        &(TmTicket){TM_TEXT("sim:nur"), TM_TEXT(TM_EXAMPLE_PREFIX "retail-sgtin96.recipe")});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    save("consent");
    tm_desk_answer("decline");
    tm_desk_close();
}

static void
picture_halt(void)
{
    open_window(&(TmTicket){TM_TEXT("sim:dotr900?timing=none&chip=monza-r6"),
                            TM_TEXT(TM_EXAMPLE_PREFIX "asset-protected.recipe"),
                            .settings = (gchar *[]){TM_TEXT("lot=A1042"), NULL}});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "HALTED") && tm_desk_view()->phase == TM_PHASE_IDLE);
    save("halted");
    tm_desk_close();
}

int
main(int argc, char **argv)
{
    if (argc != 5 || !tm_parse_uint(argv[2], 1, MAX_SIDE_PX, &width, NULL) ||
        !tm_parse_uint(argv[3], 1, MAX_SIDE_PX, &height, NULL)) {
        g_printerr("Usage: ui_pictures DIRECTORY WIDTH HEIGHT light|dark\n");
        return 2;
    }
    directory = argv[1];
    tm_desk_init(&argc, &argv);
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       g_str_equal(argv[4], "dark") ? ADW_COLOR_SCHEME_FORCE_DARK
                                                                    : ADW_COLOR_SCHEME_FORCE_LIGHT);
    g_test_add_func("/pictures/run", picture_run);
    g_test_add_func("/pictures/consent", picture_consent);
    g_test_add_func("/pictures/halt", picture_halt);
    return g_test_run();
}
