/* `tagmill readers` and `tagmill reader`, and the rights of `line` and `tag`, on emulators only. */
#include <fcntl.h>
#include <libserialport.h>
#include <sys/file.h>
#include <unistd.h>

#include "cli/print-table.h"
#include "reader/control.h"
#include "station/ports.h"
#include "store/query.h"
#include "store/users.h"
#include "support/program.h"
#include "support/rig.h"
#include "support/support.h"

#define SIM "sim:dotr900?timing=none"
#define MISSING "dotr900:./no-such-port"

/* These stand in for libserialport's own, so that the computer's ports are never listed. */
struct sp_port {
    const gchar *name;
    gint vendor;
    gint product;
};

static struct sp_port listed[3];

enum sp_return
sp_list_ports(struct sp_port ***list_ptr)
{
    *list_ptr = g_new0(struct sp_port *, G_N_ELEMENTS(listed) + 1);
    for (gsize i = 0; i < G_N_ELEMENTS(listed); i++)
        (*list_ptr)[i] = &listed[i];
    return SP_OK;
}

void
sp_free_port_list(struct sp_port **ports)
{
    g_free(ports);
}

char *
sp_get_port_name(const struct sp_port *port)
{
    return (char *)port->name;
}

char *
sp_get_port_description(const struct sp_port *port)
{
    return NULL;
}

enum sp_return
sp_get_port_usb_vid_pid(const struct sp_port *port, int *usb_vid, int *usb_pid)
{
    *usb_vid = port->vendor;
    *usb_pid = port->product;
    return port->vendor != 0 ? SP_OK : SP_ERR_ARG;
}

/* An emulator on a pseudo-terminal. */
typedef struct {
    TmSimServer *server;
    gchar *path;
    gchar *address;
} Device;

static Device
device_new(const gchar *family)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new(family, "");
    Device device = {tm_sim_server_new(emulator)};

    device.path = tm_sim_server_open_pty(device.server, NULL);
    device.address = g_strconcat(family, ":", device.path, NULL);
    return device;
}

static void
clear_device(Device *device)
{
    tm_sim_server_unref(device->server);
    g_free(device->path);
    g_free(device->address);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Device, clear_device)

static guint64
count_exchanges(const Device *device)
{
    const guint64 count = tm_emulator_get_exchanges(tm_sim_server_lock(device->server));

    tm_sim_server_unlock(device->server);
    return count;
}

/* That the command ends with `status`, and says `part` on the stream that goes with it. */
static void
assert_says(const gchar *const *args, gint status, const gchar *part)
{
    g_autoptr(TmTestRun) run = tm_test_run(args, NULL);

    tm_assert_status(run, status);
    tm_assert_contains(status == 0 ? run->out : run->err, part);
}

static void
test_usb_ids_decide(void)
{
    g_auto(Device) known = device_new("dotr900");
    g_auto(Device) unknown = device_new("nur");
    g_autoptr(GPtrArray) ports = NULL;
    guint n_found = 0;

    listed[0] = (struct sp_port){unknown.path, 0x8086, 0xFEEC};
    listed[1] = (struct sp_port){known.path, 0x8086, 0xFEED};
    listed[2] = (struct sp_port){"./built-in"};
    ports = tm_ports_list(NULL);
    g_assert_cmpuint(ports->len, ==, 3);
    for (guint i = 0; i < ports->len; i++) {
        const TmPort *port = g_ptr_array_index(ports, i);
        TmPortReader found;

        g_assert_cmpint(tm_port_suggests(port, NULL), ==, g_str_equal(port->path, known.path));
        if (!tm_port_identify(port, NULL, FALSE, 0, &found, NULL))
            continue;
        g_assert_cmpstr(found.info.model, ==, "DOTR-900");
        n_found++;
    }
    g_assert_cmpuint(n_found, ==, 1);
    g_assert_cmpuint(count_exchanges(&unknown), ==, 0);
}

static void
test_named_ports(void)
{
    g_auto(Device) nur = device_new("nur");
    g_auto(Device) hf = device_new("metratec-hf");
    g_auto(Device) dotr = device_new("dotr900");
    g_autoptr(TmTestRun) run = tm_test_run(TM_ARGS("readers", nur.path, hf.path), NULL);
    g_autofree gchar *row = g_strconcat(hf.address, "\tQuasarMX\t3.12\t", NULL);

    tm_assert_status(run, 0);
    tm_assert_contains(run->out, nur.address);
    tm_assert_contains(run->out, row);
    assert_says(TM_ARGS("readers", "--family=dotr900", "--baud=9600", dotr.path), 0, "?baud=9600");
    assert_says(TM_ARGS("readers", "--family=dotr", dotr.path), 2, "dotr900");
    assert_says(TM_ARGS("readers", "--baud=fast", dotr.path), 2, "--baud");
}

static void
test_port_faults(void)
{
    g_auto(Device) held = device_new("nur");
    g_auto(Device) other = device_new("nur");
    g_autofree gchar *file = tm_test_write("file", "");
    const gint fd = open(held.path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    g_autoptr(TmTestRun) run = NULL;

    g_assert_cmpint(flock(fd, LOCK_EX), ==, 0);
    run = tm_test_run(TM_ARGS("readers", "--family=dotr900", "gone", file, held.path, other.path),
                      NULL);
    close(fd);
    tm_assert_status(run, 1);
    tm_assert_contains(run->out, "no such port");
    tm_assert_contains(run->out, "not a serial port");
    tm_assert_contains(run->out, "in use by");
    tm_assert_contains(run->out, "no reader answered");
    assert_says(TM_ARGS("reader", "metratec-uhf:./no-such-port", "info"), 2, "region");
    assert_says(TM_ARGS("reader", MISSING, "info"), 1, "no such port");
}

static void
test_settings(void)
{
    g_auto(Device) device = device_new("dotr900");
    g_autoptr(TmTestRun) set =
        tm_test_run(TM_ARGS("reader", device.address, "set", "power=21", "tx-off=40"), NULL);

    tm_assert_status(set, 0);
    tm_assert_contains(set->err, "only until the reader restarts");
    tm_assert_contains(set->err, "power=21&tx-off=40");
    assert_says(TM_ARGS("reader", device.address, "get", "tx-off", "power"), 0, "40\n21\n");
    assert_says(TM_ARGS("reader", device.address, "get"), 0,
                "power\t21\tdBm\t10 to 30 dBm\tTransmit power\nmax-power\t30\tdBm\tread only\t");
    assert_says(TM_ARGS("reader", device.address, "set", "q=2", "region=9"), 1, "were set: q=2");
    assert_says(TM_ARGS("reader", device.address, "info"), 0, "can\trssi, beep, trigger\n");
}

static void
test_every_family_lists(void)
{
    for (const TmFamily *family = tm_families; family->name != NULL; family++) {
        g_autofree gchar *address = g_strconcat("sim:", family->name, "?timing=none", NULL);

        assert_says(TM_ARGS("reader", address, "get"), 0, "setting\tvalue");
    }
}

static void
test_bad_input_sends_nothing(void)
{
    static const struct {
        const gchar *args[3];
        const gchar *message;
    } cases[] = {
        {{"gte"}, "'get'"},
        {{"info", "more"}, "unexpected"},
        {{"get", "power", "powr"}, "'power'"},
        {{"set"}, "NAME=VALUE"},
        {{"set", "power"}, "NAME=VALUE"},
        {{"set", "q=2", "power=99"}, "power: "},
        {{"set", "battery=5"}, "only be read"},
        {{"do", "bep"}, "'beep'"},
        {{"do", "beep", "sound=loud"}, "sound: "},
        {{"do", "use-channel", "channel=1"}, "use=VALUE"},
        {{"console", "ver", "ver\r\nbr.off"}, "one line"},
        {{"info", "--trace=no/such/folder"}, "trace"},
    };
    g_auto(Device) device = device_new("dotr900");

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_says(
            TM_ARGS("reader", device.address, cases[i].args[0], cases[i].args[1], cases[i].args[2]),
            2, cases[i].message);
    g_assert_cmpuint(count_exchanges(&device), ==, 0);
}

static void
test_actions(void)
{
    assert_says(TM_ARGS("reader", MISSING, "do"), 0, "\tsound\tpass or fail\tpass\tWhich sound\n");
    assert_says(
        TM_ARGS("reader", "sim:metratec-hf", "do", "request", "id=E004010812345678", "command=22"),
        2, "--allow-permanent");
    assert_says(TM_ARGS("reader", "sim:metratec-hf", "do", "request", "id=E004010812345678",
                        "command=22", "--allow-permanent"),
                1, "request: ");
    assert_says(TM_ARGS("reader", SIM, "do", "stored-tags", "count=1"), 0,
                "3400\t300833B2DDD9014000000000\tgood\t1\t");
}

static void
test_console_and_trace(void)
{
    g_autoptr(TmTestRun) piped = tm_test_run(TM_ARGS("reader", SIM, "console", "--trace=wire"),
                                             "maxp\r\n\nwhat\nkill,0xACDCABBA,1,0,50");
    g_autoptr(TmTestRun) bad = tm_test_run(TM_ARGS("reader", SIM, "console"), "maxp\n\x1B\nver\n");
    g_autofree gchar *path = tm_test_path("wire");
    g_autofree gchar *trace = tm_test_read(path);

    tm_assert_status(piped, 0);
    g_assert_true(g_str_has_prefix(piped->out, "ok,30\n^what\nok\nerr_tag=0,e="));
    tm_assert_contains(trace, "> 6D6178700D0A");
    g_assert_null(strstr(trace, "4143444341424241"));
    tm_assert_status(bad, 1);
    g_assert_cmpstr(bad->out, ==, "ok,30\n");
    tm_assert_contains(bad->err, "line 2: ");
    assert_says(TM_ARGS("reader", SIM, "console", "maxp", "ccap"), 0, "ok,30\nok,15\n");
}

static void
test_address_options(void)
{
    static const gchar *const cases[][3] = {
        {"nur:/dev/x", "7", "nur:/dev/x?q=7"},
        {"nur:/dev/x?", "7", "nur:/dev/x?q=7"},
        {"nur:/dev/x?qq=1&power=9", "a b&c", "nur:/dev/x?qq=1&power=9&q=a%20b%26c"},
        {"nur:/dev/x?q=1&power=9&&q=2", "7", "nur:/dev/x?q=7&power=9"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *address = tm_address_set_option(cases[i][0], "q", cases[i][1]);

        g_assert_cmpstr(address, ==, cases[i][2]);
    }
}

static void
assert_user_gets(const gchar *name, const gchar *const *args, gint status, const gchar *part)
{
    g_autofree gchar *user = g_strconcat("TAGMILL_USER=", name, NULL);
    g_autoptr(GSubprocess) process = tm_test_spawn(args, TM_ARGS(user, "TAGMILL_PIN=2580"));
    g_autoptr(TmTestRun) run = tm_test_finish(process, NULL);

    tm_assert_status(run, status);
    tm_assert_contains(status == 0 ? run->out : run->err, part);
}

static void
test_rights(void)
{
    g_auto(Device) device = device_new("dotr900");
    const gchar *at = device.address;
    g_autofree gchar *path = tm_test_path(".local/share/tagmill/station.db");
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_CREATE, NULL);
    TmUser supervisor;

    g_assert_true(tm_store_add_user(store, "Supervisor 1", TM_ROLE_SUPERVISOR, "2580", NULL));
    g_assert_true(tm_store_sign_in(store, "Supervisor 1", "2580", &supervisor, NULL));
    g_assert_true(tm_store_add_user(store, "Engineer 1", TM_ROLE_ENGINEER, "2580", NULL));

    assert_says(TM_ARGS("reader", at, "set", "power=21"), 2, "sign in first, with --user");
    assert_says(TM_ARGS("reader", at, "do", "beep"), 2, "needs a supervisor or an engineer");
    assert_says(TM_ARGS("line", "set", "pass-output=1"), 2, "needs a supervisor or an engineer");
    assert_user_gets("Engineer 1", TM_ARGS("reader", at, "console", "maxp"), 2,
                     "needs a supervisor");
    g_assert_cmpuint(count_exchanges(&device), ==, 0);
    assert_says(TM_ARGS("line", "sweep", at), 2, "needs a supervisor or an engineer");
    assert_says(TM_ARGS("tag", at, "write", "--epc=AAAA0001"), 2, "sign in first");
    assert_says(TM_ARGS("tag", at, "read"), 0, "not on record");

    assert_user_gets("Engineer 1", TM_ARGS("line", "set", "pass-output=1"), 0, "pass-output\t1");
    assert_user_gets("Engineer 1", TM_ARGS("tag", at, "write", "--epc=AAAA0001"), 0, "good");
    assert_user_gets("Engineer 1", TM_ARGS("tag", at, "write", "--epc=BBBB0001", "--rework"), 2,
                     "reworking or voiding a tag needs a supervisor");
    assert_user_gets("Supervisor 1", TM_ARGS("reader", at, "console", "kill,0xACDCABBA,1,0,50"), 0,
                     "ok");

    g_auto(TmQuery) query = tm_query(
        store, "SELECT operator || ': ' || detail FROM audit WHERE action = 'reader-console'");

    g_assert_true(tm_query_next(&query));
    tm_assert_contains(tm_take_text(&query),
                       "Supervisor 1: a command that starts with 'kill', through");
    g_assert_false(tm_query_next(&query));
}

static void
test_table(void)
{
    g_autoptr(TmTable) table = tm_table_new("name\tnone\tpower (dBm)\tnote");
    g_autofree gchar *lined_up = NULL;
    g_autofree gchar *separated = NULL;

    tm_table_add(table, "東京港\t\t7\tone\x1B[m");
    tm_table_add(table, "b\t\t-12");
    lined_up = tm_cli_format_table(table, TRUE);
    separated = tm_cli_format_table(table, FALSE);
    g_assert_cmpstr(lined_up, ==,
                    "name    power (dBm)  note\n"
                    "東京港            7  one [m\n"
                    "b               -12\n");
    g_assert_cmpstr(separated, ==,
                    "name\tnone\tpower (dBm)\tnote\n東京港\t\t7\tone [m\nb\t\t-12\t\n");
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/readers/usb-ids-decide", test_usb_ids_decide);
    g_test_add_func("/readers/named-ports", test_named_ports);
    g_test_add_func("/readers/port-faults", test_port_faults);
    g_test_add_func("/reader/settings", test_settings);
    g_test_add_func("/reader/every-family-lists", test_every_family_lists);
    g_test_add_func("/reader/bad-input-sends-nothing", test_bad_input_sends_nothing);
    g_test_add_func("/reader/actions", test_actions);
    g_test_add_func("/reader/console-and-trace", test_console_and_trace);
    g_test_add_func("/reader/address-options", test_address_options);
    g_test_add_func("/reader/rights", test_rights);
    g_test_add_func("/table", test_table);
    return g_test_run();
}
