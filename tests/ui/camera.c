/* Usage: ui_pictures DIRECTORY WIDTH HEIGHT light|dark [-p /CASE]
 * Takes the window through each role's day, and saves a picture of each step. */
#include "ui/camera.h"

#include "ui/settings/plant-server.h"

#include "base/parse.h"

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

/* Those that it lies on first, each dimmed as a desktop would. */
static void
draw_stack(GtkSnapshot *snapshot, GtkWindow *top)
{
    g_autoptr(GSList) stack = NULL;

    for (GtkWindow *window = top; window != NULL; window = gtk_window_get_transient_for(window)) {
        stack = g_slist_prepend(stack, window);
        gtk_widget_remove_css_class(GTK_WIDGET(window), "solid-csd");
        tm_desk_wait_for_frame(GTK_WIDGET(window));
    }
    for (const GSList *item = stack; item != NULL; item = item->next) {
        if (item != stack)
            gtk_snapshot_append_color(snapshot, &(const GdkRGBA){0, 0, 0, 0.35F},
                                      &GRAPHENE_RECT_INIT(0, 0, (gfloat)width, (gfloat)height));
        draw_centred(snapshot, item->data);
    }
}

void
tm_camera_save(const gchar *name)
{
    GtkWidget *window = GTK_WIDGET(tm_desk_get_window());
    GtkSnapshot *snapshot = gtk_snapshot_new();
    g_autofree gchar *path = g_strdup_printf("%s/%s.png", directory, name);
    g_autoptr(GskRenderNode) node = NULL;
    g_autoptr(GdkTexture) texture = NULL;

    draw_stack(snapshot, GTK_WINDOW(tm_desk_get_top()));
    node = gtk_snapshot_free_to_node(snapshot);
    texture = gsk_renderer_render_texture(gtk_native_get_renderer(GTK_NATIVE(window)), node,
                                          &GRAPHENE_RECT_INIT(0, 0, (gfloat)width, (gfloat)height));
    g_assert_true(gdk_texture_save_to_png(texture, path));
}

/* With the pointer at the screen's edge: GTK 4.8 warns if a frame changes under a tooltip. */
static GtkWindow *
open_untouched(const TmTicket *ticket)
{
    tm_desk_input(TM_ARGS("mousemove", "1", "300"));
    return GTK_WINDOW(tm_desk_open(ticket));
}

void
tm_camera_open(const TmTicket *ticket)
{
    GtkWindow *window = open_untouched(ticket);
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

int
main(int argc, char **argv)
{
    if (argc < 5 || !tm_parse_uint(argv[2], 1, MAX_SIDE_PX, &width, NULL) ||
        !tm_parse_uint(argv[3], 1, MAX_SIDE_PX, &height, NULL)) {
        g_printerr("Usage: ui_pictures DIRECTORY WIDTH HEIGHT light|dark [-p /CASE]\n");
        return 2;
    }
    directory = argv[1];
    tm_test_plant_init();
    tm_desk_init(&argc, &argv);
    /* Away from any tooltip: GTK 4.8 warns if a window's frame changes while one shows. */
    tm_desk_input(TM_ARGS("mousemove", "1", "1"));
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       g_str_equal(argv[4], "dark") ? ADW_COLOR_SCHEME_FORCE_DARK
                                                                    : ADW_COLOR_SCHEME_FORCE_LIGHT);
    /* Over nothing with a tooltip: GTK 4.8 warns if a window's frame changes while one shows. */
    tm_desk_input(TM_ARGS("mousemove", "0", "0"));
    tm_picture_operator();
    tm_picture_recipes();
    tm_picture_readers();
    tm_picture_settings();
    tm_picture_supervisor();
    return g_test_run();
}
