/* tagmill user: the station's named users. */
#include "base/error.h"
#include "base/parse.h"
#include "cli/commands.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "store/users.h"

#define ROLES "A ROLE is operator, supervisor or engineer."
#define NEW_PIN "The new PIN is asked for, or taken from TAGMILL_NEW_PIN."

static gboolean
parse_role(const gchar *text, TmRole *role, GError **error)
{
    guint index = 0;

    if (!tm_parse_choice(text, tm_role_names, &index, error))
        return tm_fail_within(error, "the role: ");
    *role = index;
    return TRUE;
}

static TmExit
list(const gchar *const *args)
{
    static const TmUsage usage = {"", "Lists the users and their roles."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(TmTable) table = tm_table_new("name\trole");
    g_autoptr(GArray) users = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    users = tm_store_list_users(store, &error);
    if (users == NULL)
        return tm_cli_fail(error);
    for (guint i = 0; i < users->len; i++) {
        const TmUser *user = &g_array_index(users, TmUser, i);

        tm_table_add(table, "%s\t%s", user->name, tm_role_names[user->role]);
    }
    tm_cli_print_table(table);
    if (users->len == 0)
        tm_cli_message("there are no users, so everything is open");
    return TM_EXIT_DONE;
}

static TmExit
add(const gchar *const *args)
{
    static const TmUsage usage = {
        "NAME ROLE", "Adds a user. The first is a supervisor; from then on, roles are enforced.",
        ROLES "\n" NEW_PIN, 2, 2};
    g_autofree gchar *database = NULL;
    g_auto(GStrv) rest = tm_cli_parse_with_user(args, &usage, &database);
    g_autoptr(TmStore) store = NULL;
    g_autofree gchar *pin = NULL;
    g_autoptr(GError) error = NULL;
    TmRole role = TM_ROLE_OPERATOR;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    /* A database is made only after the prompt, at which Ctrl+C may end the program. */
    if (!parse_role(rest[1], &role, &error) ||
        !tm_cli_find_guarded_store(database, TM_RIGHT_MANAGE_USERS, &store, &error) ||
        (pin = tm_cli_ask_new_pin(rest[0], &error)) == NULL ||
        (store == NULL && (store = tm_cli_open_store(database, TM_STORE_CREATE, &error)) == NULL))
        return tm_cli_refuse(error);
    return tm_store_add_user(store, rest[0], role, pin, &error) ? TM_EXIT_DONE
                                                                : tm_cli_back_out(store, error);
}

static TmExit
set_role(const gchar *const *args)
{
    static const TmUsage usage = {"NAME ROLE", "Gives a user another role.", ROLES, 2, 2};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_MANAGE_USERS, &rest);
    g_autoptr(GError) error = NULL;
    TmRole role = TM_ROLE_OPERATOR;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    return parse_role(rest[1], &role, &error) && tm_store_set_role(store, rest[0], role, &error)
               ? TM_EXIT_DONE
               : tm_cli_give_up(error);
}

static TmExit
set_pin(const gchar *const *args)
{
    static const TmUsage usage = {"NAME", "Changes your own PIN or, as a supervisor, another's.",
                                  NEW_PIN, 1, 1};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_NONE, &rest);
    g_autofree gchar *pin = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    pin = tm_cli_ask_new_pin(rest[0], &error);
    return pin != NULL && tm_store_set_pin(store, rest[0], pin, &error) ? TM_EXIT_DONE
                                                                        : tm_cli_give_up(error);
}

static TmExit
remove_user(const gchar *const *args)
{
    static const TmUsage usage = {
        "NAME", "Removes a user, whose records stay. After the last, everything is open again.",
        NULL, 1, 1};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_MANAGE_USERS, &rest);
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    return tm_store_remove_user(store, rest[0], &error) ? TM_EXIT_DONE : tm_cli_give_up(error);
}

TmExit
tm_cli_user(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"list", "List the users", list},
        {"add", "Add a user", add},
        {"role", "Give a user another role", set_role},
        {"pin", "Change a PIN", set_pin},
        {"remove", "Remove a user", remove_user},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
