#include "store/users.h"

#include <sodium.h>
#include <string.h>

#include "base/error.h"
#include "store/query.h"

#define FREE_TRIES 3
#define FIRST_WAIT_S 5
#define LONGEST_WAIT_S 900

static gboolean
check_name(const gchar *name, GError **error)
{
    if (!g_utf8_validate(name, -1, NULL))
        return tm_refuse(error, "the name is not UTF-8 text");
    if (*name == '\0')
        return tm_refuse(error, "a user needs a name");
    if (strlen(name) > TM_USER_NAME_MAX_BYTES)
        return tm_refuse(error, "a name can have at most %d bytes", TM_USER_NAME_MAX_BYTES);
    for (const gchar *at = name; *at != '\0'; at = g_utf8_next_char(at)) {
        if (!g_unichar_isprint(g_utf8_get_char(at)))
            return tm_refuse(error, "a name is one line of printable characters");
    }
    return TRUE;
}

/* One form of an accented letter, whichever the keyboard sends. NULL if it is no text. */
static gchar *
normalise_pin(const gchar *pin)
{
    return g_utf8_validate(pin, -1, NULL) ? g_utf8_normalize(pin, -1, G_NORMALIZE_NFC) : NULL;
}

static gboolean
hash_pin(const gchar *pin, gchar hash[crypto_pwhash_argon2id_STRBYTES], GError **error)
{
    g_autofree gchar *text = normalise_pin(pin);
    const glong length = text != NULL ? g_utf8_strlen(text, -1) : 0;

    if (length < TM_PIN_MIN_CHARS || length > TM_PIN_MAX_CHARS)
        return tm_refuse(error, "a PIN has %d to %d digits or other characters", TM_PIN_MIN_CHARS,
                         TM_PIN_MAX_CHARS);
    return (sodium_init() >= 0 &&
            crypto_pwhash_argon2id_str(hash, text, strlen(text),
                                       crypto_pwhash_argon2id_OPSLIMIT_INTERACTIVE,
                                       crypto_pwhash_argon2id_MEMLIMIT_INTERACTIVE) == 0) ||
           tm_fail(error, G_FILE_ERROR, G_FILE_ERROR_NOMEM,
                   "there is not enough memory to hash the PIN");
}

static gboolean
is_right_pin(const gchar *pin, const gchar *hash)
{
    g_autofree gchar *text = normalise_pin(pin);

    return text != NULL && sodium_init() >= 0 &&
           crypto_pwhash_argon2id_str_verify(hash, text, strlen(text)) == 0;
}

typedef struct {
    TmUser user;
    gchar hash[crypto_pwhash_argon2id_STRBYTES];
    gint64 wrong_tries;
    gint64 last_try_us;
} Account;

static gboolean
find_account(TmStore *store, const gchar *name, Account *account, GError **error)
{
    g_autofree gchar *folded = tm_user_fold_name(name);
    g_auto(TmQuery) query = tm_query(
        store, "SELECT pin_hash, wrong_tries, last_try, name, role FROM user WHERE folded = ?");
    const gchar *stored_name = NULL;

    tm_bind_text(&query, folded);
    if (!tm_query_next(&query))
        return tm_query_check(&query, error) &&
               (tm_set_refusal(error, "there is no user '%s'", name), tm_fail_readably(error));
    g_strlcpy(account->hash, tm_take_text(&query), sizeof account->hash);
    account->wrong_tries = tm_take_int(&query);
    account->last_try_us = tm_take_int(&query);
    stored_name = tm_take_text(&query);
    account->user = tm_user_make(stored_name, tm_take_text(&query), account->hash);
    return TRUE;
}

static gint64
get_wait_s(const Account *account)
{
    /* A clock that was put back must not lock anybody out for longer. */
    const gint64 waited_s = ABS(g_get_real_time() - account->last_try_us) / G_USEC_PER_SEC;
    gint64 wait_s = account->wrong_tries >= FREE_TRIES ? FIRST_WAIT_S : 0;

    for (gint64 i = FREE_TRIES; i < account->wrong_tries && wait_s < LONGEST_WAIT_S; i++)
        wait_s *= 2;
    return MIN(wait_s, LONGEST_WAIT_S) - waited_s;
}

static gboolean
set_tries(TmStore *store, const Account *account, gint64 tries, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "UPDATE user SET wrong_tries = ?, last_try = ? WHERE name = ?");

    tm_bind_int(&query, tries);
    tm_bind_int(&query, g_get_real_time());
    tm_bind_text(&query, account->user.name);
    return tm_query_run(&query, error);
}

/* The try counts before the PIN is looked at, so that ending the program wins no free one. The
 * hash is checked outside the transaction, which would hold up a running line. */
static gboolean
count_try(TmStore *store, const gchar *name, Account *account, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    gint64 wait_s = 0;

    if (!tm_store_begin(store, &transaction, error) || !find_account(store, name, account, error))
        return FALSE;
    wait_s = get_wait_s(account);
    if (wait_s > 0)
        return tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED,
                       "too many wrong PINs for %s; try again in %d s", account->user.name,
                       (gint)wait_s);
    return set_tries(store, account, account->wrong_tries + 1, error) &&
           tm_transaction_commit(&transaction, error);
}

gboolean
tm_store_sign_in(TmStore *store, const gchar *name, const gchar *pin, TmUser *user, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    Account account = {0};

    if (!count_try(store, name, &account, error))
        return FALSE;
    if (!is_right_pin(pin, account.hash))
        return tm_store_audit(store, "sign-in-refused", account.user.name, error) &&
               tm_fail(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED, "that is not the PIN of %s",
                       account.user.name);
    tm_store_act_as(store, &account.user);
    if (!tm_store_begin(store, &transaction, error) || !set_tries(store, &account, 0, error) ||
        !tm_store_audit(store, "sign-in", tm_role_names[account.user.role], error) ||
        !tm_transaction_commit(&transaction, error)) {
        tm_store_act_as(store, NULL);
        return FALSE;
    }
    *user = account.user;
    return TRUE;
}

GArray *
tm_store_list_users(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT name, role FROM user ORDER BY folded");
    g_autoptr(GArray) users = g_array_new(FALSE, FALSE, sizeof(TmUser));

    while (tm_query_next(&query)) {
        const gchar *name = tm_take_text(&query);
        const TmUser user = tm_user_make(name, tm_take_text(&query), "");

        g_array_append_val(users, user);
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&users) : NULL;
}

static gboolean
finish_change(TmTransaction *transaction, const gchar *action, const gchar *name, TmRole role,
              GError **error)
{
    g_auto(TmQuery) query = tm_query(
        transaction->store, "SELECT count(*) > 0 AND sum(role = 'supervisor') = 0 FROM user");
    g_autofree gchar *detail = g_strdup_printf("%s (%s)", name, tm_role_names[role]);
    gint64 is_leaderless = 0;

    if (!tm_query_get_int(&query, &is_leaderless, error))
        return FALSE;
    if (is_leaderless != 0)
        return tm_refuse(error, "a station with users needs a supervisor, who is added first "
                                "and removed last");
    return tm_store_audit(transaction->store, action, detail, error) &&
           tm_transaction_commit(transaction, error);
}

gboolean
tm_store_add_user(TmStore *store, const gchar *name, TmRole role, const gchar *pin, GError **error)
{
    g_autofree gchar *trimmed = g_strstrip(g_strdup(name));
    g_autofree gchar *folded = tm_user_fold_name(name);
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) query =
        tm_query(store, "INSERT INTO user (name, folded, role, pin_hash) VALUES (?, ?, ?, ?)");
    gchar hash[crypto_pwhash_argon2id_STRBYTES];
    Account other = {0};

    if (!check_name(trimmed, error) || !hash_pin(pin, hash, error) ||
        !tm_store_begin_guarded(store, TM_RIGHT_MANAGE_USERS, &transaction, error))
        return FALSE;
    if (find_account(store, name, &other, NULL))
        return tm_refuse(error, "there is already a user '%s'", other.user.name);
    tm_bind_text(&query, trimmed);
    tm_bind_text(&query, folded);
    tm_bind_text(&query, tm_role_names[role]);
    tm_bind_text(&query, hash);
    return tm_query_run(&query, error) &&
           finish_change(&transaction, "add-user", trimmed, role, error);
}

gboolean
tm_store_set_role(TmStore *store, const gchar *name, TmRole role, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) query = tm_query(store, "UPDATE user SET role = ? WHERE name = ?");
    Account account = {0};

    if (!tm_store_begin_guarded(store, TM_RIGHT_MANAGE_USERS, &transaction, error) ||
        !find_account(store, name, &account, error))
        return FALSE;
    tm_bind_text(&query, tm_role_names[role]);
    tm_bind_text(&query, account.user.name);
    return tm_query_run(&query, error) &&
           finish_change(&transaction, "change-role", account.user.name, role, error);
}

gboolean
tm_store_remove_user(TmStore *store, const gchar *name, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) query = tm_query(store, "DELETE FROM user WHERE name = ?");
    Account account = {0};

    if (!tm_store_begin_guarded(store, TM_RIGHT_MANAGE_USERS, &transaction, error) ||
        !find_account(store, name, &account, error))
        return FALSE;
    tm_bind_text(&query, account.user.name);
    return tm_query_run(&query, error) &&
           finish_change(&transaction, "remove-user", account.user.name, account.user.role, error);
}

gboolean
tm_store_set_pin(TmStore *store, const gchar *name, const gchar *pin, GError **error)
{
    g_auto(TmTransaction) transaction = {0};
    g_auto(TmQuery) query =
        tm_query(store, "UPDATE user SET pin_hash = ?, wrong_tries = 0 WHERE name = ?");
    gchar hash[crypto_pwhash_argon2id_STRBYTES];
    Account account = {0};

    if (!hash_pin(pin, hash, error) || !tm_store_begin(store, &transaction, error) ||
        !find_account(store, name, &account, error) ||
        !tm_store_require(store,
                          g_str_equal(account.user.name, store->user.name) ? TM_RIGHT_RUN
                                                                           : TM_RIGHT_MANAGE_USERS,
                          error))
        return FALSE;
    tm_bind_text(&query, hash);
    tm_bind_text(&query, account.user.name);
    return tm_query_run(&query, error) &&
           finish_change(&transaction, "change-pin", account.user.name, account.user.role, error);
}
