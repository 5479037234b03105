/* Links and addresses. Ports are ptys and listeners that the test has made. */
#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/fsuid.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"
#include "link/port-trouble.h"
#include "link/serial-link.h"
#include "support/rig.h"
#include "support/support.h"

static TmSimServer *
start_server(void)
{
    g_autoptr(TmEmulator) emulator = tm_test_emulator_new("nur", "");

    return tm_sim_server_new(emulator);
}

static void
assert_pings(TmLink *link)
{
    g_autoptr(GByteArray) ping = tm_test_hex("A5030000005901D1F1");
    g_autoptr(GByteArray) reply = g_byte_array_new();

    g_assert_true(tm_link_write(link, ping->data, ping->len, &(const TmSpan){7, 2}, 1, NULL));
    while (reply->len < 12)
        g_assert_true(tm_link_read(link, reply, tm_deadline_in(20000), NULL, NULL));
    tm_assert_hex(reply->data, reply->len, "A5060000005C01004F4B2916");
}

static void
test_port_is_exclusive(void)
{
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *path = tm_sim_server_open_pty(server, NULL);
    g_autoptr(TmLink) first = tm_link_new_for_port(path, 115200);
    g_autoptr(TmLink) second = tm_link_new_for_port(path, 115200);
    g_autoptr(GError) error = NULL;

    g_assert_true(tm_link_open(first, NULL, NULL));
    g_assert_false(tm_link_open(second, NULL, &error));
    tm_assert_refused(error, "it is in use by");
    assert_pings(first);
    tm_link_close(first);
    g_assert_true(tm_link_open(second, NULL, NULL));
    assert_pings(second);
}

/* Whether the kernel refuses the terminal to programs that ask for no lock. It never refuses root,
 * so the flag itself is read. */
static gboolean
refuses_others(gint fd)
{
    gint flag = 0;

    g_assert_cmpint(ioctl(fd, TIOCGEXCL, &flag), ==, 0);
    return flag != 0;
}

static void
test_port_refuses_others(void)
{
    g_autofree gchar *log = tm_test_path("modem-lines-were-used");
    g_autoptr(TmLink) link = NULL;
    const gint master = posix_openpt(O_RDWR | O_NOCTTY);
    gint fd = -1;

    g_assert_cmpint(unlockpt(master), ==, 0);
    fd = open(ptsname(master), O_RDWR | O_NOCTTY | O_CLOEXEC);
    link = tm_link_new_for_port(ptsname(master), 115200);

    /* A pseudo-terminal would keep the flag after a crash. */
    g_assert_true(tm_link_open(link, NULL, NULL));
    g_assert_false(refuses_others(fd));
    tm_link_close(link);

    g_setenv("TM_TEST_PORT_LOG", log, TRUE);
    g_assert_true(tm_link_open(link, NULL, NULL));
    g_assert_true(refuses_others(fd));
    tm_link_close(link);
    g_assert_false(refuses_others(fd));
    g_unsetenv("TM_TEST_PORT_LOG");
    close(fd);
    close(master);
}

static void
test_unplugged_port_is_lost(void)
{
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *path = tm_sim_server_open_pty(server, NULL);
    g_autoptr(TmLink) link = tm_link_new_for_port(path, 115200);
    g_autoptr(GByteArray) input = g_byte_array_new();
    g_autoptr(GError) quiet = NULL;
    g_autoptr(GError) gone = NULL;

    g_assert_true(tm_link_open(link, NULL, NULL));
    g_assert_false(tm_link_read(link, input, tm_deadline_in(1), NULL, &quiet));
    g_assert_error(quiet, TM_LINK_ERROR, TM_LINK_ERROR_TIMED_OUT);
    g_clear_pointer(&server, tm_sim_server_unref);
    g_assert_false(tm_link_read(link, input, TM_NEVER, NULL, &gone));
    g_assert_error(gone, TM_LINK_ERROR, TM_LINK_ERROR_LOST);
}

static void
test_port_returns_under_another_name(void)
{
    g_autoptr(TmSimServer) before = start_server();
    g_autoptr(TmSimServer) after = start_server();
    g_autofree gchar *old_path = tm_sim_server_open_pty(before, NULL);
    g_autofree gchar *new_path = tm_sim_server_open_pty(after, NULL);
    g_autofree gchar *name = tm_test_path("usb-reader-if00");
    g_autofree gchar *names = g_path_get_dirname(name);
    g_autoptr(TmLink) link = tm_serial_link_new(old_path, 115200, names);

    g_assert_cmpint(symlink(old_path, name), ==, 0);
    g_assert_true(tm_link_open(link, NULL, NULL));
    tm_link_close(link);

    /* Whatever now has its old name is another device. */
    g_assert_cmpint(unlink(name), ==, 0);
    g_assert_false(tm_link_open(link, NULL, NULL));
    g_clear_pointer(&before, tm_sim_server_unref);
    g_assert_cmpint(symlink(new_path, name), ==, 0);
    g_assert_true(tm_link_open(link, NULL, NULL));
    assert_pings(link);
}

static void
test_denied_port_names_its_group(void)
{
    const guint nobody = 65534;
    const guint dialout = 20;
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *path = tm_sim_server_open_pty(server, NULL);
    g_autoptr(TmLink) link = tm_link_new_for_port(path, 115200);
    g_autoptr(GError) error = NULL;

    g_assert_cmpint(chown(path, geteuid(), geteuid() == 0 ? dialout : getegid()), ==, 0);
    g_assert_cmpint(g_chmod(path, 0060), ==, 0);
    /* Root is refused nothing. For any other account this call does nothing. */
    setfsuid(nobody);
    tm_link_open(link, NULL, &error);
    setfsuid(geteuid());
    tm_assert_refused(error, "permission denied: it belongs to the group ");
    tm_assert_refused(error, "sudo usermod -aG ");
}

static void
test_grabbed_port_names_its_holder(void)
{
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *path = tm_sim_server_open_pty(server, NULL);
    g_autofree gchar *program = tm_test_path("ModemManager");
    g_autoptr(TmLink) link = tm_link_new_for_port(path, 115200);
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE);
    g_autoptr(GSubprocess) holder = NULL;
    g_autoptr(GError) error = NULL;
    const gint fd = open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
    gchar echo = 0;

    g_assert_cmpint(flock(fd, LOCK_EX), ==, 0);
    g_assert_cmpint(symlink("/bin/cat", program), ==, 0);
    g_subprocess_launcher_take_fd(launcher, fd, 3);
    holder = g_subprocess_launcher_spawn(launcher, NULL, program, NULL);
    g_output_stream_write(g_subprocess_get_stdin_pipe(holder), "!", 1, NULL, NULL);
    g_assert_cmpint(g_input_stream_read(g_subprocess_get_stdout_pipe(holder), &echo, 1, NULL, NULL),
                    ==, 1);

    tm_link_open(link, NULL, &error);
    g_output_stream_close(g_subprocess_get_stdin_pipe(holder), NULL, NULL);
    g_assert_true(g_subprocess_wait_check(holder, NULL, NULL));
    tm_assert_refused(error, "it is in use by ModemManager (process ");
    tm_assert_refused(error, "udev rules");
}

/* Like screen or socat, this program holds a port and has a pseudo-terminal of its own. */
static void
test_holder_with_a_pty_is_named(void)
{
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *pty = tm_sim_server_open_pty(server, NULL);
    g_autofree gchar *port = tm_test_write("ttyUSB0", "");
    g_autofree gchar *process = g_strdup_printf("(process %d); close that program", getpid());
    g_autoptr(GError) error = NULL;
    const gint fd = open(port, O_RDONLY | O_CLOEXEC);

    g_assert_nonnull(pty);
    tm_port_explain(port, EBUSY, &error);
    close(fd);
    tm_assert_refused(error, process);
}

static void
test_tcp_and_trace(void)
{
    g_autoptr(TmSimServer) server = start_server();
    g_autofree gchar *place = tm_sim_server_listen(server, "127.0.0.1:0", NULL);
    g_autofree gchar *text = g_strconcat("nur:", place, NULL);
    g_autoptr(TmAddress) address = tm_address_parse(text, NULL);
    g_autoptr(TmLink) link = tm_address_new_link(address);
    g_autofree gchar *path = tm_test_path("trace");
    g_autofree gchar *trace = NULL;
    g_autoptr(GError) error = NULL;

    tm_link_set_trace(link, tm_trace_new(path, NULL));
    g_assert_false(g_file_test(path, G_FILE_TEST_EXISTS));
    g_assert_true(tm_link_open(link, NULL, NULL));
    assert_pings(link);
    trace = tm_test_read(path);
    tm_assert_contains(trace, " > A5030000005901XXXX\n");
    tm_assert_contains(trace, " < A5060000005C01004F4B2916\n");

    tm_link_close(link);
    g_clear_pointer(&server, tm_sim_server_unref);
    g_assert_false(tm_link_open(link, NULL, &error));
    tm_assert_refused(error, "no reader at 127.0.0.1 port");
}

static void
test_addresses(void)
{
    static const struct {
        const gchar *text;
        const gchar *place;
        TmAddressKind kind;
        guint number; /* the TCP port, or the baud rate */
    } good[] = {
        {"nur:/dev/ttyUSB0?baud=230400", "/dev/ttyUSB0", TM_ADDRESS_PORT, 230400},
        {" NUR:///dev/ttyACM0 ", "/dev/ttyACM0", TM_ADDRESS_PORT, 115200},
        {"nur://192.0.2.7", "192.0.2.7", TM_ADDRESS_TCP, 4333},
        {"metratec-uhf://192.0.2.7/?region=eu", "192.0.2.7", TM_ADDRESS_TCP, 10001},
        {"nur://[2001:db8::1]:99", "2001:db8::1", TM_ADDRESS_TCP, 99},
    };
    static const gchar *const bad[][2] = {
        {"", "expected FAMILY:"},
        {"/dev/ttyUSB0", "expected FAMILY:"},
        {"nurr:/dev/x", "'nurr' is not nur"},
        {"nur:192.0.2.7", "nur://192.0.2.7"},
        {"nur://192.0.2.7:70000", "is not HOST or HOST:PORT"},
        {"dotr900://192.0.2.7", "needs a TCP port"},
        {"nur:/dev/x?baud=fast", "baud: 'fast'"},
        {"sim:nur?chip=r%ad", "'chip=r%ad' is not UTF-8"},
        {"nu\xFF:/dev/x", "address 'nu\uFFFD:"},
        {"nur:/dev/x?power", "'power' is not NAME=VALUE"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(good); i++) {
        g_autoptr(TmAddress) address = tm_address_parse(good[i].text, NULL);

        g_assert_cmpint(address->kind, ==, good[i].kind);
        g_assert_cmpstr(address->place, ==, good[i].place);
        g_assert_cmpuint(address->kind == TM_ADDRESS_TCP ? address->tcp_port : address->baud, ==,
                         good[i].number);
    }
    for (gsize i = 0; i < G_N_ELEMENTS(bad); i++) {
        g_autoptr(GError) error = NULL;

        g_assert_null(tm_address_parse(bad[i][0], &error));
        tm_assert_refused(error, bad[i][1]);
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/port/is-exclusive", test_port_is_exclusive);
    g_test_add_func("/port/refuses-others", test_port_refuses_others);
    g_test_add_func("/port/unplugged-is-lost", test_unplugged_port_is_lost);
    g_test_add_func("/port/returns-under-another-name", test_port_returns_under_another_name);
    g_test_add_func("/port/denied", test_denied_port_names_its_group);
    g_test_add_func("/port/grabbed", test_grabbed_port_names_its_holder);
    g_test_add_func("/port/holder-with-a-pty", test_holder_with_a_pty_is_named);
    g_test_add_func("/tcp/with-trace", test_tcp_and_trace);
    g_test_add_func("/address/forms", test_addresses);
    return g_test_run();
}
