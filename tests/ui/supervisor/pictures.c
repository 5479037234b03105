/* Pictures of the supervisor's page. */
#include "supervisor/export-dialog.h"
#include "ui/camera.h"
#include "ui/supervisor/office.h"

#define SHIRTS                                                                                     \
    "[recipe]\nname = Shirts, retail\n[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = "               \
    "09506000134352\nprefix-length = 7\nserial = {serial}\n"

static void
make_records(const TmPile *pile)
{
    tm_office_run("order-4708", SHIRTS, "sim:nur?chip=monza-r6&timing=none&seed=2", "60");
    tm_office_run("order-4709", TM_OFFICE_RECIPE, pile->address, "6");
    tm_office_run(
        "order-4711", TM_OFFICE_RECIPE,
        "sim:nur?chip=monza-4qt&timing=none&seed=4&bad-cell=0.02&prelocked=0.01&wrong-chip=0.01",
        "240");
    g_free(tm_office_call(0, TM_ARGS("counter", "spend", TM_OFFICE_GTIN, "300-1900")));
    g_free(tm_office_ask("UPDATE batch SET target = 500 WHERE id = 1"));
    g_free(tm_office_ask("UPDATE run SET stop_reason = 'the roll ran out' WHERE id = 1"));
}

static void
picture_batch(void)
{
    tm_office_go("batches");
    tm_desk_wait(tm_desk_shows("batch_rows", "order-4708"));
    tm_camera_save("supervisor-batches");
    tm_office_open_row("batch_rows", 0);
    tm_desk_wait(tm_desk_shows("cards", "Cartons"));
    tm_camera_save("supervisor-batch");

    GtkAdjustment *place = gtk_scrolled_window_get_vadjustment(
        GTK_SCROLLED_WINDOW(gtk_widget_get_first_child(tm_desk_find("batch_overview"))));

    gtk_adjustment_set_value(place, gtk_adjustment_get_upper(place));
    tm_camera_save("supervisor-batch-end");
    tm_desk_press("export_batch_button");
    tm_desk_wait(TM_IS_EXPORT_DIALOG(tm_desk_get_top()));
    g_object_set(tm_desk_find("export_format"), "value", "pack", NULL);
    tm_camera_save("supervisor-export");
    tm_desk_press("cancel_export_button");
    gtk_widget_activate_action(tm_desk_find("batch_title"), "batch.view", "s", "tags");
    tm_desk_wait(tm_desk_shows("tag_rows", "Good"));
    tm_camera_save("supervisor-tags");
    tm_office_pick("outcome", "Rejected");
    tm_office_open_row("tag_rows", 0);
    tm_desk_wait(tm_desk_shows("verdict", "Rejected"));
    tm_camera_save("supervisor-tag");
}

static void
picture_audit(const TmPile *pile)
{
    tm_office_go("audits");
    tm_desk_wait(tm_desk_shows("audit_rows", "No Roll Audits"));
    tm_camera_save("supervisor-no-audits");
    gtk_widget_activate_action(tm_desk_find("audit_rows"), "supervisor.new-audit", "s",
                               "order-4709");
    tm_desk_type("audit_reader/address", pile->address);
    tm_desk_wait(tm_desk_shows("audit_subject", "order-4709"));
    tm_camera_save("supervisor-audit-form");
    tm_desk_press("start_audit_button");
    tm_desk_wait(!gtk_widget_get_mapped(tm_desk_find("start_audit_button")));
    tm_desk_wait(tm_desk_shows("sound_figure", "6") && tm_office_count_rows("finding_rows") == 2 &&
                 tm_desk_shows("finding_rows", "Foreign"));
    tm_camera_save("supervisor-audit");
    tm_desk_press("finish_button");
    tm_desk_wait(tm_desk_shows("audit_result", "Failed"));
    tm_office_go("audits");
    tm_desk_wait(tm_desk_shows("audit_rows", "Failed"));
    tm_camera_save("supervisor-audits");
}

static void
picture_rework(const TmPile *pile)
{
    tm_office_go("tag");
    tm_camera_save("supervisor-find");
    tm_office_scan(TM_OFFICE_GTIN " 2");
    tm_desk_press("rework_tag_button");
    tm_desk_type("rework_reader/address", pile->address);
    tm_desk_wait(tm_desk_shows("rework_fields", "lot") &&
                 tm_desk_shows("rework_recipe", "order-4709"));
    tm_camera_save("supervisor-rework");
    tm_desk_press("start_rework_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("rework_standing", "Done") && tm_desk_shows("rework_tags", "(21)"));
    tm_camera_save("supervisor-reworked");
}

static void
picture_lists(void)
{
    g_autofree gchar *book = tm_office_write_workbook("epc", "AAAA0001", "AAAA0002");

    tm_desk_press("import_button");
    tm_desk_choose_file(book);
    tm_desk_wait(tm_desk_shows("import_notice", "Sheet") && tm_desk_shows("list_sheet", ""));
    tm_camera_save("supervisor-import");
    tm_desk_answer("decline");
    tm_office_go("audits");
    tm_desk_press("new_audit_button");
    g_object_set(tm_desk_find("audit_subject"), "value", "list", NULL);
    tm_desk_press("delivery_list/choose_file_button");
    tm_desk_choose_file(book);
    tm_office_read_list_as("list_sheet", "Autumn");
    tm_camera_save("supervisor-audit-list");
}

static void
picture_day(void)
{
    static const gchar *const sections[][4] = {
        {"shifts", "cards", "order-4711", "supervisor-shift"},
        {"trail", "trail_rows", "Import", "supervisor-trail"},
        {"database", "file_row", "B", "supervisor-database"},
        {"counters", "counter_rows", "Low", "supervisor-counters"},
    };
    g_auto(TmPile) pile = tm_pile_start("8");

    make_records(&pile);
    tm_camera_open(&(const TmTicket){0});
    picture_batch();
    picture_audit(&pile);
    picture_rework(&pile);
    for (gsize i = 0; i < G_N_ELEMENTS(sections); i++) {
        tm_office_go(sections[i][0]);
        tm_desk_wait(tm_desk_shows(sections[i][1], sections[i][2]));
        tm_camera_save(sections[i][3]);
    }
    tm_office_open_row("counter_rows", 0);
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_desk_type("range_counter", "Palets");
    tm_desk_type("range_first", "1000");
    tm_desk_type("range_last", "250000");
    tm_camera_save("supervisor-spend");
    tm_desk_answer("decline");
    picture_lists();
    tm_desk_close();
}

void
tm_picture_supervisor(void)
{
    g_test_add_func("/supervisor/day", picture_day);
}
