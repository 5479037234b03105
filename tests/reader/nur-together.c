/* The driver with the emulator, for what takes more than a few exchanges. */
#include "reader/nur-wire.h"

#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"

#define EAS TM_FEATURE_BIT(TM_FEATURE_EAS)
#define READ_PROTECT TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT)
#define SHORT_RANGE TM_FEATURE_BIT(TM_FEATURE_SHORT_RANGE)
#define PUBLIC TM_FEATURE_BIT(TM_FEATURE_PUBLIC)

/* A serial line to an emulator: nothing gets through while their baud rates differ. */
G_DECLARE_FINAL_TYPE(TmTestUart, tm_test_uart, TM, TEST_UART, TmLink)

struct _TmTestUart {
    TmLink parent;
    TmEmulator *emulator;
    guint baud;
    gint ends[2];
};

G_DEFINE_FINAL_TYPE(TmTestUart, tm_test_uart, TM_TYPE_LINK)

static gint
tm_test_uart_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    gint *ends = TM_TEST_UART(link)->ends;

    g_assert_cmpint(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends), ==, 0);
    return ends[0];
}

static void
tm_test_uart_close(TmLink *link)
{
    close(TM_TEST_UART(link)->ends[0]);
    close(TM_TEST_UART(link)->ends[1]);
}

static gssize
tm_test_uart_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    TmTestUart *self = TM_TEST_UART(link);
    g_autoptr(GByteArray) reply = NULL;

    if (self->baud == tm_emulator_get_baud(self->emulator))
        reply = tm_test_talk(self->emulator, data, length);
    if (reply != NULL && reply->len > 0)
        g_assert_cmpint(write(self->ends[1], reply->data, reply->len), ==, reply->len);
    return (gssize)length;
}

static gboolean
tm_test_uart_set_baud(TmLink *link, guint baud, GError **error)
{
    TM_TEST_UART(link)->baud = baud;
    return TRUE;
}

static void
tm_test_uart_class_init(TmTestUartClass *klass)
{
    TM_LINK_CLASS(klass)->open = tm_test_uart_open;
    TM_LINK_CLASS(klass)->close = tm_test_uart_close;
    TM_LINK_CLASS(klass)->write = tm_test_uart_write;
    TM_LINK_CLASS(klass)->set_baud = tm_test_uart_set_baud;
}

static void
tm_test_uart_init(TmTestUart *self)
{
    self->baud = 115200;
}

static TmReader *
connect_fast(TmEmulator *emulator)
{
    static const gchar *const options[] = {"timeout=10", "line-rate=1500000", NULL};
    g_autoptr(TmTestUart) uart = g_object_new(tm_test_uart_get_type(), NULL);
    TmReader *reader = tm_reader_new(tm_family_find("nur", NULL), TM_LINK(uart), options, NULL);

    uart->emulator = emulator;
    assert_works(tm_reader_connect(reader, NULL, &error));
    g_assert_cmpuint(tm_emulator_get_baud(emulator), ==, 1500000);
    return reader;
}

static void
test_line_rate(void)
{
    g_autoptr(TmEmulator) emulator = nur_emulator_new("");
    g_autoptr(TmReader) reader = connect_fast(emulator);
    g_autoptr(TmReader) successor = NULL;

    /* Its boot notification goes out at the old rate, and is lost. */
    tm_emulator_restart(emulator);
    tm_emulator_set_host(emulator, TRUE);
    assert_fails(tm_reader_get_setting(reader, "q", &error), TM_READER_ERROR,
                 TM_READER_ERROR_RESET);
    assert_works(tm_reader_connect(reader, NULL, &error));
    g_assert_cmpuint(tm_emulator_get_baud(emulator), ==, 1500000);
    assert_action(reader, "restart", "");
    g_assert_cmpuint(tm_emulator_get_baud(emulator), ==, 1500000);

    /* A host that dies leaves the rate raised. */
    tm_link_close(tm_reader_get_link(reader));
    successor = connect_fast(emulator);
    tm_reader_disconnect(successor);
    g_assert_cmpuint(tm_emulator_get_baud(emulator), ==, 115200);
}

static void
move_to(TmEndpoint *endpoint, guint index)
{
    tm_sim_line_move_to(tm_emulator_get_line(tm_sim_server_lock(endpoint->server)), index);
    tm_sim_server_unlock(endpoint->server);
}

static void
test_hop_table_outlives_a_restart(void)
{
    g_autoptr(TmEndpoint) endpoint =
        tm_test_connect("sim:nur", "hop-table=channels=865700;tari=12.5&region=custom");
    g_autoptr(TmTable) table = NULL;

    tm_emulator_restart(tm_sim_server_lock(endpoint->server));
    tm_sim_server_unlock(endpoint->server);
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    table = tm_reader_do(endpoint->reader, "hop-table", NULL, NULL);
    g_assert_cmpuint(table->rows->len, ==, 7);
    g_assert_cmpstr(((GStrv)g_ptr_array_index(table->rows, 3))[1], ==, "12.5");
}

static void
test_left_in_a_mess(void)
{
    /* Data-only reads of user memory, a tag in the buffer, filters that hide every tag, and a
     * stream. */
    static const gchar *const commands[] = {"41 01 01 03 02000000 04", "31",
                                            "22 40600200 02 01 08 F6FF", "39 00"};
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", "chip=monza-4qt");
    const TmTagId id = tm_test_tag_id(endpoint, 1);
    g_autoptr(GArray) tags = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        g_autofree gchar *reply = tm_reader_console(endpoint->reader, commands[i], NULL);

        g_assert_true(g_str_has_prefix(reply + 2, " 00"));
    }
    move_to(endpoint, 1);
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    assert_works(tm_reader_inventory(endpoint->reader, 6, tags, &error));
    g_assert_cmpuint(tags->len, ==, 1);
    g_assert_true(tm_tag_id_equal(&g_array_index(tags, TmSighting, 0).id, &id));
}

static void
assert_features(TmReader *reader, const TmTarget *target, TmFeatures which, TmFeatures expected)
{
    TmFeatures on = 0;

    assert_works(tm_reader_get_features(reader, target, which, &on, &error));
    g_assert_cmphex(on, ==, expected);
}

static void
test_switches(void)
{
    static const struct {
        const gchar *options;
        TmFeatures plain;
        TmFeatures hiding;
        const gchar *disguise;
    } chips[] = {
        {"chip=ucode-g2im&access-password=11223344", EAS, READ_PROTECT, "000000000000000000000000"},
        {"chip=monza-4qt&access-password=11223344", SHORT_RANGE, PUBLIC, "E2801105"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(chips); i++) {
        g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", chips[i].options);
        TmReader *reader = endpoint->reader;
        const TmTarget target = {tm_test_tag_id(endpoint, 0), PASSWORD};
        const TmTarget stranger = {target.id, PASSWORD + 1};
        const TmFeatures both = chips[i].plain | chips[i].hiding;
        TmTarget hidden = target;
        TmFeatures on = 0;

        assert_features(reader, &target, both, 0);
        assert_works(tm_reader_set_features(reader, &target, chips[i].plain, both, &error));
        assert_features(reader, &target, both, chips[i].plain);
        assert_works(tm_reader_set_features(reader, &target, chips[i].hiding, both, &error));
        assert_features(reader, &target, both, both);
        assert_tag_fails(tm_reader_get_features(reader, &stranger, both, &on, &error));
        assert_fails(tm_reader_set_features(reader, &target, both, 0, &error), TM_TAG_ERROR,
                     TM_TAG_ERROR_SILENT);

        /* The next label has the same chip and password, and must not pass for the hidden tag. */
        move_to(endpoint, 1);
        assert_fails(tm_reader_get_features(reader, &target, both, &on, &error), TM_TAG_ERROR,
                     TM_TAG_ERROR_SILENT);
        move_to(endpoint, 0);
        g_assert_true(tm_tag_id_parse(chips[i].disguise, &hidden.id, NULL));
        assert_works(tm_reader_set_features(reader, &hidden, both, 0, &error));
        assert_features(reader, &target, both, 0);
    }
}

static void
test_enumeration_forgets(void)
{
    static const TmEnumeration enumeration = {{0x30}, 6, 80, 16, 1, 2};
    static const gchar *const piles[] = {"chip=monza-4qt&tags=64&in-field=64",
                                         "chip=monza-4qt&tags=65&in-field=65"};

    for (guint extra = 0; extra <= 1; extra++) {
        g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", piles[extra]);
        g_autoptr(GArray) written = g_array_new(FALSE, FALSE, sizeof(TmSighting));
        g_autoptr(JsonNode) dump = NULL;
        g_autofree gchar *last = NULL;

        assert_works(tm_reader_start_enumeration(endpoint->reader, &enumeration, &error));
        /* One tag too many, and it goes round again. */
        while (written->len < 64 + 2 * extra)
            assert_works(tm_reader_follow_enumeration(endpoint->reader, TM_NEVER, written, &error));
        assert_works(tm_reader_stop_enumeration(endpoint->reader, written, &error));
        g_assert_cmpint(written->len > 64, ==, (gint)extra);

        /* Every write was announced, to the last. */
        dump = tm_test_dump(endpoint);
        last = g_strdup_printf("30000000000000000000%04X", written->len);
        g_assert_cmpstr(
            tm_test_json_text(tm_test_json_tag(dump, (written->len - 1) % (64 + extra)), "epc"), ==,
            last);
    }
}

static void
test_service(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", "chip=monza-4qt&power=20");
    TmReader *reader = endpoint->reader;
    g_autofree gchar *regions = nur_do(reader, "regions", NULL);

    g_assert_true(g_str_has_prefix(regions, "eu Europe 865700 600 4 1500;north-america "));
    assert_action(
        reader, "set-up-pin pin=1 use=input store=on",
        "1 input 1 falling none;2 output 1;3 output 2;4 output 3;5 input 2 falling none;");
    assert_action(reader, "restart", "");
    g_assert_cmpuint(tm_reader_get_info(reader)->n_inputs, ==, 2);

    /* Too weak for the tag, until the common power is set again. */
    assert_action(reader, "antenna-power antenna=1 power=8", "");
    assert_action(reader, "antennas", "1 AUX0 8;2 AUX1;3 AUX2;4 AUX3;");
    assert_action(reader, "inventory", "");
    assert_works(tm_reader_set_setting(reader, "power", "27", &error));
    assert_works(tm_reader_set_setting(reader, "acknowledge", "on", &error));

    g_autofree gchar *stream = nur_do(reader, "inventory seconds=1 read-words=2", NULL);

    g_assert_true(g_str_has_prefix(stream, FACTORY_EPC " E2801105 1 -4"));
    assert_action(reader, "tune band=870", "870 -19.9;");
    assert_action(reader, "restore-tuning", "");
    assert_action(reader, "reflected-power", "reflected -10.3;");
}

static void
assert_link_is_let_go(TmEndpoint *endpoint)
{
    g_assert_false(tm_link_is_open(tm_reader_get_link(endpoint->reader)));
    assert_works(tm_reader_connect(endpoint->reader, NULL, &error));
    tm_sim_server_attach(endpoint->server, -1);
}

/* A dead link that stays open keeps its port's name, and spoils the next connect. */
static void
test_service_loses_the_link(void)
{
    g_autoptr(TmEndpoint) endpoint = tm_test_connect("sim:nur", "");
    TmReader *reader = endpoint->reader;

    tm_sim_server_attach(endpoint->server, -1);
    assert_fails(tm_reader_get_setting(reader, "q", &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
    assert_link_is_let_go(endpoint);
    assert_fails(tm_reader_set_setting(reader, "q", "1", &error), TM_LINK_ERROR,
                 TM_LINK_ERROR_LOST);
    assert_link_is_let_go(endpoint);
    assert_fails(tm_reader_do(reader, "pins", NULL, &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
    assert_link_is_let_go(endpoint);
    assert_fails(tm_reader_console(reader, "01", &error), TM_LINK_ERROR, TM_LINK_ERROR_LOST);
    assert_link_is_let_go(endpoint);
}

static void
test_console_trace_hides_passwords(void)
{
    g_autoptr(TmEndpoint) endpoint =
        tm_test_connect("sim:nur", "chip=monza-4qt&access-password=ACDCABBA");
    g_autofree gchar *path = tm_test_path("trace");
    g_autofree gchar *reply = NULL;
    g_autofree gchar *trace = NULL;

    tm_link_set_trace(tm_reader_get_link(endpoint->reader), tm_trace_new(path, NULL));
    reply = tm_reader_console(endpoint->reader, "33 01 BAABDCAC 06 00 02000000 02", NULL);
    g_assert_cmpstr(reply, ==, "33 00 ACDCABBA");
    trace = tm_test_read(path);
    tm_assert_contains(trace, "33XXXXXXXXXX");
    g_assert_null(strstr(trace, "ACDCABBA"));
}

void
add_nur_together_tests(void)
{
    g_test_add_func("/together/line-rate", test_line_rate);
    g_test_add_func("/together/hop-table", test_hop_table_outlives_a_restart);
    g_test_add_func("/together/left-in-a-mess", test_left_in_a_mess);
    g_test_add_func("/together/switches", test_switches);
    g_test_add_func("/together/enumeration-forgets", test_enumeration_forgets);
    g_test_add_func("/together/service", test_service);
    g_test_add_func("/together/service-loses-the-link", test_service_loses_the_link);
    g_test_add_func("/together/console-trace-hides-passwords", test_console_trace_hides_passwords);
}
