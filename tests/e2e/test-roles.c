/* Users, releases and rights, as the command line meets them. */
#include <glib/gstdio.h>
#include <sqlite3.h>

#include "support/station.h"

#define RECIPE                                                                                     \
    "[recipe]\nname = Crates\nchips = monza-4qt\n[epc]\nscheme = sgtin-96\nfilter = 1\n"           \
    "gtin = 9506000134352\nprefix-length = 7\nserial = {serial}\n[passwords]\naccess = random\n"
#define READER "--reader", "sim:nur?chip=monza-4qt&timing=none"
#define RUN(recipe, batch) "run", recipe, READER, TM_TEST_DB, "--batch", batch, "--count", "1"

/* Each user's PIN is "pin-" and the name. `user` may be NULL. */
static void
expect_as(const gchar *user, const gchar *new_pin, gint status, const gchar *part,
          const gchar *const *args)
{
    g_autofree gchar *name = g_strconcat("TAGMILL_USER=", user, NULL);
    g_autofree gchar *pin = g_strconcat("TAGMILL_PIN=pin-", user, NULL);
    g_autofree gchar *next = g_strconcat("TAGMILL_NEW_PIN=", new_pin, NULL);
    g_autoptr(GSubprocess) process = tm_test_spawn(args, TM_ARGS(name, pin, next));
    g_autoptr(TmTestRun) run = tm_test_finish(process, NULL);

    tm_assert_status(run, status);
    tm_assert_contains(status == 0 ? run->out : run->err, part);
}

#define expect(user, status, part, ...) expect_as(user, NULL, status, part, TM_ARGS(__VA_ARGS__))

static void
add_users(void)
{
    g_free(tm_test_write("r", RECIPE));
    expect_as(NULL, "pin-sup", 0, "", TM_ARGS("user", "add", "sup", "supervisor", TM_TEST_DB));
    expect_as("sup", "pin-eng", 0, "", TM_ARGS("user", "add", "eng", "engineer", TM_TEST_DB));
    expect_as("sup", "pin-op", 0, "", TM_ARGS("user", "add", "op", "Operator", TM_TEST_DB));
}

static gchar *
select_text(const gchar *sql)
{
    g_autofree gchar *path = tm_test_path("test.db");
    sqlite3 *db = NULL;
    sqlite3_stmt *statement = NULL;
    gchar *text = NULL;

    g_assert_cmpint(sqlite3_open(path, &db), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_prepare_v2(db, sql, -1, &statement, NULL), ==, SQLITE_OK);
    g_assert_cmpint(sqlite3_step(statement), ==, SQLITE_ROW);
    text = g_strdup((const gchar *)sqlite3_column_text(statement, 0));
    sqlite3_finalize(statement);
    sqlite3_close(db);
    return text;
}

static void
test_only_released_revisions(void)
{
    g_autofree gchar *trail = NULL;
    g_autofree gchar *runs = NULL;

    add_users();
    expect(NULL, 2, "sign in first, with --user NAME", RUN("r", "a"));
    expect("op", 2, "no engineer has released", RUN("r", "a"));
    expect("op", 2, "needs an engineer, and op has the role operator", "recipe", "release", "r",
           TM_TEST_DB);
    expect("sup", 2, "needs an engineer", "recipe", "release", "r", TM_TEST_DB);
    expect("eng", 0, "Revision 1 of 'Crates'", "recipe", "release", "r", TM_TEST_DB);
    expect(NULL, 2, "needs a user who has signed in", RUN("r", "a"));

    /* Windows line ends make no other revision; another value does. */
    {
        g_auto(GStrv) lines = g_strsplit(RECIPE, "\n", -1);
        g_autofree gchar *saved = g_strjoinv("\r\n", lines);

        g_free(tm_test_write("mailed", saved));
        g_free(tm_test_write("changed", RECIPE "[user]\ntext = new\n"));
    }
    expect("op", 0, "", RUN("mailed", "a"));
    expect("op", 2, "no engineer has released", RUN("changed", "b"));
    expect("sup", 0, "", RUN("changed", "b"));
    expect("eng", 0, "Revision 2", "recipe", "release", "changed", TM_TEST_DB);
    expect("op", 2, "no engineer has released", RUN("r", "c"));
    expect("op", 0, "", RUN("released:Crates", "c"));
    expect(NULL, 0, "text = new", "recipe", "show", "Crates", TM_TEST_DB);
    expect(NULL, 2, "no revision 3", "recipe", "show", "Crates", "3", TM_TEST_DB);
    expect("eng", 0, "", "recipe", "withdraw", "Crates", TM_TEST_DB);
    expect("op", 2, "no revision of the recipe 'Crates' is released", RUN("released:Crates", "d"));
    expect(NULL, 0, "withdrawn", "recipe", "revisions", TM_TEST_DB);

    runs = select_text("SELECT group_concat(operator) FROM run");
    g_assert_cmpstr(runs, ==, "op,sup,op");
    trail =
        select_text("SELECT group_concat(operator || ' ' || action || ': ' || detail, char(10)) "
                    "FROM audit WHERE action IN ('release', 'withdraw', 'override')");
    g_assert_cmpstr(trail, ==,
                    "eng release: Crates, revision 1, by eng\n"
                    "sup override: the batch b runs an unreleased revision of the recipe 'Crates'\n"
                    "eng withdraw: Crates, revision 1, by eng\n"
                    "eng release: Crates, revision 2, by eng\n"
                    "eng withdraw: Crates, revision 2, by eng");
}

static void
test_supervisors_only(void)
{
    static const gchar *const others[] = {NULL, "op", "eng"};
    g_autofree gchar *kill = tm_test_example("kill.recipe");
    g_autofree gchar *exported = tm_test_path("p.csv");
    g_autofree gchar *batches = NULL;

    add_users();
    g_free(tm_test_write("spent.csv", "epc\n3036451FD40C0E4000000063\n"));
    expect("eng", 0, "", "recipe", "release", "r", TM_TEST_DB);
    expect("eng", 0, "", "recipe", "release", kill, TM_TEST_DB);
    expect("op", 0, "", RUN("r", "a"));
    for (gsize i = 0; i < G_N_ELEMENTS(others); i++) {
        const gchar *who = others[i];

        expect(who, 2, "changing a counter needs a supervisor", "counter", "spend", "9506000134352",
               "5-9", TM_TEST_DB);
        expect(who, 2, "changing a counter needs a supervisor", "counter", "import", "spent.csv",
               TM_TEST_DB);
        expect(who, 2, "changing a counter needs a supervisor", "db", "recover", "--skip", "5",
               TM_TEST_DB);
        expect(who, 2, "reworking or voiding a tag needs a supervisor", RUN("r", "b"), "--rework");
        expect(who, 2, "killing a tag needs a supervisor", RUN(kill, "b"), "--allow-permanent",
               "--set", "gtin=9506000134352");
        expect(who, 2, "exporting passwords needs a supervisor", "passwords", "a", "-o", "p.csv",
               TM_TEST_DB);
        expect(who, 2, "changing the users needs a supervisor", "user", "role", "op", "supervisor",
               TM_TEST_DB);
    }
    expect(NULL, 2, "needs a user who has signed in", "audit", "a", READER, TM_TEST_DB);
    g_assert_false(g_file_test(exported, G_FILE_TEST_EXISTS));
    batches = select_text("SELECT group_concat(name) FROM batch");
    g_assert_cmpstr(batches, ==, "a");

    expect("sup", 0, "are spent", "counter", "spend", "9506000134352", "5-9", TM_TEST_DB);
    expect("sup", 0, ": 1 identity is spent", "counter", "import", "spent.csv", TM_TEST_DB);
    expect("sup", 0, "", RUN("r", "b"), "--rework");
    expect("sup", 0, "", "passwords", "b", "-o", "p.csv", TM_TEST_DB);
    g_assert_true(g_file_test(exported, G_FILE_TEST_EXISTS));
    expect(NULL, 0, "\"good\"", "report", "a", "--format", "json", TM_TEST_DB);
}

static void
test_engineers_only(void)
{
    g_autofree gchar *listed = tm_test_example("order-list.recipe");

    expect_as(NULL, "pin-sup", 0, "", TM_ARGS("user", "add", "sup", "supervisor"));
    expect_as("sup", "pin-eng", 0, "", TM_ARGS("user", "add", "eng", "engineer"));
    expect("sup", 2, "needs an engineer", "key", "create");
    expect("eng", 0, "site.key", "key", "create");

    /* A rehearsal has a database of its own, and is recorded in the name of the station's user. */
    g_free(tm_test_write("r", RECIPE));
    expect("eng", 0, "1 good", "run", "r", READER, "--count", "1", "--batch", "trial");
    expect("eng", 0, "\"operator\": \"eng\"", "report", "trial", "--format", "json");

    g_free(tm_test_write("spelt", RECIPE "kill = 12345678\n"));
    expect("eng", 0, "", "recipe", "release", "spelt");
    expect(NULL, 2, "holds a password", "recipe", "show", "Crates");
    expect(NULL, 2, "holds a password", "recipe", "diff", "spelt");
    expect("eng", 0, "kill = 12345678", "recipe", "show", "Crates");

    g_free(tm_test_write("wrong", "[recipe]\nname = Wrong\n[epc]\nscheme = sgtin-96\nfilter = 1\n"
                                  "gtin = 9506000134353\nprefix-length = 7\nserial = {serial}\n"));
    expect("eng", 2, "check digit", "recipe", "release", "wrong");
    expect("eng", 0, "is released", "recipe", "release", listed);
}

static void
test_managing_users(void)
{
    g_autofree gchar *database = tm_test_path("test.db");
    g_autofree gchar *hash = NULL;

    expect_as(NULL, "pin-op", 2, "needs a supervisor, who is added first",
              TM_ARGS("user", "add", "op", "operator", TM_TEST_DB));
    expect_as(NULL, "123", 2, "a PIN has 4 to 64",
              TM_ARGS("user", "add", "sup", "supervisor", TM_TEST_DB));
    tm_test_expect_text(2, "put it in TAGMILL_NEW_PIN",
                        TM_ARGS("user", "add", "sup", "supervisor", TM_TEST_DB));
    g_assert_false(g_file_test(database, G_FILE_TEST_EXISTS));
    add_users();
    hash = select_text("SELECT pin_hash FROM user WHERE name = 'op'");
    g_assert_true(g_str_has_prefix(hash, "$argon2id$"));
    tm_test_expect_text(2, "put it in TAGMILL_PIN", TM_ARGS(RUN("r", "a"), "--user", "op"));
    expect("nobody", 2, "there is no user 'nobody'", RUN("r", "a"));
    expect("op", 2, "that is not the PIN of sup", RUN("r", "a"), "--user", "SUP");
    expect_as("sup", "pin-OP", 2, "already a user 'op'",
              TM_ARGS("user", "add", " OP ", "operator", TM_TEST_DB));
    expect_as("op", "mine", 2, "needs a supervisor", TM_ARGS("user", "pin", "eng", TM_TEST_DB));
    expect_as("op", "mine", 0, "", TM_ARGS("user", "pin", "op", TM_TEST_DB));
    expect("op", 2, "that is not the PIN of op", RUN("r", "a"));
    expect("sup", 2, "removed last", "user", "remove", "sup", TM_TEST_DB);
    expect(NULL, 0, "engineer", "user", "list", TM_TEST_DB);
    expect("sup", 0, "", "user", "remove", "op", TM_TEST_DB);
    expect("sup", 0, "", "user", "remove", "eng", TM_TEST_DB);
    expect("sup", 0, "", "user", "remove", "sup", TM_TEST_DB);
    expect(NULL, 0, "", RUN("r", "a"));
}

static void
assert_mode(const gchar *name, guint mode)
{
    g_autofree gchar *path = tm_test_path(name);
    GStatBuf status;

    g_assert_cmpint(g_stat(path, &status), ==, 0);
    g_assert_cmphex(status.st_mode & 0777, ==, mode);
}

static void
test_secrets_are_private(void)
{
    g_autofree gchar *database = tm_test_write("test.db", "");
    g_autoptr(TmTestRun) run = NULL;

    g_free(tm_test_write("r", RECIPE));
    g_assert_cmpint(g_chmod(database, 0644), ==, 0);
    expect(NULL, 0, "", RUN("r", "a"));
    assert_mode("test.db", 0600);
    expect(NULL, 0, "", "db", "backup", "copy.db", TM_TEST_DB);
    assert_mode("copy.db", 0600);

    g_assert_cmpint(g_chmod(database, 0644), ==, 0);
    run = tm_test_run(TM_ARGS(RUN("r", "b")), NULL);
    tm_assert_status(run, 0);
    tm_assert_contains(run->err, "other accounts can read test.db");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/roles/only-released-revisions", test_only_released_revisions);
    g_test_add_func("/roles/supervisors-only", test_supervisors_only);
    g_test_add_func("/roles/engineers-only", test_engineers_only);
    g_test_add_func("/roles/managing-users", test_managing_users);
    g_test_add_func("/roles/secrets-are-private", test_secrets_are_private);
    return g_test_run();
}
