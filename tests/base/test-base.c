#include "base/bits.h"
#include "base/bytes.h"
#include "base/clock.h"
#include "base/crc.h"
#include "base/error.h"
#include "base/file.h"
#include "base/parse.h"
#include "support/support.h"

static void
test_hex_as_pasted(void)
{
    g_autoptr(GByteArray) bytes = tm_test_hex("0x30 36-44:33\u00A00XaB");
    g_autoptr(GError) odd = NULL;
    g_autoptr(GError) letter = NULL;
    guint8 two[2];

    tm_assert_hex(bytes->data, bytes->len, "30364433AB");
    g_assert_null(tm_hex_parse("ABC", &odd));
    tm_assert_refused(odd, "an odd number of hex digits (3)");
    g_assert_null(tm_hex_parse("30Ö1", &letter));
    tm_assert_refused(letter, "'Ö'");
    g_assert_true(tm_hex_decode("a1B2,", two, 2));
    tm_assert_hex(two, 2, "A1B2");
    g_assert_false(tm_hex_decode("A1B", two, 2));
    g_assert_false(tm_hex_decode("A1B2C", two, 2));
}

static void
test_bits(void)
{
    guint8 data[10] = {0xFF, 0xFF};

    tm_bits_put(data, 3, 64, G_GUINT64_CONSTANT(0x0123456789ABCDEF));
    tm_assert_hex(data, sizeof data, "E02468ACF13579BDE000");
    g_assert_cmphex(tm_bits_get(data, 3, 64), ==, G_GUINT64_CONSTANT(0x0123456789ABCDEF));
    g_assert_true(tm_bits_match(data, 4, (const guint8[]){0x02, 0x4F}, 12));
    g_assert_false(tm_bits_match(data, 4, (const guint8[]){0x02, 0x4F}, 13));
}

static void
test_cursor_stops_at_the_end(void)
{
    TmCursor cursor = tm_cursor_new((const guint8[]){0x34, 0x12, 0xEF}, 3);

    g_assert_cmphex(tm_cursor_u16(&cursor), ==, 0x1234);
    g_assert_false(cursor.overrun);
    g_assert_cmphex(tm_cursor_u16(&cursor), ==, 0);
    g_assert_true(cursor.overrun);
    g_assert_false(tm_cursor_is_done(&cursor));
}

static void
test_crcs(void)
{
    g_autoptr(GByteArray) epc = tm_test_hex("3000 E28011606000020D6842CCCF");
    /* A Gen2 reply: header bit 0, data E200, handle FFA0. */
    guint8 reply[5] = {0};

    tm_bits_put(reply, 1, 32, 0xE200FFA0);
    g_assert_cmphex(tm_crc16_msb(epc->data, epc->len * 8) ^ 0xFFFFU, ==, 0x6B9E);
    g_assert_cmphex(tm_crc16_msb(reply, 33) ^ 0xFFFFU, ==, 0x39C9);
    g_assert_cmphex(tm_crc16_lsb((const guint8 *)"CON ", 4), ==, 0x819E);
}

static void
test_parse(void)
{
    static const gchar *const names[] = {"filter", "prefix-length", "serial", NULL};
    g_autoptr(GError) error = NULL;
    gdouble real = 0;
    guint whole = 0;

    g_assert_false(tm_parse_uint("-1", 0, 9, &whole, NULL));
    g_assert_false(tm_parse_uint("18446744073709551617", 0, 9, &whole, NULL));
    g_assert_false(tm_parse_double("nan", 0, 1, &real, NULL));
    g_assert_false(tm_parse_choice("x", names, &whole, &error));
    g_assert_cmpstr(error->message, ==, "'x' is not filter, prefix-length or serial");
    g_assert_cmpstr(tm_nearest_name("seriel", names), ==, "serial");
    g_assert_cmpstr(tm_nearest_name("prefix", names), ==, "prefix-length");
}

static void
test_times(void)
{
    g_autofree gchar *time = tm_time_format(G_GINT64_CONSTANT(1772442900123456));
    g_autofree gchar *duration = tm_duration_format(11100);

    g_assert_cmpstr(time, ==, "2026-03-02T09:15:00.123Z");
    g_assert_cmpstr(duration, ==, "3 h 05 min");
}

static void
test_file_limit(void)
{
    g_autofree gchar *path = tm_test_write("five", "12345");
    g_autoptr(GBytes) fits = tm_file_read(path, 5, NULL);
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) endless = NULL;

    g_assert_cmpuint(g_bytes_get_size(fits), ==, 5);
    g_assert_null(tm_file_read(path, 4, &error));
    g_assert_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE);
    g_assert_null(tm_file_read("/dev/zero", 1024, &endless));
    g_assert_error(endless, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE);
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/hex/as-pasted", test_hex_as_pasted);
    g_test_add_func("/bits/unaligned", test_bits);
    g_test_add_func("/cursor/stops-at-the-end", test_cursor_stops_at_the_end);
    g_test_add_func("/crc/published-values", test_crcs);
    g_test_add_func("/parse/refusals", test_parse);
    g_test_add_func("/clock/formats", test_times);
    g_test_add_func("/file/limit", test_file_limit);
    return g_test_run();
}
