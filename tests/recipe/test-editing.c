/* What the recipe editor stands on: line edits, differences, relevance and drafts. */
#include "base/diff.h"
#include "recipe/draft.h"
#include "recipe/relevance.h"
#include "support/program.h"
#include "support/support.h"

#define ON(chips) "[recipe]\nname = Test\nchips = " chips "\n"
#define SGTIN_WITH(filter, gtin)                                                                   \
    "[epc]\nscheme = sgtin-96\nfilter = " filter "\ngtin = " gtin                                  \
    "\nprefix-length = 7\nserial = {serial}\n"
#define SGTIN SGTIN_WITH("1", "09506000134352")
#define QT ON("monza-4qt") SGTIN

static TmCatalogue *catalogue;

static gchar *
edit(const gchar *text, const gchar *group, const gchar *key, const gchar *value)
{
    g_autoptr(TmKeyfileEditor) editor = tm_keyfile_editor_new(text);

    tm_keyfile_editor_set(editor, group, key, value);
    return tm_keyfile_editor_to_text(editor);
}

static void
test_edits(void)
{
    /* The text, a key of [a], its value, and the result. */
    static const gchar *const cases[][4] = {
        {"# c\n[a]\n  x\t=  1  \n\n\n#d", "x", "1", "# c\n[a]\n  x\t=  1  \n\n\n#d"},
        {"# c\n[a]\n  x\t=  1\n\n\n#d", "x", "2", "# c\n[a]\n  x\t=  2\n\n\n#d"},
        {"[a]\nx=1\n", "x", "a=b", "[a]\nx=a=b\n"},
        {"[a]\nx =\n", "x", "1", "[a]\nx = 1\n"},
        {"[b]\nx = 1\n[a]\nx = 1\n", "x", "2", "[b]\nx = 1\n[a]\nx = 2\n"},
        {"[a]\nx = 1\n\n# b\n[b]\n", "y", "2", "[a]\nx = 1\ny = 2\n\n# b\n[b]\n"},
        {"[a]\n# x = 1\n", "x", "2", "[a]\nx = 2\n# x = 1\n"},
        {"", "x", "1", "[a]\nx = 1\n"},
        {"[b]\nx = 1", "x", "1", "[b]\nx = 1\n\n[a]\nx = 1\n"},
        {"[b]\n\n", "x", "1", "[b]\n\n[a]\nx = 1\n"},
        {"[a]\n# why\nx = 1\ny = 2\n", "x", NULL, "[a]\n# why\ny = 2\n"},
        {"[b]\n\n[a]\nx = 1\n\n[c]\n", "x", NULL, "[b]\n\n[c]\n"},
        {"[b]\n\n[a]\nx = 1\n", "x", NULL, "[b]\n"},
        {"[a]\n", "x", NULL, "[a]\n"},
        {"x = 0\n[a]\nnonsense\nx = C:\\data\n", "x", "C:\\dat",
         "x = 0\n[a]\nnonsense\nx = C:\\\\dat\n"},
        {"[a]\n\u00A0x\u00A0= 1\n", "x", "2", "[a]\n\u00A0x\u00A0= 2\n"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *text = edit(cases[i][0], "a", cases[i][1], cases[i][2]);

        g_assert_cmpstr(text, ==, cases[i][3]);
    }
}

static void
test_a_value_stays_a_value(void)
{
    /* What is typed, and what a later load gives. */
    static const gchar *const cases[][2] = {
        {"a\n[lock]\nepc = permalock"},
        {"a\r[lock]\r\nepc = permalock", "a\n[lock]\nepc = permalock"},
        {"a\u2028b = 1\302\205c = 2\fd = 3\ve = 4"},
        {"  both ends  "},
        {" "},
        {"\ttab\t"},
        {"\\n \\s \\"},
        {"# no comment; [no group] = no key"},
        {"Cafe\u0301", "Café"},
        {"bad \xFF", "bad \uFFFD"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *text = edit("[a]\nx = 1\n", "a", "x", cases[i][0]);
        g_autofree gchar *path = tm_test_write("typed.ini", text);
        g_autoptr(TmKeyfile) file = tm_keyfile_load(path, NULL);

        g_assert_cmpstr(file->text, ==, text);
        g_assert_cmpuint(file->entries->len, ==, 2);
        g_assert_cmpstr(tm_keyfile_find(file, "a", "x")->value, ==,
                        cases[i][cases[i][1] != NULL ? 1 : 0]);
    }
}

static void
test_diff(void)
{
    static const gchar *const cases[][3] = {
        {"a\nb\n", "a\nb\n", ""},
        {"", "", ""},
        {"", "a\n", "@@ -0,0 +1,1 @@\n+a\n"},
        {"a\nb\nc\n", "a\nx\nc\n", "@@ -1,3 +1,3 @@\n a\n-b\n+x\n c\n"},
        {"a\nb\nc\nd\n", "b\nc\nx\nd\na\n", "@@ -1,4 +1,5 @@\n-a\n b\n c\n+x\n d\n+a\n"},
        {"a\n", "a", "@@ -1,1 +1,1 @@\n-a\n+a\n\\ No newline at end of file\n"},
        {"0\n1\n2\n3\n4\n5\n6\n7\n8\n", "1\n2\n3\n4\n5\n6\n7\n",
         "@@ -1,4 +1,3 @@\n-0\n 1\n 2\n 3\n@@ -6,4 +5,3 @@\n 5\n 6\n 7\n-8\n"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) diff = tm_diff_new(cases[i][0], cases[i][1]);
        g_autofree gchar *text = tm_diff_format(diff, "x", "y");
        g_autofree gchar *expected =
            g_strconcat(*cases[i][2] != '\0' ? "--- x\n+++ y\n" : "", cases[i][2], NULL);

        g_assert_cmpstr(text, ==, expected);
    }
}

static void
test_diff_of_huge_texts(void)
{
    g_autofree gchar *lines = g_strnfill(100000, '\n');
    g_autofree gchar *before = g_strconcat("top\na", lines, "a\nend\n", NULL);
    g_autofree gchar *after = g_strconcat("top\nb", lines, "b\nend\n", NULL);
    g_autoptr(GArray) diff = tm_diff_new(before, after);

    g_assert_cmpuint(tm_diff_count(diff, TM_DIFF_SAME), ==, 2);
    g_assert_cmpuint(tm_diff_count(diff, TM_DIFF_ADDED), ==, 100001);
}

static void
test_diff_command(void)
{
    g_autofree gchar *first = tm_test_write("one.recipe", QT);
    g_autofree gchar *second = tm_test_write("two.recipe", QT "# new\n");
    g_autoptr(TmTestRun) released = tm_test_run(TM_ARGS("recipe", "release", first), NULL);
    g_autoptr(TmTestRun) same = tm_test_run(TM_ARGS("recipe", "diff", first), NULL);
    g_autoptr(TmTestRun) changed = tm_test_run(TM_ARGS("recipe", "diff", second), NULL);
    g_autoptr(TmTestRun) again = tm_test_run(TM_ARGS("recipe", "release", second), NULL);
    g_autoptr(TmTestRun) back = tm_test_run(TM_ARGS("recipe", "diff", "Test", "2", "1"), NULL);
    g_autoptr(TmTestRun) absent = tm_test_run(TM_ARGS("recipe", "diff", "Test", "1", "3"), NULL);

    tm_assert_status(released, 0);
    tm_assert_status(same, 0);
    g_assert_cmpstr(same->out, ==, "");
    tm_assert_contains(changed->out, " serial = {serial}\n+# new\n");
    tm_assert_status(again, 0);
    tm_assert_contains(back->out, "--- Test, revision 2\n+++ Test, revision 1\n");
    tm_assert_contains(back->out, "\n-# new\n");
    tm_assert_status(absent, 2);
}

/* "group.key:line" for each fault. */
static gchar *
list_places(const TmDraft *draft)
{
    GString *places = g_string_new(NULL);

    for (guint i = 0; i < draft->faults->len; i++) {
        const TmDraftFault *fault = &g_array_index(draft->faults, TmDraftFault, i);

        g_assert_false(g_str_has_prefix(fault->message, "recipe:"));
        g_string_append_printf(places, "%s%s.%s:%u", i > 0 ? " " : "",
                               fault->group != NULL ? fault->group : "",
                               fault->key != NULL ? fault->key : "", fault->line);
    }
    return g_string_free(places, FALSE);
}

static void
test_faults(void)
{
    static const gchar *const cases[][2] = {
        {QT, ""},
        {"", "recipe.name:0"},
        {ON("any"), "recipe.:1"},
        {ON("monza-4qt") SGTIN_WITH("9", "09506000134353") "[limits]\nretries = x\nyield = 200\n"
                                                           "[passwords]\naccess = 12\n",
         "limits.retries:11 limits.yield:12 epc.filter:6 epc.gtin:7 passwords.access:14"},
        {ON("any") "[epc]\nscheme = sgtin-96\n",
         "epc.filter:0 epc.gtin:0 epc.prefix-length:0 epc.serial:0"},
        {ON("any") "[epc]\nscheme = sscc-96\nfilter = 1\nserial = {serial}\n",
         "epc.extension:0 epc.company-prefix:0"},
        {QT "item = 1\ncage = 1\ngtn = 1\n", "epc.item:10 epc.gtn:12 epc.cage:11"},
        {QT "[lock]\nepc = lock\nuser = lock\n", "lock.epc:11 lock.user:12"},
        {ON("monza-r6") SGTIN "[user]\ntext = a\n", "recipe.chips:3"},
        {ON("monza-r7") SGTIN "[user]\ntext =\n", "recipe.chips:3 user.text:11"},
        {QT "lock it\nfilter = 2\n[user]\ntext = C:\\data\n", ".:10 .:11 user.text:13"},
        {QT "[lok]\nepc = lock\n[limits]\nyield = x\n", "lok.:10 limits.yield:13"},
        {ON("any") "[user]\ntext = a\n[serial]\nfirst = 2\n", "serial.:6"},
        /* One fault brings no others after it. */
        {QT "[user\ntext = a\nfilter = 1\n", ".:10"},
        {ON("any") "[user]\ntext = {serial\n[serial]\nfirst = 2\n", "user.text:5"},
        {ON("any") "[epc]\nscheme = sgtin\ngtin = 1\nserial = {serial}\n[serial]\nfirst = 2\n",
         "epc.scheme:5"},
        {QT "[passwords]\naccess = stored\n[lock]\nepc = lock\naccess-password = lock\n",
         "passwords.access:11"},
        {ON("any") "job = kill\n", "recipe.job:4"},
        {ON("any") "job = kill\n[passwords]\nkill = stored\n[kill]\nmatch = {\n", "kill.match:8"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmDraft) draft = tm_draft_new(cases[i][0], catalogue, NULL);
        g_autofree gchar *places = list_places(draft);

        g_assert_cmpstr(places, ==, cases[i][1]);
        g_assert_cmpint(draft->trial != NULL, ==, *places == '\0');
    }
}

static void
test_what_a_station_may_lack(void)
{
    g_autoptr(TmDraft) derived =
        tm_draft_new(QT "[passwords]\naccess = derived\n", catalogue, NULL);
    g_autoptr(TmDraft) listed = tm_draft_new(QT "[serial]\nsource = list\n", catalogue, NULL);
    g_autoptr(TmDraft) copied =
        tm_draft_new(ON("any") "[epc]\nscheme = hex\nhex = {epc}\n", catalogue, NULL);

    g_assert_true(derived->needs_site_key && !derived->needs_list && derived->trial != NULL);
    g_assert_true(listed->needs_list && !listed->needs_site_key && listed->trial != NULL);
    g_assert_true(copied->needs_list && copied->faults->len == 0 && copied->trial == NULL);
}

static void
test_samples(void)
{
    static const gchar text[] = ON("monza-4qt")
        SGTIN_WITH("1", "{Product}") "[passwords]\nkill = {pw}\n[user]\n"
                                     "text = {lot} {bin:<2} {day:%y} {n:04X} {serial}\n";
    g_autoptr(GHashTable) given = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(TmDraft) guessed = tm_draft_new(text, catalogue, NULL);
    g_auto(GStrv) settings = tm_draft_get_settings(guessed, NULL);
    g_autoptr(TmDraft) wrong = NULL;

    g_assert_cmpstrv(settings, TM_ARGS("product=09506000134352", "pw=1A2B3C4D", "lot=A1042",
                                       "bin=1", "day=2030-06-30", "n=1"));
    g_assert_nonnull(guessed->trial);
    g_hash_table_insert(given, (gpointer) "product", (gpointer) "09506000134353");
    wrong = tm_draft_new(text, catalogue, given);
    tm_assert_contains(tm_draft_find_fault(wrong, "epc", "gtin")->message, "check digit");
}

static void
test_examples_have_no_faults(void)
{
    g_autofree gchar *folder = tm_test_source_path("data/recipes");
    g_autoptr(GDir) directory = g_dir_open(folder, 0, NULL);
    const gchar *name = NULL;
    guint count = 0;

    while ((name = g_dir_read_name(directory)) != NULL) {
        g_autofree gchar *path = g_build_filename(folder, name, NULL);
        g_autofree gchar *text = tm_test_read(path);
        g_autoptr(TmKeyfileEditor) editor = tm_keyfile_editor_new(text);
        g_autofree gchar *again = tm_keyfile_editor_to_text(editor);
        g_autoptr(TmDraft) draft = tm_draft_new(text, catalogue, NULL);

        g_assert_cmpstr(again, ==, text);
        g_assert_cmpint(draft->trial != NULL, ==, g_str_has_suffix(name, ".recipe"));
        count++;
    }
    g_assert_cmpuint(count, >=, 9);
}

static void
test_every_scheme_takes_the_examples(void)
{
    g_autofree const gchar **schemes = tm_recipe_list_schemes();

    for (const gchar *const *field = tm_epc_all_fields(); *field != NULL; field++)
        g_assert_nonnull(tm_recipe_key_find("epc", *field));
    for (gsize i = 0; schemes[i] != NULL; i++) {
        g_autoptr(TmKeyfileEditor) editor = tm_keyfile_editor_new(ON("higgs-9") SGTIN);
        g_autofree gchar *text = NULL;
        g_autofree gchar *places = NULL;
        g_autoptr(TmDraft) draft = NULL;

        tm_recipe_change_scheme(editor, schemes[i]);
        for (const gchar *const *field = tm_epc_all_fields(); *field != NULL; field++) {
            if (tm_recipe_get_field_need(editor, *field) == TM_FIELD_NEEDED)
                tm_keyfile_editor_set(editor, "epc", *field,
                                      tm_recipe_key_find("epc", *field)->example);
        }
        text = tm_keyfile_editor_to_text(editor);
        draft = tm_draft_new(text, catalogue, NULL);
        places = list_places(draft);
        g_assert_cmpstr(places, ==, "");
    }
}

static void
test_fallbacks_are_the_defaults(void)
{
    static const gchar text[] = "[recipe]\nname = Test\n[user]\ntext = {serial}\n";
    g_autoptr(TmRecipe) bare = tm_recipe_parse(text, "r", catalogue, NULL);
    g_autoptr(TmKeyfileEditor) editor = tm_keyfile_editor_new(text);
    g_autofree gchar *spelt_out = NULL;
    g_autoptr(TmRecipe) full = NULL;
    const TmRecipeKey *key = NULL;

    for (guint i = 0; (key = tm_recipe_key_get(i)) != NULL; i++) {
        if (key->fallback != NULL)
            tm_keyfile_editor_set(editor, key->group, key->name, key->fallback);
    }
    spelt_out = tm_keyfile_editor_to_text(editor);
    full = tm_recipe_parse(spelt_out, "r", catalogue, NULL);
    g_assert_cmpint(memcmp(&full->limits, &bare->limits, sizeof bare->limits), ==, 0);
    g_assert_true(full->job == bare->job && full->takes_all == bare->takes_all &&
                  full->chips->len == bare->chips->len && full->rejects == bare->rejects);
    g_assert_true(full->serial_source == bare->serial_source &&
                  full->first_serial == bare->first_serial);
    g_assert_true(full->user_offset == bare->user_offset && full->erases_user == bare->erases_user);
}

static void
test_relevance(void)
{
    /* A text, a group, and its keys that apply. */
    static const gchar *const cases[][3] = {
        {QT, "epc", "scheme filter gtin prefix-length serial"},
        {"[epc]\nscheme = sscc-96\n", "epc",
         "scheme filter sscc prefix-length extension company-prefix serial"},
        {"[epc]\nscheme = sscc-96\nextension = 1\n", "epc",
         "scheme filter prefix-length extension company-prefix serial"},
        {ON("icode-slix2"), "epc", ""},
        {ON("icode-slix2"), "lock", "user user-blocks afi dsfid"},
        {"[iso15693]\nafi = 00\n", "passwords", ""},
        {ON("monza-r6"), "lock", "epc tid"},
        {ON("monza-r6, ucode-9"), "passwords", "kill"},
        {ON("monza-r6"), "user", ""},
        {QT, "user", "text hex erase"},
        {QT "[user]\nhex = 00\n", "user", "hex offset erase"},
        {QT, "chip", "short-range public"},
        {ON("any"), "serial", ""},
        {QT, "serial", "source first last width"},
        {"[user]\ntext = {serial}\n[serial]\nsource = chip\n", "serial", "source width name"},
        {QT, "kill", ""},
        {ON("any") "job = kill\n", "kill", "match"},
        {ON("any") "job = kill\n", "lock", ""},
        {ON("any") "job = void\n", "passwords", "current"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(TmKeyfileEditor) editor = tm_keyfile_editor_new(cases[i][0]);
        g_autoptr(GString) names = g_string_new(NULL);
        const TmRecipeKey *key = NULL;

        for (guint k = 0; (key = tm_recipe_key_get(k)) != NULL; k++) {
            if (g_str_equal(key->group, cases[i][1]) &&
                tm_recipe_key_applies(key, editor, catalogue))
                g_string_append_printf(names, "%s%s", names->len > 0 ? " " : "", key->name);
        }
        g_assert_cmpstr(names->str, ==, cases[i][2]);
    }
}

/* Whatever half-typed line it holds, a text that does not load has a fault to show for it. */
static void
test_every_cut_has_a_fault(void)
{
    static const gchar text[] = QT "[user]\ntext = {lot:<9}é\n[passwords]\naccess = random\n";

    for (const gchar *end = text; *end != '\0'; end = g_utf8_next_char(end)) {
        g_autofree gchar *start = g_strndup(text, (gsize)(end - text));
        g_autoptr(TmDraft) draft = tm_draft_new(start, catalogue, NULL);

        g_assert_cmpint(draft->trial == NULL, ==, draft->faults->len > 0);
        g_assert_true(draft->recipe != NULL || draft->faults->len > 0);
    }
}

static void
test_shown_passwords(void)
{
    g_assert_false(tm_recipe_text_shows_password("[passwords]\naccess = Random\nkill = {pw}\n"));
    g_assert_true(tm_recipe_text_shows_password("[passwords]\ncurrent = 1A2B3C4D\n"));
    g_assert_true(tm_recipe_text_shows_password("[passwords]\nkill = {line:02}2B3C4D\n"));
}

int
main(int argc, char **argv)
{
    g_autoptr(TmCatalogue) chips = NULL;

    tm_test_init(&argc, &argv);
    catalogue = chips = tm_catalogue_new();
    g_test_add_func("/lines/edits", test_edits);
    g_test_add_func("/lines/a-value-stays-a-value", test_a_value_stays_a_value);
    g_test_add_func("/diff/texts", test_diff);
    g_test_add_func("/diff/huge", test_diff_of_huge_texts);
    g_test_add_func("/diff/command", test_diff_command);
    g_test_add_func("/keys/every-scheme-takes-the-examples", test_every_scheme_takes_the_examples);
    g_test_add_func("/keys/fallbacks-are-the-defaults", test_fallbacks_are_the_defaults);
    g_test_add_func("/keys/relevance", test_relevance);
    g_test_add_func("/draft/faults", test_faults);
    g_test_add_func("/draft/what-a-station-may-lack", test_what_a_station_may_lack);
    g_test_add_func("/draft/samples", test_samples);
    g_test_add_func("/draft/shown-passwords", test_shown_passwords);
    g_test_add_func("/draft/examples", test_examples_have_no_faults);
    g_test_add_func("/draft/every-cut-has-a-fault", test_every_cut_has_a_fault);
    return g_test_run();
}
