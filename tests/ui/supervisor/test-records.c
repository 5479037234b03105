/* Looking records up, and exporting them. */
#include <glib/gstdio.h>
#include <sys/stat.h>

#include "common/memory.h"
#include "store/store.h"
#include "supervisor/export-dialog.h"
#include "ui/settings/plant-server.h"
#include "ui/supervisor/office.h"

#define SIM "sim:nur?chip=monza-4qt&timing=none"
#define PLAIN "[recipe]\nname = <b>Pallets & more\n" TM_OFFICE_EPC
#define MANY 20000

static gboolean
is_exporting(void)
{
    return TM_IS_EXPORT_DIALOG(tm_desk_get_top());
}

static void
assert_exported(const gchar *name, const gchar *part)
{
    g_autofree gchar *path = tm_test_path(name);
    g_autofree gchar *text = NULL;

    tm_desk_wait(!is_exporting());
    text = tm_test_read(path);
    tm_assert_contains(text, part);
}

static void
test_empty_station(void)
{
    static const gchar *const sections[][3] = {
        {"batches", "batch_rows", "No Batches Yet"}, {"shifts", "shift_overview", "No Labels"},
        {"audits", "audit_rows", "No Roll Audits"},  {"counters", "counter_rows", "No Counters"},
        {"trail", "trail_rows", "Is Empty"},         {"database", "file_row", "first batch"},
    };
    g_autofree gchar *path = tm_test_path("station.db");

    tm_office_open();
    for (gsize i = 0; i < G_N_ELEMENTS(sections); i++) {
        tm_office_go(sections[i][0]);
        tm_desk_wait(tm_desk_shows(sections[i][1], sections[i][2]));
    }
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("backup_button")));
    g_assert_false(gtk_widget_get_mapped(tm_desk_find("source_choice")));
    tm_office_go("tag");
    tm_office_scan("E280116020003000");
    tm_desk_wait(tm_desk_shows("tag_status", "Not on Record"));
    tm_desk_close();
    g_assert_false(g_file_test(path, G_FILE_TEST_EXISTS));
}

static void
find_the_batch(void)
{
    tm_office_go("batches");
    tm_desk_wait(tm_office_count_rows("batch_rows") == 2 &&
                 tm_desk_shows("batch_rows", "<b>Pallets & more"));
    tm_office_pick("batch_state", "Stopped");
    tm_desk_wait(tm_desk_shows("batch_rows", "No Batch Matches"));
    tm_office_pick("batch_state", "Complete");
    tm_office_pick("batch_period/span", "From and To");
    tm_desk_type("batch_period/from", "soon");
    tm_desk_wait(tm_desk_shows("batch_rows", "not a day"));
    tm_desk_type("batch_period/from", "2001-01-01 06:00");
    tm_desk_wait(tm_office_count_rows("batch_rows") == 2);
    tm_desk_type("batch_search", "a104");
    tm_desk_wait(tm_office_count_rows("batch_rows") == 1);
    tm_office_open_row("batch_rows", 0);
    tm_desk_wait(tm_desk_shows("batch_title", "order-1") && tm_desk_shows("deliver_figure", "12"));
}

static void
look_at_a_reject(void)
{
    g_autofree gchar *rejects = tm_office_ask("SELECT rejected FROM batch WHERE id = 1");
    g_autofree gchar *id =
        tm_office_ask("SELECT hex(tag) FROM record WHERE outcome = 'rejected' ORDER BY id");

    g_assert_true(tm_desk_shows("rejected_figure", rejects));
    g_assert_true(tm_desk_shows("cards", "A1042"));
    gtk_widget_activate_action(tm_desk_find("batch_title"), "batch.view", "s", "tags");
    tm_office_pick("outcome", "Rejected");
    tm_desk_wait(tm_office_count_rows("tag_rows") == g_ascii_strtoull(rejects, NULL, 10));
    tm_office_open_row("tag_rows", 0);
    tm_desk_wait(tm_desk_shows("verdict", "Rejected") && tm_desk_shows("record_card", id));
    tm_desk_press("back_button");
    g_assert_true(tm_desk_shows("tag_rows", id));
}

/* With real keys, as a scanner sends them. */
static void
scan_a_label(void)
{
    g_autofree gchar *serial = tm_office_ask("SELECT max(serial) FROM record WHERE batch = 1");
    g_autofree gchar *identity = g_strconcat("(21)", serial, NULL);

    tm_desk_click("tag_count");
    tm_desk_input(TM_ARGS("key", "ctrl+3"));
    tm_desk_wait(tm_desk_shows("tag_status", "Scan the label"));
    tm_desk_input(TM_ARGS("type", TM_OFFICE_GTIN "\r"));
    tm_desk_wait(tm_desk_shows("tag_status", "Now Its Serial"));
    tm_desk_input(TM_ARGS("type", serial, "\r"));
    tm_desk_wait(tm_desk_shows("verdict", "Good") && tm_desk_shows("record_card", identity));
    tm_desk_input(TM_ARGS("type", "no tag\r"));
    tm_desk_wait(tm_desk_shows("tag_status", "That Names No Tag"));
    tm_desk_input(TM_ARGS("type", "01" TM_OFFICE_GTIN "10A1042"));
    tm_desk_input(TM_ARGS("key", "ctrl+bracketright"));
    tm_desk_input(TM_ARGS("type", "21", serial, "\r"));
    tm_desk_wait(tm_desk_shows("record_card", identity));
}

static void
test_day(void)
{
    g_autofree gchar *expected = NULL;

    tm_office_run("order-1", TM_OFFICE_RECIPE, SIM "&seed=4&bad-cell=0.2", "12");
    tm_office_run("order-2", PLAIN, SIM "&seed=9", "3");
    tm_office_open();
    find_the_batch();
    look_at_a_reject();
    scan_a_label();

    tm_desk_press("open_batch_button");
    tm_desk_press("export_batch_button");
    tm_desk_wait(is_exporting());
    gtk_switch_set_active(GTK_SWITCH(tm_desk_find("for_spreadsheet")), TRUE);
    tm_office_export("csv", "batch.csv");
    expected =
        tm_office_call(0, TM_ARGS("report", "order-1", "--format", "csv", "--for-spreadsheet"));
    assert_exported("batch.csv", expected);

    tm_office_go("shifts");
    tm_office_pick("shift_period/span", "Last 7 Days");
    tm_desk_wait(tm_desk_shows("good_figure", "15") && tm_desk_shows("cards", "order-2"));
    tm_desk_press("export_shift_button");
    tm_office_export("epcis", "week.json");
    assert_exported("week.json", "\"tagmill:batch\": \"order-2\"");
    tm_desk_close();
}

static void
test_long_batch(void)
{
    g_autofree gchar *folder = tm_test_path(".");
    g_autoptr(GDir) files = NULL;
    GtkAdjustment *place = NULL;
    const gchar *name = NULL;

    tm_office_run("long", PLAIN, SIM, "1");
    tm_office_multiply(MANY);
    tm_office_open();
    tm_office_go("batches");
    tm_office_open_row("batch_rows", 0);
    gtk_widget_activate_action(tm_desk_find("batch_title"), "batch.view", "s", "tags");
    tm_desk_wait(tm_office_count_rows("tag_rows") == MANY && tm_desk_shows("tag_rows", "(21)2\n"));
    place = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(tm_desk_find("tag_rows/table")));
    tm_desk_wait_for_frame(tm_desk_find("tag_rows"));
    gtk_adjustment_set_value(place, gtk_adjustment_get_upper(place));
    tm_desk_wait(tm_desk_shows("tag_rows", "(21)19999\n"));
    g_assert_false(tm_desk_shows("tag_rows", "(21)2\n"));
    tm_office_pick("outcome", "To Deliver");
    tm_desk_wait(tm_desk_shows("tag_count", "19600 records"));

    /* The dialog is cancelled as soon as it shows progress. */
    tm_desk_press("export_batch_button");
    tm_desk_wait(is_exporting());
    g_signal_connect_swapped(tm_desk_find("export_progress"), "map", G_CALLBACK(gtk_window_close),
                             tm_desk_get_top());
    tm_office_export("csv", "out.csv");
    tm_desk_wait(tm_desk_shows("toasts", "The export was cancelled"));

    g_free(tm_office_ask(
        "INSERT INTO record (batch, sequence, time, outcome, reason, tag, is_anonymous, "
        "is_decisive, "
        "cycle_us, job, from_counter, may_hold, user_offset, protection, is_sealed) "
        "SELECT 1, sequence + 100000, time, 'rejected', 'write-failed', x'E2801100', 1, 1, "
        "cycle_us, job, 0, 0, 0, protection, 0 FROM record WHERE id <= 201"));
    tm_office_go("tag");
    tm_office_scan("E2801100");
    tm_desk_wait(tm_desk_shows("tag_status", "more than 200 records"));
    tm_desk_close();
    files = g_dir_open(folder, 0, NULL);
    while ((name = g_dir_read_name(files)) != NULL)
        g_assert_false(g_str_has_prefix(name, "out.csv"));
}

static void
test_passwords_need_a_supervisor(void)
{
    g_autofree gchar *path = tm_test_path("passwords.csv");
    g_autofree gchar *password = NULL;
    struct stat status;

    tm_office_run("order-1", TM_OFFICE_RECIPE, SIM, "2");
    password = tm_office_ask("SELECT printf('%08X', access_password) FROM record");
    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_office_open();
    tm_office_go("batches");
    tm_office_open_row("batch_rows", 0);
    tm_desk_press("export_batch_button");
    tm_desk_wait(is_exporting());
    g_object_set(tm_desk_find("export_format"), "value", "passwords", NULL);
    tm_desk_press("export_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_choose_file(path);
    assert_exported("passwords.csv", password);
    g_assert_cmpint(stat(path, &status), ==, 0);
    g_assert_cmphex(status.st_mode & 0777, ==, 0600);

    tm_office_go("trail");
    tm_desk_wait(tm_office_count_rows("trail_rows") > 1);
    tm_desk_type("trail_search", "PASSWORDS.csv");
    tm_desk_wait(tm_office_count_rows("trail_rows") == 1 &&
                 tm_desk_shows("trail_rows", "Supervisor 1"));
    tm_office_pick("trail_action", "Sign in");
    tm_desk_wait(tm_desk_shows("trail_rows", "No Line Matches"));
    tm_desk_close();
}

static void
type_range(const gchar *counter, const gchar *first, const gchar *last)
{
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_desk_type("range_counter", counter);
    tm_desk_type("range_first", first);
    tm_desk_type("range_last", last);
}

static void
import_file(const gchar *path, const gchar *notice)
{
    tm_desk_press("import_button");
    tm_desk_choose_file(path);
    tm_desk_wait(tm_desk_shows("import_notice", notice));
}

static void
import_list(const gchar *text, const gchar *notice)
{
    g_autofree gchar *path = tm_test_write("theirs.csv", text);

    import_file(path, notice);
}

static gboolean
can_accept(void)
{
    return adw_message_dialog_get_response_enabled(tm_desk_get_dialog(), "accept");
}

static void
import_with_choices(void)
{
    g_autofree gchar *book =
        tm_office_write_workbook("epc", "AAAA0001", "(01)" TM_OFFICE_GTIN "(21)1953");
    g_autofree gchar *spent = NULL;

    import_list("epc,note\nAAAA0001,\xE9\n", "name its encoding under “Encoding”");
    tm_office_read_list_as("list_encoding", "UTF-8");
    tm_desk_wait(gtk_widget_has_css_class(tm_desk_find("import_notice"), "problem"));
    tm_office_read_list_as("list_encoding", "WINDOWS-1252");
    tm_desk_wait(can_accept());

    tm_desk_press("spent_list/choose_file_button");
    tm_desk_choose_file(book);
    tm_desk_wait(tm_desk_shows("import_notice", "under “Sheet”"));
    g_assert_false(can_accept());
    tm_office_read_list_as("list_sheet", "Autumn");
    tm_desk_wait(can_accept());
    tm_desk_answer("accept");
    tm_desk_wait(gtk_widget_is_sensitive(tm_desk_find("import_button")));
    spent = tm_office_ask(
        "SELECT group_concat(identity) FROM spent_identity WHERE identity NOT LIKE '%1952'");
    g_assert_cmpstr(spent, ==, "(01)" TM_OFFICE_GTIN "(21)1953");
}

static void
test_counters(void)
{
    g_autofree gchar *spent = NULL;

    tm_office_run("order-1", TM_OFFICE_RECIPE, SIM, "3");
    tm_office_open();
    tm_office_go("counters");
    tm_desk_wait(tm_desk_shows("counter_rows", "1997\nAmple"));
    tm_office_open_row("counter_rows", 0);
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_desk_type("range_first", "3");
    tm_desk_type("range_last", "2");
    g_assert_false(can_accept());
    tm_desk_type("range_last", "1900");
    g_assert_true(tm_desk_shows("range_notice", "1898 serials of (01)" TM_OFFICE_GTIN));
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("counter_rows", "1901\n100\nLow"));
    g_assert_true(tm_desk_shows("counter_notice", "already given 1 of them"));

    tm_desk_press("spend_button");
    type_range("Palets", "1", "5");
    g_assert_true(tm_desk_shows("range_notice", "That name is new here"));
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "No tag will ever");
    tm_desk_answer("decline");

    import_list("gtin,serial\n" TM_OFFICE_GTIN ",1950\n19506000134350,1\n", "theirs.csv: row 3");
    g_assert_false(can_accept());
    tm_desk_answer("decline");
    import_list("epc\nx\nx\nx\nx\n", "More rows have faults.");
    g_assert_false(tm_desk_shows("import_notice", "row 5"));
    tm_desk_answer("decline");
    import_list("gtin,serial\n" TM_OFFICE_GTIN ",1951\n", "1 identity will be spent");
    tm_desk_answer("decline");
    import_list("gtin,serial\n" TM_OFFICE_GTIN ",1952\n", "1 identity will be spent");
    tm_desk_answer("accept");
    tm_desk_wait(gtk_widget_is_sensitive(tm_desk_find("import_button")));
    spent = tm_office_ask("SELECT group_concat(identity) FROM spent_identity");
    g_assert_cmpstr(spent, ==, "(01)" TM_OFFICE_GTIN "(21)1952");
    import_with_choices();
    tm_office_go("tag");
    tm_office_scan(spent);
    tm_desk_wait(tm_desk_shows("tag_status", "imported as used elsewhere"));
    tm_desk_close();
}

static void
test_database(void)
{
    g_autofree gchar *path = tm_test_path("backup.db");
    g_autoptr(TmStore) backup = NULL;
    g_autoptr(TmBatch) batch = NULL;
    g_autofree gchar *next = NULL;

    tm_office_run("order-1", PLAIN, SIM, "2");
    tm_office_open();
    tm_office_go("database");
    tm_desk_press("backup_button");
    tm_desk_choose_file(path);
    tm_desk_wait(tm_desk_shows("backup_row", "backup.db"));
    backup = tm_store_open(path, TM_STORE_EXISTING, NULL);
    batch = tm_store_find_batch(backup, "order-1", NULL);
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_GOOD], ==, 2);

    tm_desk_press("check_button");
    tm_desk_wait(tm_desk_shows("database_notice", "is sound"));
    g_free(tm_office_ask("UPDATE batch SET good = 7"));
    tm_desk_press("check_button");
    tm_desk_wait(tm_desk_shows("database_notice", "order-1 differ from its records"));

    tm_desk_add_user("Supervisor 1", TM_ROLE_SUPERVISOR);
    tm_desk_type("skip", "5000");
    tm_desk_press("recover_button");
    tm_desk_sign_in("Supervisor 1");
    tm_desk_answer("accept");
    tm_desk_wait(*gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("skip"))) == '\0');
    next = tm_office_ask("SELECT next || ' by ' || (SELECT operator FROM audit WHERE action = "
                         "'restore') FROM counter");
    g_assert_cmpstr(next, ==, "5003 by Supervisor 1");
    tm_desk_close();
}

static void
test_virtual_lines_are_apart(void)
{
    g_autofree gchar *virtual_database = tm_store_get_default_path(TRUE);
    g_autofree gchar *folder = g_path_get_dirname(virtual_database);
    g_autofree gchar *made = tm_test_path("station.db");

    tm_office_run("demo", PLAIN, SIM, "2");
    g_mkdir_with_parents(folder, 0700);
    g_assert_cmpint(g_rename(made, virtual_database), ==, 0);
    tm_desk_open_on(&(const TmTicket){0});
    tm_office_go("batches");
    tm_office_open_row("batch_rows", 0);
    tm_desk_wait(tm_desk_shows("batch_title", "demo") &&
                 tm_desk_shows("virtual_banner", "VIRTUAL"));
    tm_desk_press("audit_batch_button");
    tm_desk_type("audit_reader/address", "nur:no-such-port");
    tm_desk_press("start_audit_button");
    tm_desk_wait(tm_desk_shows("audit_problem", "made on a virtual line"));
    tm_recent_add(TM_RECENT_READERS, SIM, NULL);
    tm_desk_act("source_choice", "supervisor.refresh");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("audit_reader/address"))), ==,
                    "nur:no-such-port");

    tm_office_go("counters");
    tm_desk_press("spend_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "virtual lines only");
    tm_desk_answer("decline");

    /* The check ends after the change of database. */
    tm_office_go("database");
    tm_desk_press("check_button");
    tm_office_pick("source_choice", "Production");
    tm_desk_wait(!tm_station_is_held(tm_window_get_station(tm_desk_get_window())));
    g_assert_false(tm_desk_shows("database_notice", "sound"));
    g_assert_false(gtk_widget_get_visible(tm_desk_find("check_spinner")));
    tm_office_go("batches");
    tm_desk_wait(tm_desk_shows("batch_rows", "choose Virtual Lines"));
    g_assert_false(tm_desk_shows("panel_stack", "demo"));
    tm_desk_close();
    g_remove(virtual_database);
}

static void
spend_during_the_fetch(void)
{
    g_autofree gchar *spent = NULL;

    tm_desk_press("spend_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL && tm_desk_shows("batch_rows", "line2/listed"));
    type_range("Pallets", "7", "9");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("toasts", "are spent"));
    spent = tm_office_ask("SELECT counter FROM spent_range");
    g_assert_cmpstr(spent, ==, "Pallets");
}

static void
test_whole_plant(void)
{
    g_autofree gchar *owner = NULL;
    g_autofree gchar *member = NULL;
    g_autoptr(TmTestRun) run = NULL;

    tm_test_plant_start();
    owner = tm_test_plant_connection("owner");
    member = tm_test_plant_connection("line1");
    run = tm_test_run(TM_ARGS("plant", "init", owner, "--admit=line1", "--admit=line2"), NULL);
    tm_assert_status(run, 0);
    tm_test_plant_encode_elsewhere();
    g_free(tm_office_call(0, TM_ARGS("plant", "join", member)));

    tm_office_open();
    tm_office_go("counters");
    tm_desk_wait(gtk_widget_get_mapped(tm_desk_find("source_choice")));
    tm_office_pick("source_choice", "Whole Plant");
    spend_during_the_fetch();
    tm_office_open_row("batch_rows", 0);
    tm_desk_wait(tm_desk_shows("deliver_figure", "2") && tm_desk_shows("batch_title", "line2"));
    g_assert_false(gtk_widget_is_sensitive(tm_desk_find("audit_batch_button")));
    tm_desk_press("export_batch_button");
    tm_office_export("csv", "plant.csv");
    assert_exported("plant.csv", "R-204");

    tm_test_plant_stop();
    tm_desk_act("source_choice", "supervisor.refresh");
    tm_desk_wait(tm_desk_shows("source_notice", "") && !tm_desk_shows("source_notice", "Fetching"));
    g_assert_true(tm_desk_shows("batch_title", "line2"));
    tm_office_go("database");
    tm_desk_wait(tm_desk_shows("file_row", "station.db\n") &&
                 tm_desk_shows("source_choice", "Production"));
    tm_desk_close();
}

static gdouble
get_cpu_ms(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return (gdouble)time.tv_sec * 1e3 + (gdouble)time.tv_nsec / 1e6;
}

/* With "-m perf" alone. It gives CPU time, which other programs do not add to. */
static void
measure_a_million(void)
{
    const guint jumps = 20;
    GtkAdjustment *place = NULL;
    gdouble begun_ms = 0;

    tm_office_run("long", PLAIN, SIM, "1");
    tm_office_multiply(1000000);
    tm_office_open();
    tm_office_go("batches");
    tm_office_open_row("batch_rows", 0);
    begun_ms = get_cpu_ms(CLOCK_PROCESS_CPUTIME_ID);
    gtk_widget_activate_action(tm_desk_find("batch_title"), "batch.view", "s", "tags");
    tm_desk_wait(tm_desk_shows("tag_rows", "(21)2\n"));
    g_test_message("first rows: %.0f ms", get_cpu_ms(CLOCK_PROCESS_CPUTIME_ID) - begun_ms);
    place = gtk_scrollable_get_vadjustment(GTK_SCROLLABLE(tm_desk_find("tag_rows/table")));
    for (guint is_far = 0; is_far < 2; is_far++) {
        begun_ms = get_cpu_ms(CLOCK_THREAD_CPUTIME_ID);
        for (guint i = 0; i < jumps; i++) {
            gtk_adjustment_set_value(place,
                                     gtk_adjustment_get_value(place) +
                                         (is_far ? gtk_adjustment_get_upper(place) / jumps : 100));
            tm_desk_wait_for_frame(tm_desk_find("tag_rows"));
            tm_desk_wait(!tm_station_is_held(tm_window_get_station(tm_desk_get_window())));
        }
        g_test_message("%s: %.0f ms of the main thread", is_far ? "a jump" : "a step of 100 pixels",
                       (get_cpu_ms(CLOCK_THREAD_CPUTIME_ID) - begun_ms) / jumps);
    }
    tm_desk_wait(tm_desk_shows("tag_rows", "(21)999999\n"));
    tm_desk_close();
}

void
tm_test_add_record_cases(void)
{
    g_test_add_func("/records/empty-station", test_empty_station);
    g_test_add_func("/records/day", test_day);
    g_test_add_func("/records/long-batch", test_long_batch);
    g_test_add_func("/records/passwords-need-a-supervisor", test_passwords_need_a_supervisor);
    g_test_add_func("/records/counters", test_counters);
    g_test_add_func("/records/database", test_database);
    g_test_add_func("/records/virtual-lines-are-apart", test_virtual_lines_are_apart);
    g_test_add_func("/records/whole-plant", test_whole_plant);
    if (g_test_perf())
        g_test_add_func("/records/a-million", measure_a_million);
}
