/* The tag inspector, and changes at the bench. */
#include "common/table-view.h"
#include "ui/readers/workbench.h"

#define SGTIN_URI "urn:epc:tag:sgtin-96:1.9506000.013435.7"

/* The choices of a lock's row. */
#define LOCK_FOR_GOOD 1
#define LOCK 2

static void
assert_truth(const TmTestReader *reader, const gchar *member, const gchar *part)
{
    g_autofree gchar *truth = tm_test_reader_get_truth(reader, member);

    tm_assert_contains(truth, part);
}

static void
inspect(const TmTestReader *reader)
{
    tm_desk_open(TM_WORKBENCH_TICKET);
    tm_workbench_connect(reader->address);
    tm_workbench_show("tags");
}

static void
test_life_of_a_tag(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("nur", "chip=monza-4qt&advance=never");

    inspect(&reader);
    g_assert_true(tm_desk_shows("records", "not on record"));
    tm_workbench_open_change("write_button");
    tm_desk_press("go_button");
    g_assert_true(tm_desk_shows("notice", "Fill in what to write"));
    tm_desk_type("epc", "(01)09506000134352(21)7");
    tm_desk_press("go_button");
    g_assert_true(tm_desk_shows("notice", "leaves the bits open"));
    tm_desk_type("epc", SGTIN_URI);
    tm_desk_type("user", "<b>{lot}</b>");
    tm_desk_type("kill_password", "123");
    tm_desk_press("go_button");
    tm_desk_wait(gtk_widget_has_css_class(tm_desk_find("notice"), "problem"));
    assert_truth(&reader, "writes", "0");
    tm_desk_type("kill_password", "random");
    tm_desk_press("go_button");
    tm_workbench_finish_change();
    tm_desk_wait(tm_desk_shows("facts", "(01)09506000134352(21)7") &&
                 tm_desk_shows("records", "good"));
    g_assert_true(tm_desk_shows("facts", "<b>{lot}</b>"));
    g_assert_true(tm_desk_shows("map", "Set, and readable by anyone"));

    tm_workbench_open_change("lock_button");
    g_object_set(tm_desk_find("epc_lock"), "selected", LOCK, NULL);
    tm_desk_press("go_button");
    tm_desk_wait(tm_desk_shows("notice", "access password"));
    g_object_set(tm_desk_find("epc_lock"), "selected", LOCK_FOR_GOOD, NULL);
    tm_desk_press("go_button");
    tm_desk_answer("decline");
    assert_truth(&reader, "locks", "\"epc\":\"open\"");
    tm_desk_press("go_button");
    tm_desk_answer("accept");
    tm_workbench_finish_change();
    assert_truth(&reader, "locks", "\"epc\":\"permalocked\"");
    g_assert_true(tm_desk_shows("map", "The lock is as on record"));

    tm_workbench_open_change("kill_button");
    tm_desk_press("go_button");
    tm_desk_answer("accept");
    tm_workbench_finish_change();
    assert_truth(&reader, "killed", "true");
    g_assert_true(tm_desk_shows("field", "No tag answers"));
    tm_desk_close();
}

static void
test_hf(void)
{
    g_auto(TmTestReader) reader =
        tm_test_reader_new("metratec-hf", "chip=icode-slix2&advance=never");

    inspect(&reader);
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("kill_button")));
    tm_workbench_open_change("write_button");
    g_assert_false(gtk_widget_get_visible(tm_desk_find("form/epc")));
    g_object_set(tm_desk_find("user_kind"), "selected", 2, NULL);
    tm_desk_type("user", "https://example.com/a");
    tm_desk_press("go_button");
    tm_workbench_finish_change();
    tm_desk_wait(tm_desk_shows("facts", "https://example.com/a"));
    tm_workbench_open_change("lock_button");
    tm_desk_type("blocks", "0-2");
    tm_desk_press("go_button");
    tm_desk_answer("accept");
    tm_workbench_finish_change();
    g_assert_true(tm_desk_shows("map", "Permalocked blocks: 0-2"));
    tm_desk_press("locate_button");
    tm_desk_wait(tm_desk_shows("figure", "Heard"));
    tm_desk_close();
}

static void
test_rights(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("metratec-uhf", "advance=never");

    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_add_user("Engineer 1", TM_ROLE_ENGINEER);
    inspect(&reader);
    tm_workbench_open_change("write_button");
    tm_desk_type("epc", "AAAA0001");
    tm_desk_press("go_button");
    tm_desk_sign_in("Engineer 1");
    tm_workbench_finish_change();
    assert_truth(&reader, "epc", "AAAA0001");

    /* The second write is a rework, for which the dialog offers only the supervisor. */
    tm_workbench_open_change("write_button");
    tm_desk_type("epc", "BBBB0001");
    tm_desk_press("go_button");
    tm_desk_answer("accept");
    tm_desk_sign_in("Supervisor 1");
    tm_workbench_finish_change();
    assert_truth(&reader, "epc", "BBBB0001");

    tm_workbench_open_change("void_button");
    tm_desk_press("go_button");
    tm_desk_sign_in("Supervisor 1");
    tm_workbench_finish_change();
    assert_truth(&reader, "epc", "\"00000000");
    tm_desk_wait(tm_desk_shows("records", "voided"));
    tm_desk_close();
}

static void
test_several_and_locate(void)
{
    g_auto(TmTestReader) reader = tm_test_reader_new("dotr900", "in-field=3&advance=never");
    TmTableView *field = NULL;
    g_autofree gchar *last = NULL;

    inspect(&reader);
    field = TM_TABLE_VIEW(tm_desk_find("field"));
    g_assert_cmpuint(tm_table_view_get_table(field)->rows->len, ==, 3);
    last = g_strdup(tm_table_get(tm_table_view_get_table(field), 2, 0));
    tm_table_view_set_selected(field, 2);
    tm_desk_wait(tm_desk_shows("facts", last));

    tm_desk_click("locate_button");
    tm_desk_wait(tm_desk_shows("roles", " dBm\nSignal"));
    tm_sim_line_move_to(tm_emulator_get_line(tm_sim_server_lock(reader.server)), 6);
    tm_sim_server_unlock(reader.server);
    tm_desk_wait(tm_desk_shows("figure", "Not heard"));
    tm_desk_input(TM_ARGS("key", "F5"));
    tm_desk_wait(tm_desk_shows("start_button", "Locate"));
    tm_desk_input(TM_ARGS("key", "ctrl+Next"));
    tm_desk_wait(tm_desk_shows("roles", "Nothing checks them"));
    tm_desk_input(TM_ARGS("key", "m", "a", "x", "p", "Return"));
    tm_desk_wait(tm_workbench_text_has("transcript", "> maxp\nok,30"));
    tm_desk_input(TM_ARGS("key", "Up"));
    tm_desk_wait(g_str_equal(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("command"))), "maxp"));
    tm_desk_close();
}

void
tm_test_add_tag_cases(void)
{
    g_test_add_func("/tags/life-of-a-tag", test_life_of_a_tag);
    g_test_add_func("/tags/hf", test_hf);
    g_test_add_func("/tags/rights", test_rights);
    g_test_add_func("/tags/several-and-locate", test_several_and_locate);
}
