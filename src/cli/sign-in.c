#include "cli/sign-in.h"

#include <string.h>
#include <unistd.h>

#include "base/error.h"
#include "store/users.h"

gchar *tm_cli_user_flag;

static const gchar *
get_name(void)
{
    const gchar *name = tm_cli_user_flag != NULL ? tm_cli_user_flag : g_getenv("TAGMILL_USER");

    return name != NULL && *name != '\0' ? name : NULL;
}

gboolean
tm_cli_lacks_user(const GError *error)
{
    return g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_DENIED) && get_name() == NULL;
}

/* A script must fail at once, and not wait for a terminal that nobody watches. */
static gchar *
ask(const gchar *variable, const gchar *question, const gchar *name, GError **error)
{
    g_autofree gchar *prompt = g_strdup_printf("%s %s: ", question, name);
    gchar *typed = NULL;
    gchar *pin = NULL;

    if (g_getenv(variable) != NULL)
        return g_strdup(g_getenv(variable));
    if (!isatty(STDIN_FILENO) || (typed = getpass(prompt)) == NULL) {
        tm_set_refusal(error, "there is no terminal to ask for a PIN; put it in %s", variable);
        return NULL;
    }
    pin = g_strdup(typed);
    explicit_bzero(typed, strlen(typed));
    return pin;
}

gchar *
tm_cli_ask_new_pin(const gchar *name, GError **error)
{
    g_autofree gchar *pin = ask("TAGMILL_NEW_PIN", "New PIN of", name, error);
    g_autofree gchar *again =
        pin != NULL ? ask("TAGMILL_NEW_PIN", "Again, the new PIN of", name, error) : NULL;

    if (again == NULL)
        return NULL;
    if (g_str_equal(pin, again))
        return g_steal_pointer(&pin);
    tm_set_refusal(error, "the two PINs differ");
    return NULL;
}

gboolean
tm_cli_sign_in(TmStore *store, TmUser *user, GError **error)
{
    g_autofree gchar *pin = NULL;
    gboolean has_users = FALSE;

    *user = (TmUser){0};
    if (store != NULL && !tm_store_has_users(store, &has_users, error))
        return FALSE;
    if (!has_users || get_name() == NULL)
        return TRUE;
    pin = ask("TAGMILL_PIN", "PIN of", get_name(), error);
    return pin != NULL && tm_store_sign_in(store, get_name(), pin, user, error);
}

gboolean
tm_cli_sign_in_at(const gchar *database, TmUser *user, GError **error)
{
    g_autoptr(TmStore) store = NULL;

    return (get_name() == NULL || tm_cli_find_store(database, &store, error)) &&
           tm_cli_sign_in(store, user, error);
}

static gboolean
admit(TmStore *store, TmRight right, GError **error)
{
    TmUser user;

    return tm_cli_sign_in(store, &user, error) && tm_store_require(store, right, error);
}

TmStore *
tm_cli_open_guarded_store(const gchar *path, TmStoreMode mode, TmRight right, GError **error)
{
    g_autoptr(TmStore) store = tm_cli_open_store(path, mode, error);

    return store != NULL && admit(store, right, error) ? g_steal_pointer(&store) : NULL;
}

gboolean
tm_cli_find_guarded_store(const gchar *path, TmRight right, TmStore **store, GError **error)
{
    return tm_cli_find_store(path, store, error) && (*store == NULL || admit(*store, right, error));
}

GStrv
tm_cli_parse_with_user(const gchar *const *args, const TmUsage *usage, gchar **database)
{
    const GOptionEntry options[] = {TM_DATABASE_OPTION(database), TM_USER_OPTION,
                                    G_OPTION_ENTRY_NULL};

    return tm_cli_parse(args, usage, options);
}

TmStore *
tm_cli_parse_and_sign_in(const gchar *const *args, const TmUsage *usage, TmRight right, GStrv *rest)
{
    g_autofree gchar *database = NULL;
    g_autoptr(GError) error = NULL;
    TmStore *store = NULL;

    *rest = tm_cli_parse_with_user(args, usage, &database);
    if (*rest != NULL &&
        (store = tm_cli_open_guarded_store(database, TM_STORE_EXISTING, right, &error)) == NULL)
        tm_cli_refuse(error);
    return store;
}
