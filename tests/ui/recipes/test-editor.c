/* The form, its faults and its next tag. */
#include <glib/gstdio.h>

#include "recipe/password.h"
#include "recipe/relevance.h"
#include "recipes/words.h"
#include "store/serials.h"
#include "ui/recipes/engineer.h"

#define SHIRT_WITH(gtin_line, tail)                                                                \
    "# Shirts <b>& ties</b>\n[recipe]\nname=Shirt\nchips = monza-4qt, monza-r6\n\n\n[epc]\n"       \
    "scheme = sgtin-96\n  # From the customer\n" gtin_line "filter = 1\nprefix-length = 7\n"       \
    "serial = {serial}\n" tail
#define SHIRT SHIRT_WITH("  gtin\t= 09506000134352\n", "")

#define assert_text(expected)                                                                      \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autofree gchar *shown = tm_engineer_read("source");                                      \
        g_assert_cmpstr(shown, ==, expected);                                                      \
    }                                                                                              \
    G_STMT_END

static void
open_recipe(const gchar *text, const gchar *name)
{
    tm_engineer_clear_library();
    tm_engineer_write("own.recipe", text);
    tm_desk_open(&(TmTicket){TM_TEXT("sim:nur")});
    tm_engineer_arrive();
    tm_engineer_open("recipes", name);
}

static void
test_every_key_has_words(void)
{
    g_autofree const gchar **schemes = tm_recipe_list_schemes();
    const TmRecipeKey *key = NULL;

    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        const gchar *const *choices = key->kind == TM_KEY_SCHEME ? schemes : key->choices;

        g_assert_true(tm_words_has_title(key->group, NULL));
        g_assert_nonnull(tm_words_get_help(key->group, key->name));
        for (gsize k = 0; choices != NULL && choices[k] != NULL; k++) {
            g_autofree gchar *title = tm_words_get_choice(key, choices[k]);

            g_assert_cmpstr(title, !=, choices[k]);
        }
    }
}

static void
test_every_key_has_a_control(void)
{
    const TmRecipeKey *key = NULL;

    open_recipe(SHIRT, "Shirt");
    g_assert_false(tm_desk_shows("epc.sscc", ""));
    g_assert_false(tm_desk_shows("[iso15693]", ""));
    gtk_switch_set_active(GTK_SWITCH(tm_desk_find("all_switch")), TRUE);
    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        g_autofree gchar *path = g_strdup_printf("%s.%s/controls", key->group, key->name);

        g_assert_true(gtk_widget_get_mapped(gtk_widget_get_first_child(tm_desk_find(path))));
    }
    gtk_switch_set_active(GTK_SWITCH(tm_desk_find("all_switch")), FALSE);
    assert_text(SHIRT);
    tm_desk_close();
}

static void
test_edits_keep_the_rest(void)
{
    open_recipe(SHIRT, "Shirt");
    tm_engineer_type("epc.gtin", "");
    g_assert_true(tm_desk_shows("epc.item", "Item reference"));
    tm_engineer_type("epc.gtin", " 09506000134369 ");
    g_assert_false(tm_desk_shows("epc.item", ""));
    tm_engineer_type("user.text", "a\n[lock]\nepc = permalock ");
    gtk_switch_set_active(GTK_SWITCH(tm_desk_find("user.erase/switch")), TRUE);
    tm_engineer_pick("rejects.action/menu", "Kill it");
    tm_engineer_pick("rejects.action/menu", "Leave it");
    tm_engineer_pick("passwords.kill/menu", "As given");
    tm_engineer_type("passwords.kill", "0BADCAFE");
    assert_text(SHIRT_WITH("  gtin\t= 09506000134369\n",
                           "\n[user]\ntext = a\\n[lock]\\nepc = permalock\\s\nerase = true\n"
                           "\n[passwords]\nkill = 0BADCAFE\n"));
    tm_engineer_wait_for("pane/warnings", "Monza R6 has no user memory");
    g_assert_true(tm_desk_shows("pane/explanation", "Nothing is permanent"));
    g_assert_false(tm_desk_shows("pane", "0BAD"));

    for (guint i = 0; i < 5; i++)
        tm_desk_act("editor", "editor.undo");
    assert_text(SHIRT);
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("epc.gtin/entry"))), ==,
                    "09506000134352");
    g_assert_false(gtk_widget_get_visible(tm_desk_find("passwords.kill/entry")));
    g_assert_false(tm_desk_shows("editor/standing", "Not saved"));
    tm_desk_act("editor", "editor.redo");
    assert_text(SHIRT_WITH("  gtin\t= 09506000134369\n", ""));
    tm_desk_close();
}

static void
test_faults_are_mended(void)
{
    GtkTextBuffer *buffer = NULL;

    open_recipe(
        SHIRT_WITH("gtin = 09506000134353\n", "[lock]\nepc = <for&ever>\n[limits]\nretrys = 1\n"),
        "Shirt");
    g_assert_true(tm_desk_shows("pane", "3 Faults"));
    g_assert_false(tm_desk_shows("pane", "Next Tag"));
    g_assert_true(tm_desk_shows("epc.gtin/fault", "check digit"));
    g_assert_true(tm_desk_shows("lock.epc/menu", "<for&ever>"));
    g_assert_true(tm_desk_shows("pane/faults", "'<for&ever>' is not"));

    /* A release goes to the first fault instead. */
    tm_desk_press("release_button");
    g_assert_null(tm_desk_get_dialog());
    g_assert_true(gtk_widget_is_ancestor(gtk_root_get_focus(GTK_ROOT(tm_desk_get_window())),
                                         tm_desk_find("lock.epc")));
    tm_engineer_pick("lock.epc/menu", "Leave");
    tm_engineer_type("epc.gtin", "09506000134352");
    tm_engineer_wait_for("pane", "1 Fault");
    g_assert_false(tm_desk_shows("epc.gtin/fault", ""));

    /* A misspelt key has no field, so it is mended in the text. */
    gtk_widget_activate_action(tm_desk_find("pane"), "editor.show-fault", "u", 0);
    g_assert_true(gtk_widget_is_focus(tm_desk_find("source/view")));
    buffer = gtk_text_view_get_buffer(GTK_TEXT_VIEW(tm_desk_find("source/view")));
    gtk_text_buffer_insert_at_cursor(buffer, "retries = 7\r\n# ", -1);
    tm_engineer_wait_for("pane", "Next Tag");
    g_assert_cmpstr(gtk_editable_get_text(GTK_EDITABLE(tm_desk_find("limits.retries/entry"))), ==,
                    "7");

    /* Settings that have lost their purpose go with one press. */
    tm_engineer_view("form");
    tm_engineer_type("serial.first", "5");
    tm_engineer_type("epc.serial", "9");
    tm_desk_press("[serial]/remove_button");
    tm_engineer_wait_for("pane/warnings", "the same identity");
    tm_desk_close();
}

static void
test_next_tag(void)
{
    g_autofree gchar *database = tm_test_path("station.db");
    g_autofree gchar *list = tm_test_write("order.csv", "gtin;quantity\n00614141123452;2\n");
    g_autofree gchar *bad_list = tm_test_write("bad.csv", "gtin;quantity\n00614141123453;2\n");
    g_autoptr(TmStore) store = tm_store_open(database, TM_STORE_CREATE, NULL);

    g_assert_true(tm_store_import_range(store, "(01)09506000134352", 1, 122, NULL));
    open_recipe(SHIRT_WITH("gtin = {gtin}\n", "[lock]\nepc = permalock\n"), "Shirt");
    g_assert_true(tm_desk_shows("pane/identity", "(01)09506000134352(21)123"));
    g_assert_true(tm_desk_shows("pane/map", "3036 4433 400D 1EC0 0000 007B"));
    g_assert_true(tm_desk_shows("pane/map", "User memory"));
    g_assert_true(tm_desk_shows("pane/permanent", "permalock the EPC (on Monza R6, all memory)"));
    tm_engineer_pick("pane/chip_menu", "Monza R6");
    g_assert_false(tm_desk_shows("pane/map", "User memory"));

    tm_desk_type("samples/gtin", "09506000134369");
    tm_engineer_wait_for("pane/identity", "(01)09506000134369(21)1\n");
    g_assert_true(tm_desk_shows("pane/chip_menu", "Monza R6"));

    tm_desk_press("samples/list_button");
    tm_desk_choose_file(bad_list);
    tm_engineer_wait_for("samples/list_notice", "Row 2, column 'gtin'");
    tm_desk_press("samples/list_button");
    tm_desk_choose_file(list);
    tm_engineer_view("tags");
    tm_engineer_wait_for("editor/tags", "(01)00614141123452(21)2");
    g_assert_false(tm_desk_shows("editor/tags", "(21)3"));
    g_assert_false(tm_desk_shows("samples/values", ""));
    tm_desk_close();
}

static void
test_site_key_and_failed_rehearsal(void)
{
    g_autofree gchar *path = tm_site_key_get_path();
    TmSiteKey key;

    open_recipe(SHIRT "[passwords]\naccess = derived\n", "Shirt");
    tm_desk_act("editor", "editor.rehearse");
    tm_engineer_wait_for("rehearsal/outcome", "needs the site key");
    tm_desk_press("key_button");
    tm_desk_answer("accept");
    tm_desk_wait(!tm_desk_shows("key_part", ""));
    g_assert_true(tm_site_key_load(&key, NULL));

    tm_desk_press("rehearsal/start_button");
    tm_engineer_wait_for("rehearsal/outcome", "failed on 1 of 2 chips");
    g_assert_true(tm_desk_shows("rehearsal/rows", "Monza 4QT: Passed"));
    g_assert_true(tm_desk_shows("rehearsal/rows", "Monza R6: "));
    g_assert_true(tm_desk_shows("rehearsal/rows", "has no access password"));

    /* The window closes in the middle of the next one. */
    tm_desk_press("rehearsal/start_button");
    tm_desk_close();
    g_remove(path);
}

static void
test_kill_job_and_tools(void)
{
    open_recipe(SHIRT, "Shirt");
    tm_desk_press("back_button");
    tm_engineer_open("examples", "Kill a product");
    g_assert_true(tm_desk_shows("pane/permanent", "kill the tags that it matches"));
    g_assert_false(tm_desk_shows("[epc]", "") || tm_desk_shows("pane", "Next Tag"));
    tm_desk_act("editor", "editor.rehearse");
    tm_engineer_wait_for("rehearsal/outcome", "already encoded");

    tm_desk_act("editor", "recipes.chips");
    tm_engineer_wait_for("table", "Impinj Monza R6");
    gtk_window_destroy(GTK_WINDOW(tm_desk_get_top()));

    tm_desk_act("editor", "recipes.converter");
    tm_desk_type("input", "30:36:44:33:40:0d:1e:c0:00:00:00:7b");
    tm_engineer_wait_for("forms", "urn:epc:tag:sgtin-96:1.9506000.013435.123");
    tm_desk_type("input", "(01)09506000134352(21)123");
    g_assert_true(tm_desk_shows("notice", "settle the scheme; under “Scheme”, pick sgtin-96"));
    tm_engineer_pick("scheme", "sgtin-96");
    g_assert_true(tm_desk_shows("notice", "give it under “Filter”"));
    tm_desk_type("filter", "1");
    g_assert_true(tm_desk_shows("notice", "give it under “Company prefix length”"));
    tm_desk_type("prefix_length", "7");
    tm_engineer_wait_for("forms", "30364433400D1EC00000007B");
    tm_desk_close();
}

void
tm_test_add_editor_cases(void)
{
    g_test_add_func("/editor/every-key-has-words", test_every_key_has_words);
    g_test_add_func("/editor/every-key-has-a-control", test_every_key_has_a_control);
    g_test_add_func("/editor/edits-keep-the-rest", test_edits_keep_the_rest);
    g_test_add_func("/editor/faults-are-mended", test_faults_are_mended);
    g_test_add_func("/editor/next-tag", test_next_tag);
    g_test_add_func("/editor/site-key-and-failed-rehearsal", test_site_key_and_failed_rehearsal);
    g_test_add_func("/editor/kill-job-and-tools", test_kill_job_and_tools);
}
