/* The engineer's day, and what becomes of a recipe's file and revisions. */
#include "common/choice.h"
#include "store/revisions.h"
#include "ui/recipes/engineer.h"

#define NOTE_WITH(text)                                                                            \
    "# For R&D.\n[recipe]\nname = Note <1>\nchips = higgs-3\n\n[user]\ntext = " text "\n"
#define NOTE NOTE_WITH("Größe {serial}")

static void
arrive(void)
{
    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur")});
    tm_engineer_arrive();
}

static void
open_note(const gchar *text)
{
    tm_engineer_clear_library();
    tm_engineer_write("note.recipe", text);
    arrive();
    tm_engineer_open("recipes", "Note <1>");
}

static GPtrArray *
list_revisions(const gchar *name)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_CREATE, NULL);

    return tm_store_list_revisions(store, name, NULL);
}

static void
assert_file(const gchar *file_name, const gchar *expected)
{
    g_autofree gchar *path = tm_engineer_path(file_name);
    g_autofree gchar *text = g_file_test(path, G_FILE_TEST_EXISTS) ? tm_test_read(path) : NULL;

    g_assert_cmpstr(text, ==, expected);
}

static gboolean
is_offered(const gchar *source)
{
    GListModel *choices = adw_combo_row_get_model(ADW_COMBO_ROW(tm_desk_find("recipe_picker")));

    for (guint i = 0; i < g_list_model_get_n_items(choices); i++) {
        g_autoptr(TmChoice) choice = g_list_model_get_item(choices, i);

        if (g_str_equal(tm_choice_get_value(choice), source))
            return TRUE;
    }
    return FALSE;
}

static void
write_carton(void)
{
    tm_desk_click("new_button");
    tm_engineer_wait_for("pane/faults", "writes nothing");
    tm_desk_click("recipe.name/entry");
    tm_desk_input(TM_ARGS("key", "ctrl+a", "type", "Carton"));
    tm_engineer_wait_for("editor/title", "Carton");
    tm_engineer_tick_chip("m730", TRUE);
    tm_engineer_tick_chip("monza-r6", TRUE);
    tm_engineer_pick("epc.scheme/menu", "sscc-96");
    tm_engineer_type("epc.filter", "2");
    tm_engineer_type("epc.extension", "3");
    tm_engineer_wait_for("epc.company-prefix/fault", "must be filled in");
    tm_engineer_type("epc.company-prefix", "9506000");
    tm_engineer_type("epc.serial", "{serial}");
    tm_engineer_pick("lock.epc/menu", "Permalock");
    tm_engineer_wait_for("pane/identity", "(00)395060000000000016");
}

static void
test_day(void)
{
    static const gchar expected[] =
        "[recipe]\nname = Carton\nchips = m730, monza-r6\n\n[epc]\nscheme = sscc-96\nfilter = 2\n"
        "extension = 3\ncompany-prefix = 9506000\nserial = {serial}\n\n[lock]\nepc = permalock\n";
    g_autofree gchar *path = tm_engineer_path("carton.recipe");
    g_autoptr(GPtrArray) revisions = NULL;
    const TmRevision *revision = NULL;

    tm_engineer_clear_library();
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    arrive();
    g_assert_true(tm_desk_shows("library_view", "No Recipes Yet"));
    write_carton();

    tm_desk_input(TM_ARGS("key", "F5"));
    tm_engineer_wait_for("rehearsal/outcome", "passed on each of 2 chips");
    g_assert_true(tm_desk_shows("rehearsal/rows", "3156443340B2D05E03000000"));

    /* Without a PIN nothing is written. */
    tm_desk_input(TM_ARGS("key", "ctrl+s"));
    tm_desk_wait(tm_desk_get_top() != GTK_WIDGET(tm_desk_get_window()));
    tm_desk_press("cancel_button");
    assert_file("carton.recipe", NULL);

    tm_desk_press("release_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "permalock the EPC");
    g_assert_null(strstr(adw_message_dialog_get_body(tm_desk_get_dialog()), "rehearsal"));
    tm_desk_answer("accept");
    tm_desk_sign_in("Engineer 1");
    tm_engineer_wait_for("editor/standing", "Revision 1, released");
    assert_file("carton.recipe", expected);
    revisions = list_revisions("Carton");
    revision = g_ptr_array_index(revisions, 0);
    g_assert_true(revisions->len == 1 && revision->is_released);
    g_assert_cmpstr(revision->text, ==, expected);
    g_assert_cmpstr(revision->decided_by, ==, "Engineer 1");

    /* The rehearsal spent nothing. */
    g_assert_true(tm_desk_shows("pane/identity", "(00)395060000000000016"));
    tm_desk_press("back_button");
    tm_engineer_wait_for("library_view", "Revision 1 released");
    tm_desk_go("operator");
    tm_desk_wait(is_offered(TM_RELEASE_PREFIX "Carton") && is_offered(path));
    tm_desk_close();
}

static void
test_revisions(void)
{
    g_autofree gchar *diff = NULL;
    g_autoptr(GPtrArray) revisions = NULL;
    GtkListBox *rows = NULL;

    open_note(NOTE);
    tm_desk_press("release_button");
    tm_desk_answer("accept");
    tm_engineer_wait_for("editor/standing", "Revision 1, released");
    tm_engineer_type("user.text", "Size {serial}");
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 2; 1 is released");
    tm_engineer_view("revisions");
    diff = tm_engineer_read("revisions");
    tm_assert_contains(diff, "  [user]\n- text = Größe {serial}\n+ text = Size {serial}\n");
    g_assert_true(tm_desk_shows("Revision 1", "Released 2"));

    rows = GTK_LIST_BOX(tm_desk_find("revisions/rows"));
    gtk_list_box_select_row(rows, gtk_list_box_get_row_at_index(rows, 1));
    tm_desk_press("go_back_button");
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 1, released");
    assert_file("note.recipe", NOTE);

    tm_desk_act("editor", "editor.delete");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "withdraw it first");
    tm_desk_answer("close");
    tm_desk_press("withdraw_button");
    tm_desk_answer("accept");
    tm_engineer_wait_for("Revision 1", "Withdrawn");
    tm_desk_act("editor", "editor.delete");
    tm_desk_answer("accept");
    tm_engineer_wait_for("library_view", "No Recipes Yet");
    assert_file("note.recipe", NULL);
    revisions = list_revisions("Note <1>");
    g_assert_cmpuint(revisions->len, ==, 2);
    tm_desk_close();
}

static void
test_unsaved_edits(void)
{
    open_note(NOTE);
    tm_engineer_type("user.text", "one");
    tm_desk_press("back_button");
    tm_desk_answer("decline");
    tm_desk_act("editor", "recipes.new");
    tm_desk_answer("accept");
    tm_engineer_wait_for("editor/title", "New recipe");
    tm_desk_press("back_button");
    tm_desk_answer("accept");
    assert_file("note.recipe", NOTE);

    /* A window that is shut down cannot ask, so the next one offers the edits. */
    tm_engineer_open("recipes", "Note <1>");
    tm_engineer_type("user.text", "{two");
    tm_desk_close();
    assert_file("note.recipe", NOTE);
    arrive();
    tm_engineer_wait_for("editor/remark", "were not saved");

    /* It is saved, although it does not load. */
    tm_desk_go("operator");
    gtk_window_close(GTK_WINDOW(tm_desk_get_window()));
    tm_desk_answer("save");
    tm_desk_wait(!tm_desk_is_open());
    assert_file("note.recipe", NOTE_WITH("{two"));
    assert_file("../unsaved-recipe", NULL);
}

static void
test_conflicts(void)
{
    static const gchar windows_text[] =
        "\xEF\xBB\xBF[recipe]\r\nname = Note <1>\r\n[user]\r\ntext = a\r\n";

    open_note(windows_text);
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 1");
    assert_file("note.recipe", windows_text);

    tm_engineer_write("note.recipe", NOTE);
    tm_engineer_type("user.text", "b");
    tm_desk_press("save_button");
    tm_desk_answer("decline");
    assert_file("note.recipe", NOTE);
    tm_desk_press("save_button");
    tm_desk_answer("accept");
    tm_engineer_wait_for("editor/standing", "Revision 2");

    tm_desk_act("editor", "recipes.duplicate");
    tm_engineer_wait_for("editor/title", "Note <1> (copy)");
    tm_engineer_type("recipe.name", "Note <1>");
    tm_desk_press("save_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()),
                       "Another recipe is called");
    tm_desk_answer("close");
    tm_engineer_type("recipe.name", "../Note");
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 1");
    assert_file("note-2.recipe", "[recipe]\nname = ../Note\n[user]\ntext = b\n");
    assert_file("note.recipe", "[recipe]\nname = Note <1>\n[user]\ntext = b\n");
    tm_desk_close();
}

/* It opens as an empty text, which a save would put in its place. */
static void
test_unreadable_file(void)
{
    g_autofree gchar *text = g_strnfill(TM_KEYFILE_MAX_BYTES + 1, '#');
    g_autofree gchar *path = tm_engineer_path("long.recipe");
    g_autofree gchar *kept = NULL;

    tm_engineer_clear_library();
    tm_engineer_write("long.recipe", text);
    arrive();
    tm_engineer_open("recipes", "long.recipe");
    tm_desk_press("save_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL || tm_desk_shows("toasts", "Saved"));
    kept = tm_test_read(path);
    g_assert_cmpuint(strlen(kept), ==, TM_KEYFILE_MAX_BYTES + 1);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "cannot be read");
    tm_desk_answer("accept");
    tm_engineer_wait_for("toasts", "Saved");
    assert_file("long.recipe", "");
    tm_desk_close();
}

static void
import_as(const gchar *text, const gchar *encoding)
{
    g_autofree gchar *path = tm_test_path(encoding);
    gsize length = 0;
    g_autofree gchar *bytes = g_convert(text, -1, encoding, "UTF-8", NULL, &length, NULL);

    g_assert_true(g_file_set_contents(path, bytes, (gssize)length, NULL));
    tm_desk_act("editor", "recipes.import");
    tm_desk_choose_file(path);
}

static void
test_import_and_export(void)
{
    g_autofree gchar *path = tm_test_path("mailed.recipe");
    g_autofree gchar *exported = NULL;
    g_autoptr(GString) windows_text = g_string_new(NOTE);

    tm_engineer_clear_library();
    arrive();
    g_string_replace(windows_text, "\n", "\r\n", 0);
    import_as(windows_text->str, "UTF-16");
    tm_engineer_wait_for("pane/map", "4772 C3B6 C39F");
    tm_desk_press("save_button");
    tm_engineer_wait_for("editor/standing", "Revision 1");
    assert_file("note-1.recipe", NOTE);

    import_as(NOTE_WITH("Größe und Länge für {serial}"), "WINDOWS-1252");
    tm_engineer_wait_for("editor/remark", "is not UTF-8");
    g_assert_true(tm_desk_shows("editor/remark", "its next revision"));
    tm_desk_act("editor", "editor.export");
    tm_desk_choose_file(path);
    tm_engineer_wait_for("toasts", "Exported to mailed.recipe");
    exported = tm_test_read(path);
    g_assert_cmpstr(exported, ==, NOTE_WITH("Größe und Länge für {serial}"));
    assert_file("note-1.recipe", NOTE);
    tm_desk_close();
}

static void
test_a_password_needs_an_engineer(void)
{
    g_autofree gchar *path = tm_test_write("far.recipe", NOTE "[passwords]\naccess = 0BADCAFE\n");
    g_autoptr(TmTestRun) run =
        tm_test_run(TM_ARGS("recipe", "release", "--db", "station.db", path), NULL);
    g_autofree gchar *diff = NULL;
    GtkListBox *rows = NULL;

    tm_assert_status(run, 0);
    tm_engineer_clear_library();
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    arrive();
    /* It has no file here, and is listed for its release. */
    tm_desk_press("library_view/Note <1>");
    g_assert_false(tm_desk_shows("editor", ""));
    tm_desk_sign_in("Engineer 1");
    tm_engineer_wait_for("editor/standing", "Revision 1, released");

    /* Its revisions show under any text of that name. */
    tm_desk_act("editor", "recipes.new");
    tm_engineer_wait_for("editor/title", "New recipe");
    tm_engineer_type("recipe.name", "Note <1>");
    tm_engineer_view("revisions");
    tm_engineer_wait_for("revisions/rows", "Revision 1");
    diff = tm_engineer_read("revisions");
    tm_assert_contains(diff, "- access = ••••••••\n");
    rows = GTK_LIST_BOX(tm_desk_find("revisions/rows"));
    gtk_list_box_select_row(rows, gtk_list_box_get_row_at_index(rows, 1));
    tm_desk_press("go_back_button");
    tm_desk_sign_in("Engineer 1");
    tm_engineer_wait_for("toasts", "now holds that revision");
    tm_desk_close();

    /* That text was not saved, and does not come back to just anybody. */
    arrive();
    g_assert_false(tm_desk_shows("editor", ""));
    tm_desk_sign_in("Engineer 1");
    tm_engineer_wait_for("editor/remark", "were not saved");
    tm_desk_close();
}

void
tm_test_add_library_cases(void)
{
    g_test_add_func("/library/day", test_day);
    g_test_add_func("/library/revisions", test_revisions);
    g_test_add_func("/library/unsaved-edits", test_unsaved_edits);
    g_test_add_func("/library/conflicts", test_conflicts);
    g_test_add_func("/library/unreadable-file", test_unreadable_file);
    g_test_add_func("/library/import-and-export", test_import_and_export);
    g_test_add_func("/library/a-password-needs-an-engineer", test_a_password_needs_an_engineer);
}
