/* tagmill plant: sharing serials, recipes and records with other stations. */
#include <stdio.h>

#include "base/clock.h"
#include "cli/commands.h"
#include "cli/order-flags.h"
#include "cli/print-table.h"
#include "cli/sign-in.h"
#include "plant/member.h"
#include "plant/owner.h"
#include "plant/standing.h"
#include "store/ledger.h"

#define CONNECTION_HELP                                                                            \
    "CONNECTION is libpq's: 'host=db dbname=tagmill user=line1', postgresql://line1@db/tagmill\n"  \
    "or service=NAME. A password belongs in ~/.pgpass or in the service file."

static TmExit
init(const gchar *const *args)
{
    static const TmUsage usage = {
        "CONNECTION [--admit ROLE]...",
        "Sets a PostgreSQL database up as a plant, or brings it up to date, and admits stations.\n"
        "Connect as the database's owner. It can be run again at any time.",
        CONNECTION_HELP, 1, 1};
    g_auto(GStrv) roles = NULL;
    const GOptionEntry options[] = {
        {"admit", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &roles, "Let this role be a station", "ROLE"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_plant_init(rest[0], (const gchar *const *)roles, NULL, &error))
        return tm_cli_give_up(error);
    puts("The plant is set up.");
    for (gsize i = 0; roles != NULL && roles[i] != NULL; i++)
        printf("The role %s may join it.\n", roles[i]);
    return TM_EXIT_DONE;
}

static void
print_standing(const TmStanding *standing)
{
    const TmMembership *membership = &standing->membership;
    const TmTable *leases = standing->leases;
    g_autofree gchar *answered = membership->answered_us > 0
                                     ? tm_time_format_local(membership->answered_us)
                                     : g_strdup("never");

    printf("Station: %s\nState: %s\nConnection: %s\nLast exchange: %s\nBlock: %" G_GUINT64_FORMAT
           "\nRecords waiting: %" G_GUINT64_FORMAT "\n",
           membership->name, tm_membership_names[membership->state], membership->connection,
           answered, membership->block, standing->outbox.records);
    if (membership->awaited != NULL)
        printf("Recovery: the plant gives no serials until it has heard from %s\n",
               membership->awaited);
    for (guint i = 0; i < leases->rows->len; i++) {
        const gchar *held = tm_table_get(leases, i, TM_LEASES_HELD);
        const gchar *doubted = tm_table_get(leases, i, TM_LEASES_DOUBTED);

        printf("Leased: %s %s of %s", held, g_str_equal(held, "1") ? "serial" : "serials",
               tm_table_get(leases, i, TM_LEASES_COUNTER));
        if (!g_str_equal(doubted, "0"))
            printf(", and %s from before the restart", doubted);
        puts("");
    }
    for (guint i = 0; i < standing->alarms->len; i++) {
        const TmAlarm *alarm = g_ptr_array_index(standing->alarms, i);
        g_autofree gchar *time = tm_time_format_local(alarm->time_us);

        printf("ALARM %s: %s\n", time, alarm->text);
    }
}

/* The status is 1 while there is an alarm, or the station may not run. */
static TmExit
show_outcome(TmStore *store)
{
    g_auto(TmStanding) standing = {0};
    g_autoptr(GError) error = NULL;

    if (!tm_plant_get_standing(store, &standing, &error))
        return tm_cli_fail(error);
    if (!tm_membership_is_in_plant(&standing.membership)) {
        puts("This station is in no plant.");
        return TM_EXIT_DONE;
    }
    print_standing(&standing);
    if (!tm_membership_check_fit(&standing.membership, &error))
        return tm_cli_fail(error);
    return standing.alarms->len == 0 ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

static TmExit
join(const gchar *const *args)
{
    static const TmUsage usage = {
        "[CONNECTION]",
        "Joins a plant as the connection's role, and carries this station's spent serials and\n"
        "records into it. The status is 1 if they overlap or clash with another station's.\n"
        "For a member it changes the connection or the block.",
        CONNECTION_HELP, 0, 1};
    g_autofree gchar *database = NULL;
    g_autofree gchar *block = NULL;
    TmJoinRequest request = {0};
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_USER_OPTION,
        {"block", 0, 0, G_OPTION_ARG_FILENAME, &block,
         "How many serials of a counter to keep in hand (" G_STRINGIFY(TM_DEFAULT_BLOCK) ")", "N"},
        {"replace", 0, 0, G_OPTION_ARG_NONE, &request.replaces,
         "Take the place of the role's present station, as after a restore", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    request.connection = rest[0];
    if (tm_cli_read_uint64("--block", block, TM_MIN_BLOCK, TM_MAX_BLOCK, &request.block, &error))
        store = tm_cli_open_guarded_store(database,
                                          rest[0] != NULL ? TM_STORE_CREATE : TM_STORE_EXISTING,
                                          TM_RIGHT_MANAGE_PLANT, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    return tm_plant_join(store, &request, NULL, &error) ? show_outcome(store)
                                                        : tm_cli_back_out(store, error);
}

static TmExit
status(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Shows this station's leases, outbox and alarms, and the plant's stations. The status\n"
            "is 1 if there is an alarm, the station may not run, or the server cannot be reached."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(TmTable) stations = NULL;
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_store_is_in_plant(store))
        return show_outcome(store);
    stations = tm_plant_survey(store, NULL, &error);

    const TmExit outcome = show_outcome(store);

    if (stations == NULL)
        return tm_cli_fail(error);
    puts("");
    tm_cli_print_table(stations);
    return outcome;
}

static TmExit
synchronise(const gchar *const *args)
{
    static const TmUsage usage = {
        "[RECIPE]",
        "Empties the outbox, and takes the plant's recipes and alarms; a run does so by itself.\n"
        "With a recipe it also leases serials for it. The status is 1 if there is an alarm.",
        NULL, 0, 1};
    g_auto(TmOrderFlags) flags = {0};
    const GOptionEntry options[] = {TM_DATABASE_OPTION(&flags.database), TM_ORDER_OPTIONS(&flags),
                                    G_OPTION_ENTRY_NULL};
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmStore) store = NULL;
    g_autoptr(TmOrder) order = NULL;
    g_autoptr(GError) error = NULL;
    guint64 count = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    store = tm_cli_open_store(flags.database, TM_STORE_EXISTING, &error);
    if (store != NULL && rest[0] != NULL)
        order = tm_order_flags_load(&flags, rest[0], store, &report, &count, &error);
    if (error != NULL)
        return tm_cli_refuse(error);
    return tm_plant_sync(store, order, count, NULL, &error) ? show_outcome(store)
                                                            : tm_cli_give_up(error);
}

static TmExit
leave(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Empties the outbox, gives up the leases, and leaves the plant. The plant keeps this\n"
            "station's records, and its counters stay closed to the station."};
    g_autofree gchar *database = NULL;
    TmLeaveRequest request = {0};
    const GOptionEntry options[] = {
        TM_DATABASE_OPTION(&database),
        TM_USER_OPTION,
        {"force", 0, 0, G_OPTION_ARG_NONE, &request.is_forced,
         "Leave even if the server cannot be told", NULL},
        {"alone", 0, 0, G_OPTION_ARG_NONE, &request.takes_counters,
         "Go on with the plant's counters here; no other station may then use them", NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(TmStore) store = NULL;
    g_autoptr(GError) error = NULL;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    store = tm_cli_open_guarded_store(database, TM_STORE_EXISTING, TM_RIGHT_MANAGE_PLANT, &error);
    if (store == NULL)
        return tm_cli_refuse(error);
    if (!tm_plant_leave(store, request, NULL, &error))
        return tm_cli_give_up(error);
    puts("This station has left the plant.");
    if (request.takes_counters)
        tm_cli_message("warning: each counter goes on from where the plant stood when this station "
                       "last heard from it; mark any later serials with 'tagmill counter spend'");
    return TM_EXIT_DONE;
}

static TmExit
clashes(const gchar *const *args)
{
    static const TmUsage usage = {
        "",
        "Lists each tag of the plant that shares its identity with another. The status is 1 if\n"
        "there is one."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_open(args, &usage, &rest);
    g_autoptr(GError) error = NULL;
    g_autoptr(TmTable) table = store != NULL ? tm_plant_list_clashes(store, NULL, &error) : NULL;

    if (table == NULL)
        return store != NULL ? tm_cli_give_up(error) : TM_EXIT_BAD_INPUT;
    tm_cli_print_table(table);
    if (table->rows->len == 0)
        tm_cli_message("the plant knows of no identity on two tags");
    return table->rows->len == 0 ? TM_EXIT_DONE : TM_EXIT_STOPPED;
}

static TmExit
acknowledge(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Marks this station's alarms as dealt with, so that their batches may go on."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_MANAGE_PLANT, &rest);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) alarms = store != NULL ? tm_store_list_alarms(store, &error) : NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    if (alarms == NULL || !tm_store_acknowledge_alarms(store, alarms, &error))
        return tm_cli_give_up(error);
    for (guint i = 0; i < alarms->len; i++)
        printf("Acknowledged: %s\n", ((const TmAlarm *)g_ptr_array_index(alarms, i))->text);
    if (alarms->len == 0)
        tm_cli_message("there is no alarm");
    return TM_EXIT_DONE;
}

static TmExit
trust(const gchar *const *args)
{
    static const TmUsage usage = {
        "", "Lets the station use the leases that it took before the machine restarted, while the\n"
            "server is gone. Do so only if its disk was neither restored nor cloned."};
    g_auto(GStrv) rest = NULL;
    g_autoptr(TmStore) store = tm_cli_parse_and_sign_in(args, &usage, TM_RIGHT_MANAGE_PLANT, &rest);
    g_autoptr(GError) error = NULL;

    if (store == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_store_trust_leases(store, &error))
        return tm_cli_give_up(error);
    puts("The leases are in use again.");
    return TM_EXIT_DONE;
}

static TmExit
recover(const gchar *const *args)
{
    static const TmUsage usage = {"CONNECTION [--skip N]",
                                  "For the database's owner, after a restore: the plant gives no "
                                  "serials until every station\n"
                                  "has reported its leases. With --skip it stops waiting, and "
                                  "every counter skips N serials;\n"
                                  "choose N above all that can have been leased since the backup.",
                                  CONNECTION_HELP, 1, 1};
    g_autofree gchar *text = NULL;
    const GOptionEntry options[] = {
        {"skip", 0, 0, G_OPTION_ARG_FILENAME, &text, "How many serials every counter skips", "N"},
        G_OPTION_ENTRY_NULL,
    };
    g_auto(GStrv) rest = tm_cli_parse(args, &usage, options);
    g_autoptr(GError) error = NULL;
    guint64 skip = 0;

    if (rest == NULL)
        return TM_EXIT_BAD_INPUT;
    if (!tm_cli_read_uint64("--skip", text, 0, TM_LEDGER_MAX_SKIP, &skip, &error))
        return tm_cli_refuse(error);
    if (!(text != NULL ? tm_plant_end_recovery(rest[0], skip, NULL, &error)
                       : tm_plant_begin_recovery(rest[0], NULL, &error)))
        return tm_cli_give_up(error);
    puts(text != NULL ? "The plant gives serials again."
                      : "The plant gives no serials until every station has reported.");
    return TM_EXIT_DONE;
}

TmExit
tm_cli_plant(const gchar *const *args)
{
    static const TmCommand commands[] = {
        {"init", "Set a PostgreSQL database up as a plant, and admit stations", init},
        {"join", "Make this station a member", join},
        {"status", "Show leases, the outbox, alarms and the other stations", status},
        {"sync", "Send what is waiting, and take the plant's news", synchronise},
        {"leave", "Leave the plant", leave},
        {"clashes", "List the tags that share an identity", clashes},
        {"acknowledge", "Mark this station's alarms as dealt with", acknowledge},
        {"trust", "Use the leases from before a restart", trust},
        {"recover", "Put a restored server back into use", recover},
        {NULL},
    };

    return tm_cli_dispatch(args, commands);
}
