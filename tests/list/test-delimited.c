#include <unistd.h>

#include "fixture.h"

typedef struct {
    const gchar *text;
    const gchar *expected;
} Case;

static void
assert_reads(const gchar *text, const TmListOptions *options, const gchar *expected)
{
    g_autoptr(GBytes) content = tm_encode_text(text, "UTF-8");

    tm_assert_list(content, options, expected);
}

static void
assert_refuses(const gchar *text, TmInputError code, const gchar *part)
{
    g_autoptr(GBytes) content = g_bytes_new_static(text, strlen(text));

    tm_assert_list_refused(content, &tm_order_options, code, part);
}

/* Each reads the same whether or not a recipe says which columns it wants. */
static void
test_layouts(void)
{
    static const Case cases[] = {
        {"gtin,quantity\n012,2\n034,1", "gtin|quantity 2:012|2 3:034|1"},
        {"gtin;description\r\n1;Shirt, blue, M\r\n", "gtin|description 2:1|Shirt, blue, M"},
        {"gtin\tsize\tdescription\r1\t\ta;b,c\r", "gtin|size|description 2:1||a;b,c"},
        {"gtin|description\n1|a\n", "gtin|description 2:1|a"},
        {"sep=;\ngtin;a,b,c\n1;2,3,4\n", "gtin|a,b,c 3:1|2,3,4"},
        {"\"gtin\";\"description\"\n\"1\";\"a \"\"b\"\"\r\nc\"\n2;d\n",
         "gtin|description 2:1|a \"b\"\nc 3:2|d"},
        {"gtin, description\n1, \"a, b\" \n2,32\" TV\n", "gtin|description 2:1|a, b 3:2|32\" TV"},
        {"gtin,description\n=\"0001\",'90s\n'0002,'=A1\n\"=\"\"03\"\"\",'a'\n",
         "gtin|description 2:0001|'90s 3:0002|=A1 4:03|'a'"},
        {" GTIN\u00A0,Unit Price\n\u200B1\u00A0, a\u00A0b \n", "GTIN|Unit Price 2:1|a b"},
        {"\n,,,\n,gtin,,quantity,,\n  \n,1,,2,,\n,,,\n,3\n", "gtin|quantity 5:1|2 7:3|"},
        {"Order 12, spring\n\ngtin;quantity\n1;2\n3;4\n", "gtin|quantity 4:1|2 5:3|4"},
        {"Date,2026-03-01\ngtin,size\n1,M\n", "gtin|size 3:1|M"},
        {"Item,,Order\ngtin,size,quantity\n1,M,2\n", "gtin|size|quantity 3:1|M|2"},
        {"gtin,size\n1,M\n\uFEFFgtin,size\n2,L\n", "gtin|size 2:1|M 4:2|L"},
        {"gtin,note,note\n1,a,b\n", "gtin|note|note 2:1|a|b"},
        {"gtin\n1\n\n2\n", "gtin 2:1 4:2"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        assert_reads(cases[i].text, &tm_order_options, cases[i].expected);
        assert_reads(cases[i].text, NULL, cases[i].expected);
    }
}

static void
test_wanted_columns_decide(void)
{
    assert_reads("description\nShirt, blue\n\"Cap, red\"\n", &tm_order_options,
                 "description 2:Shirt, blue 3:Cap, red");
    assert_reads("Customer,Acme\nSeason,Spring\ngtin,size\n1,M\n", &tm_order_options,
                 "gtin|size 4:1|M");
    assert_reads("gtin,38,40\n1,2,3\n", &tm_order_options, "gtin|38|40 2:1|2|3");
}

static void
test_refusals(void)
{
    static const Case cases[] = {
        {" \n,,\n", "the list is empty"},
        {"", "the list is empty"},
        {"gtin,quantity\n", "no rows below its header in row 1"},
        {"012,Shirt,2\n034,Hat,1\n", "has no header"},
        {"gtin,description\n1,a\n2,Shirt, blue\n",
         "row 3 has 3 cells, but the header in row 1 has 2"},
        {"gtin,size,G-TIN\n1,M,2\n", "row 1: 2 columns are called 'gtin'"},
        {"gtin,description\n1,\"Shirt\n2,Hat\n", "row 2: cell 2 starts with a quotation mark"},
        {"gtin,description\n1,\"Big\" hat\n2,\"Cap\"\n", "row 2: cell 2 starts with a quotation"},
        {"description,quantity\nHat,2\nTOTAL,2\n", "row 3: 'TOTAL' ends the table"},
        {"<html><table><tr><td>gtin", "a web page or XML"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_refuses(cases[i].text, TM_INPUT_ERROR_INVALID, cases[i].expected);
}

static void
test_damage(void)
{
    assert_reads("gtin\n9.5E+12\n9,50600E+12\n1E+15\n1.00e3\n#N/A\n#WERT!\n#####\n",
                 &tm_order_options, "gtin 2:! 3:! 4:! 5:! 6:! 7:! 8:!");
    assert_reads("gtin\n0001E3\n30E12\n1E3\n#12\n2.5\n", &tm_order_options,
                 "gtin 2:0001E3 3:30E12 4:1E3 5:#12 6:2.5");
}

static void
test_digits(void)
{
    static const struct {
        gchar separator;
        const gchar *cell;
        const gchar *digits;
        const gchar *refusal;
    } cases[] = {
        {',', "", ""},
        {',', "007", "007"},
        {',', "2.0", "2"},
        {';', "2,00", "2"},
        {',', "1,000", "1000"},
        {';', "1\u202F000", "1000"},
        {';', "1’000", "1000"},
        {';', "1.000,00", "1000"},
        {';', "1,000,000", "1000000"},
        {',', "9506000134352.0", "9506000134352"},
        {',', "9506000134352.000", "9506000134352"},
        {',', "9 506000 134352", "9506000134352"},
        {',', "9.506000134352E+12", "9506000134352"},
        {',', "2.000000e+00", "2"},
        {',', "１２", "12"},
        {';', "1,000", NULL, "'1,000' is ambiguous"},
        {',', "1.000", NULL, "'1.000' is ambiguous"},
        {',', "2.5", NULL, "not a whole number"},
        {',', "1,00,0", NULL, "not a whole number"},
        {',', "-2", NULL, "not a whole number"},
        {',', "9.50600E+12", NULL, "format the column as Text"},
        {',', "#N/A", NULL, "correct the cell"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *text = g_strdup_printf("a%cb\nx%c\"%s\"\n", cases[i].separator,
                                                 cases[i].separator, cases[i].cell);
        g_autoptr(GBytes) content = tm_encode_text(text, "UTF-8");
        g_autoptr(TmList) list = tm_list_parse(content, "order", NULL, NULL);
        g_autoptr(GError) error = NULL;
        g_autofree gchar *digits = tm_list_dup_digits(list, 0, 1, &error);

        g_assert_cmpstr(digits, ==, cases[i].digits);
        if (cases[i].refusal != NULL)
            tm_assert_refused(error, cases[i].refusal);
    }
}

static void
test_file(void)
{
    static const gchar text[] = "GTIN;Lot Number\r\n1;Caf\xE9\r\n";
    g_autofree gchar *path = tm_test_write("named-wrongly.xlsx", text);
    g_autoptr(TmList) list = tm_list_load(path, NULL, NULL);
    g_autoptr(TmList) greek = tm_list_load(path, &(TmListOptions){.encoding = "cp1253"}, NULL);
    g_autoptr(GBytes) saved = g_bytes_new_static(text, strlen(text));

    g_assert_cmpstr(tm_list_get_name(list), ==, path);
    g_assert_true(g_bytes_equal(tm_list_get_content(list), saved));
    g_assert_cmpint(tm_list_find_column(list, "lot_number"), ==, 1);
    g_assert_cmpint(tm_list_find_column(list, "lot"), ==, -1);
    g_assert_cmpstr(tm_list_get_cell(list, 0, 1, NULL), ==, "Café");
    tm_assert_contains(tm_list_get_notes(list)[0], "read as WINDOWS-1252");
    g_assert_cmpstr(tm_list_get_cell(greek, 0, 1, NULL), ==, "Cafι");
    g_assert_null(tm_list_get_notes(greek)[0]);
}

static void
test_limits(void)
{
    static const struct {
        const gchar *start;
        const gchar *repeated;
        guint count;
        const gchar *part;
    } cases[] = {
        {"gtin\n", "1", TM_LIST_MAX_ROW_BYTES + 1, "row 2: the text is longer than the limit"},
        {"gtin\n\"", "1\n", TM_LIST_MAX_ROW_BYTES, "row 2: a quotation is not closed"},
        {"gtin", ",a", TM_LIST_MAX_COLUMNS, "limit of 1024 columns"},
        {"gtin\n", "1\n", TM_LIST_MAX_ROWS, "row 2000001: there are more than the limit"},
    };
    g_autofree gchar *path = tm_test_write("huge.csv", "");
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) text = g_string_new(cases[i].start);

        for (guint n = 0; n < cases[i].count; n++)
            g_string_append(text, cases[i].repeated);
        assert_refuses(text->str, TM_INPUT_ERROR_TOO_LARGE, cases[i].part);
    }
    g_assert_no_errno(truncate(path, TM_LIST_MAX_FILE_BYTES + 1));
    g_assert_null(tm_list_load(path, NULL, &error));
    g_assert_error(error, TM_INPUT_ERROR, TM_INPUT_ERROR_TOO_LARGE);
}

void
tm_add_delimited_tests(void)
{
    g_test_add_func("/delimited/layouts", test_layouts);
    g_test_add_func("/delimited/wanted-columns-decide", test_wanted_columns_decide);
    g_test_add_func("/delimited/refusals", test_refusals);
    g_test_add_func("/delimited/damage", test_damage);
    g_test_add_func("/delimited/digits", test_digits);
    g_test_add_func("/delimited/file", test_file);
    g_test_add_func("/delimited/limits", test_limits);
}
