/* Pictures of an engineer's work on recipes. */
#include "ui/camera.h"
#include "ui/recipes/engineer.h"

static void
arrive(void)
{
    tm_engineer_clear_library();
    tm_camera_open(&(TmTicket){TM_TEXT("sim:nur")});
    tm_engineer_arrive();
}

/* Toasts would cover the page. */
static void
save(const gchar *name)
{
    GtkWidget *toast = NULL;

    while (g_str_equal(
        gtk_widget_get_css_name(toast = gtk_widget_get_last_child(tm_desk_find("toasts"))),
        "toast")) {
        g_autoptr(AdwToast) notice = NULL;

        g_object_get(toast, "toast", &notice, NULL);
        adw_toast_dismiss(notice);
    }
    tm_camera_save(name);
}

static void
scroll_to(const gchar *path)
{
    GtkWidget *scroller = tm_desk_find("form/scroller");
    graphene_rect_t bounds;

    tm_desk_wait_for_frame(scroller);
    g_assert_true(
        gtk_widget_compute_bounds(tm_desk_find(path), tm_desk_find("form/groups"), &bounds));
    gtk_adjustment_set_value(gtk_scrolled_window_get_vadjustment(GTK_SCROLLED_WINDOW(scroller)),
                             bounds.origin.y);
}

static void
picture_editing(void)
{
    tm_engineer_open("examples", "Protected asset");
    tm_engineer_type("recipe.name", "Tool crate");
    tm_engineer_type("recipe.description", "Depot crates, with their lot");
    save("recipe-top");
    tm_engineer_type("epc.gtin", "19506000134358");
    tm_engineer_type("epc.filter", "9");
    tm_engineer_wait_for("pane", "2 Faults");
    scroll_to("[epc]");
    save("recipe-faults");
    tm_engineer_view("text");
    save("recipe-text");
    tm_engineer_view("form");
    tm_engineer_type("epc.gtin", "19506000134359");
    tm_engineer_type("epc.filter", "2");
    tm_engineer_wait_for("pane", "Next Tag");
    save("recipe-form");
    scroll_to("[passwords]");
    save("recipe-locks");
    tm_engineer_view("tags");
    save("recipe-tags");
    tm_desk_act("editor", "editor.rehearse");
    tm_engineer_wait_for("rehearsal", "passed on each of");
    save("recipe-rehearsal");
}

static void
picture_day(void)
{
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    arrive();
    tm_desk_act("editor", "win.sign-in");
    tm_desk_sign_in("Engineer 1");
    save("recipes-empty");
    picture_editing();
    tm_desk_press("release_button");
    tm_desk_answer("accept");
    tm_engineer_wait_for("editor/standing", "Revision 1, released");
    tm_engineer_view("form");
    tm_engineer_pick("lock.epc/menu", "Permalock");
    tm_engineer_type("limits.yield", "95");
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 2");
    tm_engineer_view("revisions");
    save("recipe-revisions");
    tm_desk_press("release_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    save("recipe-release");
    tm_desk_answer("decline");
    tm_engineer_write(
        "carton.recipe",
        "[recipe]\nname = Carton\ndescription = For the new line\n[epc]\nscheme = sscc-96\n");
    tm_engineer_write(
        "poster.recipe",
        "# A link for the spring posters.\n[recipe]\nname = Poster\nchips = icode-slix2\n[user]\n"
        "ndef-uri = https://example.com/{shop}/{serial}\n[lock]\nuser-blocks = written\n");
    tm_desk_press("back_button");
    tm_engineer_wait_for("library_view", "Poster");
    save("recipes");
    tm_engineer_open("recipes", "Poster");
    save("recipe-hf");
    tm_desk_close();
    tm_engineer_clear_library();
}

static void
picture_tools(void)
{
    arrive();
    tm_desk_press("chips_button");
    tm_engineer_wait_for("table", "monza-r6");
    save("chips");
    gtk_window_destroy(GTK_WINDOW(tm_desk_get_top()));
    tm_desk_press("converter_button");
    tm_desk_type("input", "30364433400D1EC00000007B");
    tm_engineer_wait_for("forms", "urn:epc:id");
    save("epc-converter");
    gtk_window_destroy(GTK_WINDOW(tm_desk_get_top()));
    tm_desk_press("new_button");
    tm_engineer_wait_for("pane/content", "");
    save("recipe-new");
    tm_desk_close();
    tm_engineer_clear_library();
}

void
tm_picture_recipes(void)
{
    g_test_add_func("/recipes/day", picture_day);
    g_test_add_func("/recipes/tools", picture_tools);
}
