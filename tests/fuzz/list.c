/* The list target. The first part picks how the rest is saved: as it stands, in another encoding,
 * or as the parts of a workbook, which are zipped here so that mutations reach the XML. */
#include <archive.h>
#include <archive_entry.h>
#include <string.h>

#include "base/text.h"
#include "fuzz/fuzz.h"
#include "list/list.h"

#define MAX_ROWS 50
/* More than the text reader takes at once. */
#define LONG_BYTES 70000

typedef enum {
    SAVED_AS_IS,
    SAVED_AS_WORKBOOK,
    SAVED_RECODED,
    N_WAYS,
} Way;

static const gchar *const encodings[] = {NULL,       "UTF-8",   "UTF-16",   "UTF-16BE",
                                         "UTF-32LE", "CP1252",  "CP1250",   "CP1251",
                                         "CP932",    "GB18030", "MACINTOSH"};

/* A part that is left empty gets its usual content; with none, it is left out. */
static const struct {
    const gchar *name;
    const gchar *usual;
} workbook_parts[] = {
    {"xl/one.xml"},
    {"xl/strings.xml"},
    {"xl/styles.xml"},
    {"xl/book.xml", "<workbook><sheets><sheet name='Order' id='a'/></sheets></workbook>"},
    {"xl/_rels/book.xml.rels",
     "<Relationships><Relationship Id='a' Type='x/worksheet' Target='one.xml'/>"
     "<Relationship Id='b' Type='x/worksheet' Target='/xl/two.xml'/>"
     "<Relationship Id='c' Type='x/sharedStrings' Target='strings.xml'/>"
     "<Relationship Id='d' Type='x/styles' Target='styles.xml'/></Relationships>"},
    {"_rels/.rels", "<Relationships><Relationship Id='a' Type='x/officeDocument' "
                    "Target='xl/book.xml'/></Relationships>"},
    {"xl/two.xml"},
};

static la_ssize_t
append_zipped(struct archive *archive, void *zipped, const void *data, size_t length)
{
    tm_put_bytes(zipped, data, length);
    return (la_ssize_t)length;
}

static void
add_part(struct archive *archive, const gchar *name, TmCursor content)
{
    struct archive_entry *entry = archive_entry_new();

    archive_entry_set_pathname(entry, name);
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, (la_int64_t)content.left);
    g_assert_cmpint(archive_write_header(archive, entry), ==, ARCHIVE_OK);
    g_assert_cmpint(archive_write_data(archive, content.data, content.left), ==,
                    (gssize)content.left);
    archive_entry_free(entry);
}

/* What is left of `input` after the parts is pairs of bytes, which damage the archive itself. */
static GBytes *
zip(TmCursor input)
{
    struct archive *archive = archive_write_new();
    GByteArray *zipped = g_byte_array_new();

    archive_write_set_format_zip(archive);
    archive_write_zip_set_compression_store(archive);
    archive_write_set_bytes_per_block(archive, 0);
    g_assert_cmpint(archive_write_open(archive, zipped, NULL, append_zipped, NULL), ==, ARCHIVE_OK);
    for (gsize i = 0; i < G_N_ELEMENTS(workbook_parts); i++) {
        const gchar *usual = workbook_parts[i].usual;
        TmCursor part = tm_fuzz_take_part(&input);

        if (part.left == 0 && usual != NULL)
            part = tm_cursor_new((const guint8 *)usual, strlen(usual));
        if (part.left > 0)
            add_part(archive, workbook_parts[i].name, part);
    }
    archive_write_free(archive);
    while (input.left > 0) {
        const guint at = tm_cursor_u16(&input) % zipped->len;

        zipped->data[at] ^= tm_cursor_u8(&input);
    }
    return g_byte_array_free_to_bytes(zipped);
}

/* The first part, the second over and over, and the rest. */
static GBytes *
lengthen(TmCursor input)
{
    const TmCursor head = tm_fuzz_take_part(&input);
    const TmCursor middle = tm_fuzz_take_part(&input);
    GByteArray *text = g_byte_array_new();

    tm_put_bytes(text, head.data, head.left);
    while (middle.left > 0 && text->len < LONG_BYTES)
        tm_put_bytes(text, middle.data, middle.left);
    tm_put_bytes(text, input.data, input.left);
    return g_byte_array_free_to_bytes(text);
}

static GBytes *
save(TmCursor *setup, TmCursor input)
{
    const Way way = tm_fuzz_pick(setup, N_WAYS);
    const guint pick = tm_fuzz_pick(setup, 256);
    const gchar *encoding = encodings[1 + pick % (G_N_ELEMENTS(encodings) - 1)];
    gchar *recoded = NULL;
    gsize length = 0;

    if (way == SAVED_AS_WORKBOOK)
        return zip(input);
    /* Long texts are slow, so they take one exact byte. */
    if (way == SAVED_AS_IS && pick == 'L' - '0')
        return lengthen(input);
    if (way == SAVED_RECODED && input.left > 0)
        recoded = g_convert((const gchar *)input.data, (gssize)input.left, encoding, "UTF-8", NULL,
                            &length, NULL);
    return recoded != NULL ? g_bytes_new_take(recoded, length)
                           : g_bytes_new(input.data, input.left);
}

static void
try_text(GBytes *content, const gchar *encoding)
{
    g_autoptr(GError) error = NULL;
    g_autofree gchar *text = tm_text_decode(content, encoding, &error);

    if (!tm_fuzz_check(text != NULL, &error))
        return;
    tm_fuzz_check_text(text);
    g_assert_null(strchr(text, '\r'));
}

static void
check_cell(const TmList *list, guint row, guint column)
{
    g_autoptr(GError) error = NULL;
    const gchar *cell = tm_list_get_cell(list, row, column, &error);
    g_autofree gchar *digits = NULL;

    if (tm_fuzz_check(cell != NULL, &error))
        tm_fuzz_check_text(cell);
    digits = tm_list_dup_digits(list, row, column, &error);
    if (tm_fuzz_check(digits != NULL, &error))
        g_assert_cmpuint(strspn(digits, "0123456789"), ==, strlen(digits));
    /* Plain digits stay as they are. */
    if (cell != NULL && cell[strspn(cell, "0123456789")] == '\0')
        g_assert_cmpstr(digits, ==, cell);
}

static void
check_list(const TmList *list)
{
    const guint n_rows = MIN(tm_list_get_n_rows(list), MAX_ROWS);

    g_assert_cmpuint(n_rows, >, 0);
    for (guint row = 1; row < n_rows; row++)
        g_assert_cmpuint(tm_list_get_row_number(list, row - 1), <,
                         tm_list_get_row_number(list, row));
    for (const gchar *const *note = tm_list_get_notes(list); *note != NULL; note++)
        tm_fuzz_check_text(*note);
    for (const gchar *const *name = tm_list_get_columns(list); *name != NULL; name++) {
        const gint column = tm_list_find_column(list, *name);

        tm_fuzz_check_text(*name);
        for (guint row = 0; column >= 0 && row < n_rows; row++)
            check_cell(list, row, (guint)column);
    }
}

void
tm_fuzz_list(TmCursor input)
{
    static const gchar *const wanted[] = {"gtin", "quantity", NULL};
    TmCursor setup = tm_fuzz_take_part(&input);
    g_autoptr(GBytes) content = save(&setup, input);
    g_autoptr(TmList) list = NULL;
    g_autoptr(GError) error = NULL;
    TmListOptions options = {0};

    options.encoding = encodings[tm_fuzz_pick(&setup, G_N_ELEMENTS(encodings))];
    options.wanted = tm_fuzz_pick(&setup, 2) == 0 ? wanted : NULL;
    options.sheet = tm_fuzz_pick(&setup, 2) == 0 ? NULL : "order";
    list = tm_list_parse(content, "order", &options, &error);
    if (tm_fuzz_check(list != NULL, &error))
        check_list(list);
    if (options.wanted == NULL)
        try_text(content, options.encoding);
}
