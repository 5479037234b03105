/* Signing in, and the checks that the store makes whatever front asks. */
#include "store/ledger.h"
#include "store/query.h"
#include "store/serials.h"
#include "store/users.h"
#include "support/support.h"

static TmStore *
open_with_supervisor(const gchar *file, TmUser *user)
{
    g_autofree gchar *path = tm_test_path(file);
    TmStore *store = tm_store_open(path, TM_STORE_CREATE, NULL);

    g_assert_true(tm_store_add_user(store, "Équipe", TM_ROLE_SUPERVISOR, "café", NULL));
    /* The same name and PIN, as another keyboard may send them. */
    g_assert_true(tm_store_sign_in(store, "E\xCC\x81QUIPE", "cafe\xCC\x81", user, NULL));
    g_assert_cmpstr(user->name, ==, "Équipe");
    return store;
}

static void
assert_sign_in_refused(TmStore *store, const gchar *pin, const gchar *part)
{
    g_autoptr(GError) error = NULL;
    TmUser user = {0};

    g_assert_false(tm_store_sign_in(store, "Équipe", pin, &user, &error));
    g_assert_error(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED);
    g_assert_false(tm_user_is_somebody(&user));
    tm_assert_refused(error, part);
}

static void
test_wrong_tries_wait(void)
{
    TmUser user;
    g_autoptr(TmStore) store = open_with_supervisor("a.db", &user);
    g_auto(TmQuery) refusals =
        tm_query(store, "SELECT count(*) FROM audit WHERE action = 'sign-in-refused'");
    gint64 count = 0;

    /* Nine wrong tries in all mean 320 s, which a slow machine does not outlast. */
    g_assert_true(tm_store_execute(store, "UPDATE user SET wrong_tries = 8, last_try = 0", NULL));
    assert_sign_in_refused(store, "0000", "not the PIN");
    assert_sign_in_refused(store, "café", "too many wrong PINs for Équipe; try again in ");
    g_assert_true(tm_store_execute(store, "UPDATE user SET last_try = last_try - 165000000", NULL));
    assert_sign_in_refused(store, "café", "too many wrong PINs");
    g_assert_true(tm_store_execute(store, "UPDATE user SET last_try = last_try - 165000000", NULL));
    g_assert_true(tm_store_sign_in(store, "Équipe", "café", &user, NULL));

    /* The right PIN has wiped the slate. */
    assert_sign_in_refused(store, "0000", "not the PIN");
    assert_sign_in_refused(store, "\xFF\xFE\xFD\xFC", "not the PIN");
    g_assert_true(tm_store_sign_in(store, "Équipe", "café", &user, NULL));
    g_assert_true(tm_query_get_int(&refusals, &count, NULL));
    g_assert_cmpint(count, ==, 3);
}

static void
assert_counters_denied(TmStore *store, const gchar *part)
{
    g_autoptr(GError) error = NULL;

    g_assert_false(tm_store_import_identity(store, "x", NULL));
    g_assert_false(tm_ledger_recover(store, 1, NULL));
    g_assert_false(tm_store_import_range(store, "c", 1, 2, &error));
    g_assert_error(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED);
    tm_assert_refused(error, part);
}

static void
test_the_database_has_the_last_word(void)
{
    TmUser here;
    TmUser elsewhere;
    TmUser second;
    g_autoptr(TmStore) store = open_with_supervisor("a.db", &here);
    g_autoptr(TmStore) other = open_with_supervisor("b.db", &elsewhere);

    g_assert_true(tm_store_require(other, TM_RIGHT_KILL, NULL));
    g_assert_true(tm_store_import_range(store, "c", 1, 2, NULL));
    tm_store_act_as(store, NULL);
    assert_counters_denied(store, "sign in first");
    tm_store_act_as(store, &elsewhere);
    assert_counters_denied(store, "sign in again");

    tm_store_act_as(store, &here);
    g_assert_true(tm_store_add_user(store, "second'; --", TM_ROLE_SUPERVISOR, "1234", NULL));
    g_assert_true(tm_store_sign_in(store, "second'; --", "1234", &second, NULL));
    g_assert_true(tm_store_set_role(store, "équipe", TM_ROLE_ENGINEER, NULL));
    tm_store_act_as(store, &here);
    assert_counters_denied(store, "Équipe has the role engineer");

    tm_store_act_as(store, &second);
    g_assert_true(tm_store_set_pin(store, second.name, "5678", NULL));
    assert_counters_denied(store, "sign in again");
}

static void
test_bad_names(void)
{
    g_autofree gchar *path = tm_test_path("a.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_CREATE, NULL);
    g_autofree gchar *long_name = g_strnfill(TM_USER_NAME_MAX_BYTES + 1, 'n');
    const gchar *const cases[][2] = {
        {"  ", "needs a name"},
        {"a\nb", "one line"},
        {"\xE9", "not UTF-8"},
        {long_name, "at most 120 bytes"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_false(tm_store_add_user(store, cases[i][0], TM_ROLE_SUPERVISOR, "1234", &error));
        tm_assert_refused(error, cases[i][1]);
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/users/wrong-tries-wait", test_wrong_tries_wait);
    g_test_add_func("/users/last-word", test_the_database_has_the_last_word);
    g_test_add_func("/users/bad-names", test_bad_names);
    return g_test_run();
}
