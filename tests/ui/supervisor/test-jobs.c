/* Roll audits, rework and voiding, on tags that stay in an emulator's field. */
#include "supervisor/export-dialog.h"
#include "ui/supervisor/office.h"

static void
assert_answer(const gchar *sql, const gchar *expected)
{
    g_autofree gchar *answer = tm_office_ask(sql);

    g_assert_cmpstr(answer, ==, expected);
}

static gboolean
is_reader_free(void)
{
    return tm_station_get_activity(tm_window_get_station(tm_desk_get_window())) == NULL;
}

static void
test_audit_of_a_batch(void)
{
    g_auto(TmPile) pile = tm_pile_start("4");
    g_autofree gchar *path = tm_test_path("audit.csv");
    g_autofree gchar *findings = NULL;

    tm_office_run("order-1", TM_OFFICE_RECIPE, pile.address, "3");
    tm_office_open();
    tm_office_go("batches");
    tm_office_open_row("batch_rows", 0);
    tm_desk_press("audit_batch_button");
    tm_desk_type("audit_reader/address", pile.address);
    tm_desk_type("audit_idle", "never");
    tm_desk_press("start_audit_button");
    tm_desk_wait(tm_desk_shows("audit_problem", "seconds with no new tag"));
    tm_desk_type("audit_idle", "1000");
    tm_desk_press("start_audit_button");
    tm_desk_wait(!is_reader_free() && !gtk_widget_get_mapped(tm_desk_find("start_audit_button")));
    tm_desk_wait(tm_desk_shows("sound_figure", "3") && tm_desk_shows("finding_rows", "Foreign"));
    g_assert_true(tm_desk_shows("audit_result", "Reading the roll"));

    tm_office_go("trail");
    tm_office_go("audits");
    tm_desk_press("finish_button");
    tm_desk_wait(tm_desk_shows("audit_result", "Failed") && tm_desk_shows("missing", "0"));
    tm_desk_press("export_audit_button");
    tm_office_export("csv", "audit.csv");
    tm_desk_wait(!TM_IS_EXPORT_DIALOG(tm_desk_get_top()));
    findings = tm_test_read(path);
    tm_assert_contains(findings, "foreign,");
    tm_office_open_row("finding_rows", 0);
    tm_desk_wait(tm_desk_shows("tag_history", "Audit 1"));
    tm_office_go("audits");
    tm_desk_wait(tm_desk_shows("audit_rows", "Failed\n3 / 3\n1\n"));
    tm_desk_close();
}

static void
begin_open_audit(void)
{
    tm_office_go("audits");
    tm_desk_press("new_audit_button");
    tm_desk_type("audit_count", "");
    tm_desk_type("audit_idle", "1000");
    tm_desk_press("start_audit_button");
    tm_desk_wait(tm_desk_shows("audit_result", "Reading the roll") &&
                 tm_desk_shows("foreign", "1"));
}

static void
test_audit_of_a_list(void)
{
    g_auto(TmPile) pile = tm_pile_start("1");
    g_autofree gchar *list =
        tm_office_write_workbook("tid", "E2801105200000000000EEEE", "E2801105200000000000FFFF");

    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_office_open();
    tm_office_go("audits");
    tm_desk_press("new_audit_button");
    tm_desk_type("audit_reader/address", pile.address);
    tm_desk_type("audit_count", "1");
    tm_desk_press("delivery_list/choose_file_button");
    tm_desk_choose_file(list);
    tm_desk_press("start_audit_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_wait(tm_desk_shows("audit_problem", "under “Sheet”"));
    tm_office_read_list_as("list_sheet", "Autumn");
    tm_desk_press("start_audit_button");
    tm_desk_wait(!gtk_widget_get_mapped(tm_desk_find("start_audit_button")));
    tm_desk_wait(tm_desk_shows("audit_result", "Failed") &&
                 tm_office_count_rows("finding_rows") == 2);
    tm_office_pick("finding_kind", "Missing");
    tm_desk_wait(tm_office_count_rows("finding_rows") == 1 &&
                 tm_desk_shows("finding_rows", "0000FFFF"));

    /* An end that cannot be stored is told of on whatever page is shown. */
    begin_open_audit();
    g_free(tm_office_ask("CREATE TRIGGER full BEFORE UPDATE ON roll_audit WHEN old.id = 2 "
                         "BEGIN SELECT RAISE(ABORT, 'no room'); END"));
    tm_desk_press("finish_button");
    gtk_widget_activate_action(tm_desk_find("source_choice"), "supervisor.back", NULL);
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "no room");
    tm_desk_answer("close");

    /* Closing the window is not the end of the roll. */
    begin_open_audit();
    tm_desk_close();
    assert_answer("SELECT operator || ': ' || stop_reason FROM roll_audit WHERE id = 3",
                  "Supervisor 1: it was abandoned before the end of the roll");
    assert_answer("SELECT group_concat(kind) FROM finding WHERE roll_audit = 3", "foreign");
}

static void
open_rework(const gchar *id, const gchar *address)
{
    tm_office_go("tag");
    tm_office_scan(id);
    tm_desk_press("rework_tag_button");
    tm_desk_type("rework_reader/address", address);
    tm_desk_wait(tm_desk_shows("rework_fields", "lot"));
}

static void
rework_from_a_sheet(const gchar *id)
{
    g_autofree gchar *list = tm_office_write_workbook("lot", "S1", "A2");

    tm_office_go("rework");
    tm_desk_press("leave_rework_button");
    gtk_check_button_set_active(GTK_CHECK_BUTTON(tm_desk_find("encode_choice")), TRUE);
    tm_desk_type("only_tag", id);
    tm_desk_press("rework_list/choose_file_button");
    tm_desk_choose_file(list);
    tm_office_read_list_as("list_sheet", "Autumn");
    tm_desk_wait(tm_desk_shows("rework_fields", "lot"));
    gtk_editable_set_text(GTK_EDITABLE(gtk_widget_get_first_child(tm_desk_find("rework_fields"))),
                          "");
    tm_desk_press("start_rework_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("rework_standing", "Done · encoded anew") && is_reader_free());
    assert_answer("SELECT CAST(user AS TEXT) FROM record WHERE batch = 4 AND outcome = 'good'",
                  "A2");

    tm_office_go("tag");
    tm_office_scan(id);
    tm_desk_press("rework_tag_button");
    g_assert_true(tm_desk_shows("rework_list", "A CSV or Excel file"));
}

static void
test_rework_and_void(void)
{
    g_auto(TmPile) pile = tm_pile_start("3");
    g_autofree gchar *first = NULL;
    g_autofree gchar *second = NULL;

    tm_office_run("order-1", TM_OFFICE_RECIPE, pile.address, "3");
    first = tm_office_ask("SELECT hex(tag) FROM record WHERE id = 2");
    second = tm_office_ask("SELECT hex(tag) FROM record WHERE id = 3");
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_office_open();

    open_rework(first, pile.address);
    gtk_editable_set_text(GTK_EDITABLE(gtk_widget_get_first_child(tm_desk_find("rework_fields"))),
                          "B7");
    tm_desk_press("start_rework_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("rework_standing", "Done · encoded anew: 1 / 1") &&
                 is_reader_free());
    tm_desk_wait(tm_desk_shows("rework_tags", first));
    assert_answer("SELECT serial || ' ' || CAST(user AS TEXT) FROM record WHERE id = (SELECT "
                  "replaced_by FROM record WHERE id = 2)",
                  "4 B7");

    open_rework(second, pile.address);
    gtk_check_button_set_active(GTK_CHECK_BUTTON(tm_desk_find("void_choice")), TRUE);
    tm_desk_press("start_rework_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_answer("decline");
    assert_answer("SELECT count(*) FROM batch", "2");
    tm_desk_press("start_rework_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("rework_standing", "Done · voided: 1 / 1") && is_reader_free());
    assert_answer("SELECT group_concat(operator || ' ' || action) FROM audit WHERE action IN "
                  "('rework', 'void')",
                  "Supervisor 1 rework,Supervisor 1 void");

    tm_office_go("batches");
    tm_desk_wait(tm_office_count_rows("batch_rows") == 3);
    tm_office_open_row("batch_rows", 2);
    tm_desk_wait(tm_desk_shows("deliver_figure", "1") && tm_desk_shows("cards", "Voided since"));
    rework_from_a_sheet(first);
    tm_desk_close();
}

void
tm_test_add_job_cases(void)
{
    g_test_add_func("/jobs/audit-of-a-batch", test_audit_of_a_batch);
    g_test_add_func("/jobs/audit-of-a-list", test_audit_of_a_list);
    g_test_add_func("/jobs/rework-and-void", test_rework_and_void);
}
