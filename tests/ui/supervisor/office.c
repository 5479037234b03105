#include "ui/supervisor/office.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <xlsxwriter.h>

#include "store/query.h"
#include "supervisor/export-dialog.h"
#include "supervisor/row.h"

gchar *
tm_office_call(gint status, const gchar *const *args)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    g_auto(GStrv) all = NULL;
    g_autoptr(TmTestRun) run = NULL;

    g_strv_builder_addv(builder, (const gchar **)args);
    g_strv_builder_add_many(builder, "--db", "station.db", NULL);
    all = g_strv_builder_end(builder);
    run = tm_test_run((const gchar *const *)all, NULL);
    tm_assert_status(run, status);
    return g_steal_pointer(&run->out);
}

void
tm_office_run(const gchar *batch, const gchar *recipe, const gchar *address, const gchar *count)
{
    g_autofree gchar *path = tm_test_write("job.recipe", recipe);

    g_free(tm_office_call(0, TM_ARGS("run", path, "--batch", batch, "--reader", address, "--count",
                                     count, "--allow-permanent",
                                     strstr(recipe, "{lot}") != NULL ? "--set=lot=A1042" : NULL)));
}

gchar *
tm_office_ask(const gchar *sql)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);
    g_auto(TmQuery) query = tm_query(store, sql);
    gchar *value = tm_query_next(&query) ? g_strdup(tm_take_text(&query)) : NULL;

    g_assert_no_error(query.error);
    return value;
}

void
tm_office_multiply(guint count)
{
    g_autofree gchar *sql =
        g_strdup_printf("WITH RECURSIVE n(i) AS (SELECT max(sequence) + 1 FROM record WHERE batch "
                        "= 1 UNION ALL SELECT i + 1 FROM n WHERE i < %u) "
                        "INSERT INTO record (batch, sequence, time, outcome, reason, tag, "
                        "is_anonymous, is_decisive, cycle_us, job, counter, serial, "
                        "identity, from_counter, may_hold, user_offset, protection, is_sealed) "
                        "SELECT 1, i, time + i, iif(i %% 50, 'good', 'rejected'), iif(i %% 50, "
                        "NULL, 'write-failed'), "
                        "CAST(printf('%%012d', i) AS BLOB), 0, 1, cycle_us, job, counter, i, "
                        "counter || '(21)' || i, 0, 0, 0, protection, 0 "
                        "FROM n, record WHERE id = 1",
                        count);

    g_free(tm_office_ask(sql));
}

gchar *
tm_office_write_workbook(const gchar *column, const gchar *spring, const gchar *autumn)
{
    const gchar *const sheets[][2] = {{"Spring", spring}, {"Autumn", autumn}};
    gchar *path = tm_test_path("seasons.xlsx");
    lxw_workbook *book = workbook_new(path);

    for (gsize i = 0; i < G_N_ELEMENTS(sheets); i++) {
        lxw_worksheet *sheet = workbook_add_worksheet(book, sheets[i][0]);

        worksheet_write_string(sheet, 0, 0, column, NULL);
        worksheet_write_string(sheet, 1, 0, sheets[i][1], NULL);
    }
    g_assert_cmpint(workbook_close(book), ==, LXW_NO_ERROR);
    return path;
}

TmPile
tm_pile_start(const gchar *tags)
{
    TmPile pile = {tm_test_spawn(TM_ARGS("sim", "nur", "--chip", "monza-4qt", "--tags", tags,
                                         "--in-field", tags, "--advance", "never", "--timing",
                                         "none", "--seed", "1", "--listen", "127.0.0.1:0"),
                                 NULL)};
    g_autoptr(GDataInputStream) output =
        g_data_input_stream_new(g_subprocess_get_stdout_pipe(pile.process));

    g_filter_input_stream_set_close_base_stream(G_FILTER_INPUT_STREAM(output), FALSE);
    pile.address = g_data_input_stream_read_line(output, NULL, NULL, NULL);
    g_assert_nonnull(pile.address);
    return pile;
}

void
tm_pile_clear(TmPile *pile)
{
    g_subprocess_send_signal(pile->process, SIGTERM);
    g_subprocess_wait(pile->process, NULL, NULL);
    g_object_unref(pile->process);
    g_free(pile->address);
}

void
tm_office_open(void)
{
    g_autofree gchar *path = g_build_filename(g_get_user_config_dir(), "tagmill/window.ini", NULL);

    g_remove(path);
    tm_desk_open(&(const TmTicket){0});
}

void
tm_office_go(const gchar *section)
{
    tm_desk_go("supervisor");
    g_assert_true(gtk_widget_activate_action(tm_desk_find("source_choice"), "supervisor.section",
                                             "s", section));
}

static GtkColumnView *
find_table(const gchar *path)
{
    g_autofree gchar *table = g_strconcat(path, "/table", NULL);

    return GTK_COLUMN_VIEW(tm_desk_find(table));
}

guint
tm_office_count_rows(const gchar *path)
{
    return g_list_model_get_n_items(G_LIST_MODEL(gtk_column_view_get_model(find_table(path))));
}

void
tm_office_open_row(const gchar *path, guint position)
{
    g_autoptr(TmRow) row = NULL;

    tm_desk_wait(tm_office_count_rows(path) > position);
    row =
        g_list_model_get_item(G_LIST_MODEL(gtk_column_view_get_model(find_table(path))), position);
    tm_desk_wait(tm_row_get_text(row)->cells[1] != NULL);
    g_signal_emit_by_name(find_table(path), "activate", position);
}

void
tm_office_pick(const gchar *drop_down, const gchar *title)
{
    GtkDropDown *widget = GTK_DROP_DOWN(tm_desk_find(drop_down));
    GtkStringList *titles = GTK_STRING_LIST(gtk_drop_down_get_model(widget));
    guint index = 0;

    for (; g_strcmp0(gtk_string_list_get_string(titles, index), title) != 0; index++)
        g_assert_nonnull(gtk_string_list_get_string(titles, index));
    gtk_drop_down_set_selected(widget, index);
}

void
tm_office_read_list_as(const gchar *picker, const gchar *value)
{
    tm_desk_wait(gtk_widget_get_mapped(tm_desk_find(picker)));
    g_object_set(tm_desk_find(picker), "value", value, NULL);
    tm_desk_wait(tm_desk_shows(picker, value));
}

void
tm_office_scan(const gchar *text)
{
    tm_desk_type("tag_search", text);
    g_signal_emit_by_name(tm_desk_find("tag_search"), "activate");
}

void
tm_office_export(const gchar *format, const gchar *name)
{
    g_autofree gchar *path = tm_test_path(name);

    tm_desk_wait(TM_IS_EXPORT_DIALOG(tm_desk_get_top()));
    g_object_set(tm_desk_find("export_format"), "value", format, NULL);
    tm_desk_press("export_button");
    tm_desk_choose_file(path);
}
