/* The way to a run: the form, its faults, and consent. */
#include <xlsxwriter.h>

#include "common/picker.h"
#include "reader/family.h"
#include "sim/server.h"
#include "support/rig.h"
#include "ui/operator/cases.h"

#define FAST "?timing=none&seed=1"

static void
pick_recipe(const gchar *source)
{
    tm_picker_set_value(TM_PICKER(tm_desk_find("recipe_picker")), source);
}

static void
assert_refused(const gchar *notice, const gchar *part)
{
    g_autofree gchar *database = tm_test_path("station.db");

    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows(notice, part) && gtk_widget_is_sensitive(tm_desk_find("form")));
    g_assert_true(tm_desk_shows("hint", "Not started"));
    g_assert_false(g_file_test(database, G_FILE_TEST_EXISTS));
}

static void
test_bad_input(void)
{
    g_autofree gchar *port = tm_test_path("no-such-port");
    g_autofree gchar *address = g_strconcat("nur:", port, NULL);
    g_autofree gchar *broken = tm_test_write("broken.recipe", "[recipe]\nnmae = x\n");

    tm_desk_open(&(TmTicket){.recipe = TM_EXAMPLE("asset-protected"), .count = TM_TEXT("many")});
    assert_refused("order_notice", "Fill in “lot”");
    tm_desk_type("field_rows/text", "7");
    assert_refused("batch_notice", "'many'");
    tm_desk_type("count", "1");

    tm_desk_type("address", "<b>&nonsense");
    assert_refused("reader_notice", "<b>&nonsense");
    g_assert_true(tm_desk_shows("reader_picker", "Typed address"));
    tm_desk_type("address", address);
    assert_refused("reader_notice", port);
    tm_desk_type("address", "sim:metratec-hf");
    assert_refused("reader_notice", "is for HF tags");

    pick_recipe(broken);
    assert_refused("recipe_notice", "broken.recipe:2");
    tm_desk_close();
}

static void
test_consent(void)
{
    g_autofree gchar *list = tm_test_write("short.csv", "quantity\n2\n");
    g_autoptr(TmBatch) batch = NULL;

    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur" FAST), TM_EXAMPLE("retail-sgtin96"),
                             .batch_name = TM_TEXT("retail"), .count = TM_TEXT("3")});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "will permalock the EPC");
    tm_desk_answer(adw_message_dialog_get_default_response(tm_desk_get_dialog()));
    g_assert_cmpint(tm_desk_view()->phase, ==, TM_PHASE_IDLE);
    g_assert_null(tm_test_find_batch("retail"));

    /* A list ends the batch before the number does. */
    tm_desk_press("list_button");
    tm_desk_choose_file(list);
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_get_dialog() != NULL);
    tm_assert_contains(adw_message_dialog_get_body(tm_desk_get_dialog()), "for 2 tags");
    tm_desk_answer("decline");
    tm_desk_press("remove_button");

    tm_desk_press("start_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    batch = tm_test_find_batch("retail");
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_GOOD], ==, 3);

    /* Consent is for one batch. */
    tm_desk_press("next_button");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("batch_name"))), !=, "retail");
    pick_recipe(TM_EXAMPLE("hf-link"));
    tm_desk_type("address", "sim:metratec-hf" FAST);
    tm_desk_press("start_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("sign", "DONE") && tm_desk_shows("latest", "Serial 3"));
    tm_desk_close();
}

static void
test_list(void)
{
    g_autofree gchar *list = tm_test_write("order.csv", "gtin,quantity\n"
                                                        "09506000134353,2\n"
                                                        "09506000134369,some\n");
    g_autoptr(TmBatch) batch = NULL;

    tm_desk_open(&(TmTicket){TM_TEXT("sim:dotr900" FAST), TM_EXAMPLE("order-list"), list,
                             TM_SETTINGS("description=Shirt"), TM_TEXT("listed")});
    g_assert_true(tm_desk_shows("order_notice", "Row 2, column 'gtin'"));
    g_assert_true(tm_desk_shows("order_notice", "Row 3, column 'quantity'"));
    g_assert_true(tm_desk_shows("field_rows", "description"));
    g_assert_false(tm_desk_shows("field_rows", "gtin"));

    g_free(tm_test_write("order.csv", "gtin,quantity\n09506000134352,2\n09506000134369,1\n"));
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    g_assert_true(tm_desk_shows("battery", "Battery"));
    batch = tm_test_find_batch("listed");
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_GOOD], ==, 3);

    tm_desk_press("next_button");
    tm_desk_press("remove_button");
    tm_desk_wait(tm_desk_shows("field_rows", "gtin"));
    tm_desk_close();
}

static void
test_scanner(void)
{
    g_autofree gchar *recipe =
        tm_test_write("scan.recipe", "[recipe]\nname = <i>Nuts & bolts\nchips = monza-r6, higgs-3\n"
                                     "[user]\ntext = {lot}\n[passwords]\naccess = {pin}\n");
    g_autoptr(TmBatch) batch = NULL;
    GtkListBox *fields = NULL;

    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur" FAST), recipe, .settings = TM_SETTINGS("lot=")});
    tm_desk_wait(tm_desk_shows("recipe_picker", "<i>Nuts & bolts"));
    fields = GTK_LIST_BOX(tm_desk_find("field_rows"));
    g_assert_false(ADW_IS_PASSWORD_ENTRY_ROW(gtk_list_box_get_row_at_index(fields, 0)));
    g_assert_true(ADW_IS_PASSWORD_ENTRY_ROW(gtk_list_box_get_row_at_index(fields, 1)));

    tm_desk_click("field_rows/text");
    tm_desk_input(TM_ARGS(TM_DESK_WINDOW, "windowfocus"));
    tm_desk_input(TM_ARGS("type", "--delay", "2", "L7\r12345678\rscanned\r2\r\r\r"));
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    /* The virtual line got the second chip, as the first has no user memory. */
    g_assert_true(tm_desk_shows("warnings", "monza-r6 tags will be rejected"));
    g_assert_true(tm_desk_shows("", "<i>Nuts & bolts · scanned"));
    g_assert_false(tm_desk_shows("", "12345678"));
    batch = tm_test_find_batch("scanned");
    g_assert_cmpuint(batch->totals.of[TM_OUTCOME_GOOD], ==, 2);
    g_assert_cmpstr(g_hash_table_lookup(batch->values, "lot"), ==, "L7");
    tm_desk_close();
}

static void
test_sheets(void)
{
    static const gchar *const names[] = {"Spring", "Autumn"};
    g_autofree gchar *list = tm_test_path("order.xlsx");
    lxw_workbook *book = workbook_new(list);

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        lxw_worksheet *sheet = workbook_add_worksheet(book, names[i]);

        worksheet_write_string(sheet, 0, 0, "lot", NULL);
        worksheet_write_string(sheet, 1, 0, names[i], NULL);
    }
    g_assert_cmpint(workbook_close(book), ==, LXW_NO_ERROR);

    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur" FAST), TM_EXAMPLE("asset-protected")});
    tm_desk_press("list_button");
    tm_desk_choose_file(list);
    tm_desk_wait(tm_desk_shows("order_notice", "under “Sheet”"));
    g_assert_false(tm_desk_shows("encoding_picker", ""));
    adw_combo_row_set_selected(ADW_COMBO_ROW(tm_desk_find("sheet_picker")), 2);
    tm_desk_wait(tm_desk_shows("list_row", "labels: 1"));
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    tm_assert_station_has("SELECT list_sheet, CAST(user AS TEXT) FROM run, record",
                          "Autumn LOT Autumn #1");
    tm_desk_close();
}

static void
enter(const gchar *path, const gchar *text)
{
    GtkEditable *entry = GTK_EDITABLE(tm_desk_find(path));

    gtk_editable_set_text(entry, text);
    g_signal_emit_by_name(GTK_IS_TEXT(entry) ? entry : gtk_editable_get_delegate(entry),
                          "activate");
}

static void
test_recipe_by_name(void)
{
    g_autofree gchar *folder = g_build_filename(g_get_user_data_dir(), "tagmill/recipes", NULL);
    g_autofree gchar *first = g_build_filename(folder, "first.recipe", NULL);
    g_autofree gchar *second = g_build_filename(folder, "second.recipe", NULL);
    GtkListBox *fields = NULL;

    g_mkdir_with_parents(folder, 0700);
    g_file_set_contents(first, "[recipe]\nname = Twin\n[user]\ntext = {a}\n", -1, NULL);
    g_file_set_contents(second, "[recipe]\nname = Twin\n[user]\ntext = {gtin} {lot}\n", -1, NULL);
    tm_desk_open(&(TmTicket){.recipe = TM_EXAMPLE("hf-link")});
    enter("scan_entry", "Nothing <such>");
    tm_desk_wait(tm_desk_shows("recipe_notice", "No recipe is called “Nothing <such>”"));
    enter("scan_entry", "twin");
    tm_desk_wait(tm_desk_shows("recipe_notice", "second.recipe go by “twin”"));

    enter("scan_entry", "second");
    tm_desk_wait(tm_desk_shows("field_rows", "gtin"));
    enter("field_rows/text", "]C1010950600013435210AB-7");
    fields = GTK_LIST_BOX(tm_desk_find("field_rows"));
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(gtk_list_box_get_row_at_index(fields, 0))),
                    ==, "09506000134352");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(gtk_list_box_get_row_at_index(fields, 1))),
                    ==, "AB-7");
    g_assert_true(gtk_widget_is_focus(tm_desk_find("batch_name/text")));
    tm_desk_close();
}

static void
test_virtual_lines(void)
{
    g_autofree gchar *recipe = tm_test_write(
        "any-chip.recipe", "[recipe]\nname = Any chip\n[user]\ntext = {batch} {tid}\n");

    tm_desk_open(&(TmTicket){.recipe = recipe, .count = TM_TEXT("1")});
    for (const TmFamily *family = tm_families; family->name != NULL; family++) {
        g_autofree gchar *address = g_strconcat("sim:", family->name, "?timing=none", NULL);

        tm_desk_type("address", address);
        tm_desk_type("batch_name", family->name);
        tm_desk_press("start_button");
        tm_desk_press("next_button");
        g_assert_cmpstr(tm_desk_view()->batch_name, ==, family->name);
        g_assert_cmpuint(tm_desk_view()->status.totals.of[TM_OUTCOME_GOOD], ==, 1);
        g_assert_cmpuint(tm_desk_view()->status.totals.of[TM_OUTCOME_REJECTED], ==, 0);
    }
    tm_desk_close();
}

static void
test_low_battery(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("dotr900", "chip=monza-4qt&timing=none");
    g_autoptr(TmSimServer) server = NULL;
    g_autofree gchar *place = NULL;
    g_autofree gchar *address = NULL;

    /* Nearly four hours on the air, of the four and a bit that a charge lasts. */
    tm_emulator_spend(emulator, 230.0 * 60 * G_USEC_PER_SEC);
    server = tm_sim_server_new(emulator);
    place = tm_sim_server_listen(server, "127.0.0.1:0", NULL);
    address = g_strconcat("dotr900:", place, NULL);
    tm_desk_open(&(TmTicket){address, TM_EXAMPLE("asset-protected"),
                             .settings = TM_SETTINGS("lot=7"), .count = TM_TEXT("1")});
    tm_desk_press("start_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    g_assert_true(tm_desk_shows("battery", "Battery low: "));
    tm_desk_close();
}

static void
test_examples(void)
{
    g_autofree gchar *path = tm_test_source_path("data/recipes");
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    const gchar *name = NULL;

    while ((name = g_dir_read_name(folder)) != NULL) {
        g_autofree gchar *source = g_strconcat(TM_EXAMPLE_PREFIX, name, NULL);
        g_autoptr(GError) error = NULL;
        g_autoptr(TmRecipe) recipe = tm_shelf_load(source, &error);

        if (recipe == NULL && g_str_has_suffix(name, ".recipe"))
            g_test_fail_printf("%s; list it in ui/station.gresource.xml", error->message);
    }
}

void
tm_test_add_setup_cases(void)
{
    tm_test_add_case("/setup/bad-input", test_bad_input);
    tm_test_add_case("/setup/consent", test_consent);
    tm_test_add_case("/setup/list", test_list);
    tm_test_add_case("/setup/scanner", test_scanner);
    tm_test_add_case("/setup/sheets", test_sheets);
    tm_test_add_case("/setup/recipe-by-name", test_recipe_by_name);
    tm_test_add_case("/setup/virtual-lines", test_virtual_lines);
    tm_test_add_case("/setup/low-battery", test_low_battery);
    tm_test_add_case("/setup/examples", test_examples);
}
