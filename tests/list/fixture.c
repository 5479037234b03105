#include "fixture.h"

const TmListOptions tm_order_options = {
    (const gchar *const[]){"gtin", "description", "quantity", "date", NULL},
};

void
tm_assert_list(GBytes *content, const TmListOptions *options, const gchar *expected)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmList) list = tm_list_parse(content, "order", options, &error);

    g_assert_no_error(error);

    const gchar *const *columns = tm_list_get_columns(list);
    g_autofree gchar *header = g_strjoinv("|", (GStrv)columns);
    g_autoptr(GString) actual = g_string_new(header);

    for (guint row = 0; row < tm_list_get_n_rows(list); row++) {
        g_string_append_printf(actual, " %u:", tm_list_get_row_number(list, row));
        for (guint column = 0; columns[column] != NULL; column++) {
            const gchar *cell = tm_list_get_cell(list, row, column, NULL);

            g_string_append_printf(actual, "%s%s", column > 0 ? "|" : "", cell ? cell : "!");
        }
    }
    g_assert_cmpstr(actual->str, ==, expected);
}

void
tm_assert_list_refused(GBytes *content, const TmListOptions *options, TmInputError code,
                       const gchar *part)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(TmList) list = tm_list_parse(content, "order", options, &error);

    tm_assert_refused(error, part);
    g_assert_error(error, TM_INPUT_ERROR, (gint)code);
    g_assert_true(g_str_has_prefix(error->message, "order: "));
    g_assert_null(list);
}

GBytes *
tm_encode_text(const gchar *text, const gchar *encoding)
{
    gsize length = 0;
    gchar *bytes = g_convert(text, -1, encoding, "UTF-8", NULL, &length, NULL);

    g_assert_nonnull(bytes);
    return g_bytes_new_take(bytes, length);
}
