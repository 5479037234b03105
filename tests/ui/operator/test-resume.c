/* Unfinished batches after a restart. */
#include <glib/gstdio.h>

#include "common/picker.h"
#include "store/resume.h"
#include "support/rig.h"
#include "ui/operator/cases.h"

#define LINE "sim:nur?timing=none"

static void
encode_one(void)
{
    const guint64 before = tm_desk_view()->tally.n_marks;

    tm_desk_press("trigger_button");
    tm_desk_wait(tm_desk_view()->tally.n_marks > before);
}

static guint
count_unfinished(void)
{
    g_autofree gchar *path = tm_test_path("station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);
    g_autoptr(GPtrArray) batches = tm_store_list_unfinished(store, G_MAXUINT, NULL);

    return batches->len;
}

static void
test_files_gone(void)
{
    g_autofree gchar *recipe =
        tm_test_write("gone.recipe", "[recipe]\nname = Gone\nchips = monza-4qt\n[epc]\n"
                                     "scheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\n"
                                     "prefix-length = 7\nserial = {serial}\n[user]\ntext = {town}\n"
                                     "[passwords]\naccess = {pin}\n");
    g_autofree gchar *list = tm_test_write("gone.csv", "town\n\xE0\n\xE1\n\xE2\n\xE3\n");

    tm_desk_open(&(TmTicket){TM_TEXT(LINE), recipe, list, TM_SETTINGS("pin=12345678"),
                             TM_TEXT("<b>&"), TM_TEXT("3"), .uses_key = TRUE});
    tm_desk_wait(tm_desk_shows("encoding_picker", "Automatic"));
    g_assert_false(tm_desk_shows("", "--encoding"));
    tm_picker_set_value(TM_PICKER(tm_desk_find("encoding_picker")), "WINDOWS-1251");
    tm_desk_type("roll", "R1");
    tm_desk_press("start_button");
    tm_desk_press("spoil_button");
    encode_one();
    tm_desk_press("stop_button");
    tm_desk_wait(tm_desk_view()->phase == TM_PHASE_IDLE);
    tm_desk_type("next_roll", "R2");
    tm_desk_press("resume_button");
    tm_desk_wait(tm_desk_shows("batch_title", "roll R2"));
    encode_one();
    tm_desk_close();
    g_assert_cmpint(g_remove(recipe) | g_remove(list), ==, 0);
    g_free(tm_test_ask_station("UPDATE run SET ended = NULL"));

    g_assert_cmpuint(count_unfinished(), ==, 1);

    tm_desk_open(&(TmTicket){TM_TEXT(LINE), TM_EXAMPLE("hf-link"), .count = TM_TEXT("many")});
    tm_desk_wait(tm_desk_shows("unfinished_rows", "<b>&"));
    g_assert_true(tm_desk_shows("unfinished_rows", "Gone · 1 of 3 labels · cut off"));
    g_assert_false(tm_desk_shows("", "12345678"));
    tm_desk_press("go_on_button");
    tm_desk_wait(tm_desk_shows("sign", "DONE"));
    g_assert_cmpuint(tm_desk_view()->tally.rejects[TM_REASON_VERIFY_FAILED], ==, 1);
    tm_assert_station_has("SELECT roll, CAST(user AS TEXT), printf('%X', access_password) "
                          "FROM record WHERE outcome = 'good'",
                          "R2 а 12345678 R2 б 12345678 R2 в 12345678");
    tm_assert_station_has("SELECT DISTINCT list_encoding FROM run", "WINDOWS-1251");
    tm_desk_press("next_button");
    tm_desk_wait(!tm_desk_shows("unfinished_group", ""));
    tm_desk_close();
}

/* Whatever reader the form has, a batch goes on only on its own kind of line. */
static void
test_kind_of_line(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("nur", "tags=0");
    g_autoptr(TmSimServer) server = tm_sim_server_new(emulator);
    g_autofree gchar *place = tm_sim_server_open_pty(server, NULL);
    g_autofree gchar *real = g_strconcat("nur:", place, NULL);
    g_autofree gchar *gone = tm_test_path("no-such-port");
    g_autofree gchar *move_reader =
        g_strdup_printf("UPDATE run SET reader = 'nur:%s' WHERE id = 3", gone);

    tm_desk_open(&(TmTicket){TM_TEXT(LINE), TM_EXAMPLE("retail-sgtin96"),
                             .batch_name = TM_TEXT("practice"), .uses_key = TRUE});
    tm_desk_press("start_button");
    tm_desk_answer("accept");
    tm_desk_press("stop_button");
    tm_desk_press("setup_button");
    tm_desk_type("address", real);
    tm_desk_wait(tm_desk_shows("unfinished_rows", "VIRTUAL"));
    tm_desk_press("go_on_button");
    tm_desk_answer("accept");
    tm_desk_press("stop_button");
    tm_desk_press("setup_button");

    tm_desk_type("batch_name", "real");
    tm_desk_press("start_button");
    tm_desk_answer("accept");
    tm_desk_press("stop_button");
    tm_desk_press("setup_button");
    tm_desk_type("address", LINE);
    g_clear_pointer(&server, tm_sim_server_unref);
    g_free(tm_test_ask_station(move_reader));
    tm_desk_wait(tm_desk_shows("unfinished_rows", "real"));
    tm_desk_press("go_on_button");
    tm_desk_answer("accept");
    tm_desk_wait(tm_desk_shows("unfinished_notice", "no-such-port"));
    g_assert_true(tm_desk_shows("hint", "Not resumed"));
    tm_desk_close();
    tm_assert_station_has("SELECT substr(reader, 1, 3) FROM run", "sim sim nur");
}

/* Resumed as ordinary batches, these would encode whatever labels pass. */
static void
test_only_production(void)
{
    g_autofree gchar *recipe = tm_test_source_path("data/recipes/asset-protected.recipe");
    g_autoptr(TmTestRun) rework =
        tm_test_run(TM_ARGS("run", recipe, "--set", "lot=7", "--rework", "--db", "station.db",
                            "--reader", "sim:nur?tags=0", "--idle-timeout", "0.01"),
                    NULL);
    g_autoptr(TmTestRun) write =
        tm_test_run(TM_ARGS("tag", "sim:nur?timing=none&bad-cell=1", "write", "--epc",
                            "3036451FD40C0E4000000001", "--db", "station.db"),
                    NULL);

    tm_assert_status(rework, 1);
    tm_assert_status(write, 1);
    tm_assert_station_has("SELECT purpose, good FROM run JOIN batch ON batch.id = run.batch "
                          "ORDER BY run.id",
                          "rework 0 bench 0");
    g_free(tm_test_ask_station("UPDATE run SET ended = NULL WHERE purpose = 'bench'"));
    g_assert_cmpuint(count_unfinished(), ==, 0);
    g_free(tm_test_ask_station("UPDATE run SET purpose = 'production'"));
    g_assert_cmpuint(count_unfinished(), ==, 2);
}

void
tm_test_add_resume_cases(void)
{
    tm_test_add_case("/resume/files-gone", test_files_gone);
    tm_test_add_case("/resume/only-production", test_only_production);
    tm_test_add_case("/resume/kind-of-line", test_kind_of_line);
}
