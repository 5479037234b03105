#include "fuzz/fuzz.h"

#include <string.h>

const TmFuzzTarget tm_fuzz_targets[] = {
    {"nur-replies", "session", tm_fuzz_nur_replies, 150},
    {"metratec-uhf-replies", "session", tm_fuzz_metratec_uhf_replies, 100},
    {"metratec-hf-replies", "session", tm_fuzz_metratec_hf_replies, 100},
    {"dotr900-replies", "session", tm_fuzz_dotr900_replies, 100},
    {"nur-commands", "session", tm_fuzz_nur_commands, 150},
    {"text-commands", "session", tm_fuzz_text_commands, 150},
    {"recipe", "recipe", tm_fuzz_recipe, 500},
    {"list", "list", tm_fuzz_list, 500},
    {"epc", "epc", tm_fuzz_epc, 3000},
    {"station", "station", tm_fuzz_station, 500},
    {NULL},
};

TmCursor
tm_fuzz_take_part(TmCursor *input)
{
    const gsize width = strlen(TM_FUZZ_SEPARATOR);
    const guint8 *end =
        input->left > 0 ? memmem(input->data, input->left, TM_FUZZ_SEPARATOR, width) : NULL;
    const TmCursor part =
        tm_cursor_take(input, end != NULL ? (gsize)(end - input->data) : input->left);

    tm_cursor_take(input, MIN(width, input->left));
    return part;
}

gchar *
tm_fuzz_take_text(TmCursor *input)
{
    const TmCursor part = tm_fuzz_take_part(input);
    g_autofree gchar *padded = g_strndup(part.left > 0 ? (const gchar *)part.data : "", part.left);

    /* With no slack after its end, so that ASan sees a read past it. */
    return g_strdup(padded);
}

guint
tm_fuzz_pick(TmCursor *input, guint count)
{
    return input->left > 0 ? (guint8)(tm_cursor_u8(input) - '0') % count : 0;
}

TmCatalogue *
tm_fuzz_get_catalogue(void)
{
    static TmCatalogue *catalogue;

    if (catalogue == NULL)
        catalogue = tm_catalogue_new();
    return catalogue;
}

void
tm_fuzz_check_text(const gchar *text)
{
    g_assert_nonnull(text);
    if (!g_utf8_validate(text, -1, NULL))
        g_error("\"%s\" is not UTF-8", g_strescape(text, NULL));
}

gboolean
tm_fuzz_check(gboolean ok, GError **error)
{
    if (ok) {
        g_assert_no_error(*error);
        return TRUE;
    }
    g_assert_nonnull(*error);
    g_assert_cmpstr((*error)->message, !=, "");
    tm_fuzz_check_text((*error)->message);
    if (g_test_verbose())
        g_test_message("refused: %s", (*error)->message);
    g_clear_error(error);
    return FALSE;
}
