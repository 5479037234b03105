#include "reader/wire-trace.h"

#include "support/support.h"

void
start_trace(TmReader *reader)
{
    g_autofree gchar *path = tm_test_path("trace");

    tm_link_set_trace(tm_reader_get_link(reader), tm_trace_new(path, NULL));
}

void
assert_trace_hides(const gchar *text)
{
    g_autofree gchar *path = tm_test_path("trace");
    g_autofree gchar *trace = tm_test_read(path);
    g_autofree gchar *hex = tm_hex_encode((const guint8 *)text, strlen(text));

    tm_assert_contains(trace, "XXXXXXXX");
    g_assert_null(strstr(trace, hex));
}
