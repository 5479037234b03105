#include "recipe/explain.h"
#include "recipe/order-check.h"
#include "support/support.h"

/* Lines 1 to 3, and 4 to 9. */
#define ON(chips) "[recipe]\nname = Test\nchips = " chips "\n"
#define SGTIN                                                                                      \
    "[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\nprefix-length = 7\nserial = "    \
    "{serial}\n"
#define QT ON("monza-4qt") SGTIN

static TmCatalogue *catalogue;

/* With more blocks than a one-byte address reaches. */
static void
add_large_chip(void)
{
    g_autoptr(TmKeyfile) file = tm_keyfile_parse(
        "[large]\nlike = unknown-hf\nprefixes = E0FE0000\nuser-bits = 16384\n", "chips.ini", NULL);

    g_assert_true(tm_catalogue_add(catalogue, file, NULL));
}

static TmOrder *
make_order(const gchar *text, const gchar *setting, TmOrderReport *report, GError **error)
{
    g_autoptr(TmRecipe) recipe = tm_recipe_parse(text, "r", catalogue, error);
    g_autoptr(TmOrder) order =
        recipe != NULL
            ? tm_order_new(recipe, NULL, (const gchar *const[]){setting, NULL}, "B 7", error)
            : NULL;

    return order != NULL && tm_order_check(order, NULL, report, error) ? g_steal_pointer(&order)
                                                                       : NULL;
}

static void
test_refusals(void)
{
    static const gchar *const cases[][2] = {
        {"", "r: a recipe needs a [recipe] group with a name"},
        {"name = x\n", "r:1: the key 'name' comes before any [group]"},
        {QT "lock it\n", "r:10: expected [group], key = value"},
        {QT "[lok]\n", "r:10: unknown group 'lok'; did you mean 'lock'?"},
        {QT "filtre = 1\n", "r:10: filtre: [epc] has no such key; did you mean 'filter'?"},
        {QT "first = 1\n", "r:10: first: [epc] has no such key; it belongs in [serial]"},
        {QT "filter = 2\n", "r:10: [epc] filter is already given on line 6"},
        {QT "cage = 12345\n", "r:10: cage: the scheme sgtin-96 has no such field"},
        {QT "[user]\ntext =\n", "r:11: text: the value is missing"},
        {QT "[user]\ntext = C:\\data\n", "r:11: a backslash"},
        {QT "[user]\ntext = {lot\n", "r:11: text: a '{' has no partner"},
        {QT "[user]\ntext = {lot}\n", "r:11: nothing fills {lot}"},
        {"[recipe]\nname = For {lot}\n[user]\ntext = {lot}\n", "r:4: nothing fills {lot}"},
        {QT "[user]\ntext = {serial:x8}\n", "r:11: text: 'x8' is no format"},
        {QT "[user]\ntext = a\nhex = 00\n", "r:12: hex: user memory is already given as text"},
        {QT "[user]\nhex = 0G\n", "r:11: hex: 'G' is not a hex digit"},
        {QT "[user]\ntext = a\noffset = 1\n", "a multiple of 2 bytes"},
        {QT "[user]\nndef-uri = https://example.com\n", "r:11: ndef-uri: this is for HF tags"},
        {QT "[serial]\nfirst = 9\nlast = 8\n", "r:12: last: it is lower than first"},
        {QT "[serial]\nfirst = 274877906944\n", "r:9: serial: "},
        {QT "[serial]\nwidth = 4\n", "r:9: serial: "},
        {QT "[serial]\nsource = list\n", "r:9: {serial} must come from a list"},
        {QT "[lock]\nepc = locked\n",
         "r:11: epc: 'locked' is not unlock, permaunlock, lock or permalock"},
        {QT "[lock]\nepc = lock\n",
         "r:11: epc: with no access password, anyone can undo this lock"},
        {QT "[passwords]\naccess = random\n[lock]\nepc = lock\n",
         "r:13: epc: anyone could read the access password"},
        {QT "[passwords]\naccess = 00000000\n[lock]\naccess-password = lock\n",
         "the access password is zero"},
        {QT "[passwords]\ncurrent = random\n", "cannot be random"},
        {QT "[lock]\nuser-blocks = 4\n", "has no user block 4"},
        /* The long EPC leaves 400 bits of the 512. */
        {ON("higgs-3") "[epc]\nscheme = ascii\ntext = {serial}\nbits = 208\n[lock]\nuser-blocks = "
                       "7\n",
         "has no user block 7"},
        {ON("large") "[user]\ntext = a\n[lock]\nuser = permalock\n", "only blocks 0 to 255"},
        {QT "[chip]\neas = on\n", "Monza 4QT has no eas switch"},
        {ON("monza-r7") SGTIN, "r:3: chips: unknown chip 'monza-r7'; did you mean 'monza-r6'?"},
        {ON("monza-r6"), "the recipe writes nothing"},
        {ON("monza-r6") SGTIN "[user]\ntext = a\n", "r:3: chips: Monza R6 has no user memory"},
        {ON("monza-r6") SGTIN "[passwords]\naccess = random\n", "Monza R6 has no access password"},
        {ON("monza-r6") SGTIN "[rejects]\naction = kill\n", "Monza R6 cannot be killed"},
        {ON("monza-r6") "[epc]\nscheme = iso-6bit\nafi = A1\ntext = SPRC {serial:04}\n",
         "cannot carry an ISO identifier"},
        {ON("m730") SGTIN "[passwords]\naccess = 11111111\nkill = 22222222\n",
         "so they cannot differ"},
        {ON("higgs-3") SGTIN "[serial]\nsource = chip\n", "no formula for a chip-based serial"},
        {ON("icode-slix") SGTIN, "r:4: ICODE SLIX is a chip for HF"},
        {ON("icode-slix") "[user]\ntext = a\n[lock]\nuser = lock\n", "only permanent locks"},
        {ON("st25dv04k") "[user]\ntext = a\n[lock]\nuser = permalock\n",
         "can lock only blocks 0 to 1"},
        {ON("any") "[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134353\nprefix-length = "
                   "7\nserial = 1\n",
         "r:7: gtin: "},
        {ON("any") "[epc]\nscheme = sgtin-96\nfilter = 1\ngtin = 09506000134352\nserial = 1\n",
         "prefix-length"},
        {ON("any") "[epc]\nscheme = hex\nhex = 30364433400D1EC00000007B{serial:04}\n",
         "which ends before the serial"},
        {ON("any") "[epc]\nscheme = hex\nhex = 1234\n[serial]\nfirst = 1\n",
         "no value uses {serial}"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(TmOrderReport) report = {0};
        g_autoptr(GError) error = NULL;
        g_autoptr(TmOrder) order = make_order(cases[i][0], NULL, &report, &error);

        tm_assert_refused(error, cases[i][1]);
        g_assert_null(order);
    }
}

static void
test_errors_keep_passwords_secret(void)
{
    g_auto(TmOrderReport) report = {0};
    g_autoptr(GError) error = NULL;

    g_assert_null(make_order(QT "[passwords]\naccess = {pw}\n", "pw=SECRET12", &report, &error));
    g_assert_cmpstr(error->message, ==,
                    "r:11: access: a password is 8 hex digits, random or derived");
}

static void
test_warns_of_some_chips(void)
{
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order =
        make_order(ON("monza-r6, monza-4qt") SGTIN "[user]\ntext = a\n", "lot=1", &report, NULL);

    g_assert_cmpuint(report.chips->len, ==, 1);
    g_assert_cmpuint(report.warnings->len, ==, 2);
    g_assert_cmpstr(report.warnings->pdata[0], ==, "the value given for 'lot' is not used");
    g_assert_cmpstr(report.warnings->pdata[1], ==,
                    "monza-r6 tags will be rejected unwritten: Monza R6 has no user memory");
    g_assert_nonnull(order);
}

static gboolean
check_list(const gchar *text, const gchar *csv, TmOrderReport *report, GError **error)
{
    g_autoptr(TmRecipe) recipe = tm_recipe_parse(text, "r", catalogue, NULL);
    g_autoptr(GBytes) content = g_bytes_new_static(csv, strlen(csv));
    g_autoptr(TmList) list = tm_list_parse(content, "l", NULL, NULL);
    g_autoptr(TmOrder) order = tm_order_new(recipe, list, NULL, NULL, NULL);

    return tm_order_check(order, NULL, report, error);
}

static void
test_first_row_is_not_special(void)
{
    static const gchar *const lists[] = {
        "code,quantity\n00000000000000000000AAAA,0\n000000000000000000000000000000BB,1\n",
        "code,quantity\n00000000000000000000AAAA,1\n000000000000000000000000000000BB,1\n",
    };
    g_auto(TmOrderReport) report = {0};
    g_autoptr(GError) error = NULL;

    for (gsize i = 0; i < G_N_ELEMENTS(lists); i++) {
        g_assert_true(
            check_list(ON("any") "[epc]\nscheme = hex\nhex = {code}\n", lists[i], &report, NULL));
        g_assert_cmpuint(report.warnings->len, ==, 1);
        tm_assert_contains(report.warnings->pdata[0], "the EPC takes 128 bits and Monza R6 holds");
    }
    g_assert_false(
        check_list(ON("any") "[epc]\nscheme = hex\nhex = 30364433400D1EC00000007B{serial:04}\n",
                   "lot,quantity\na,0\nb,5\n", &report, &error));
    tm_assert_refused(error, "which ends before the serial");
}

#define KILL_LOT                                                                                   \
    ON("any")                                                                                      \
    "job = kill\n[passwords]\nkill = stored\n[kill]\nmatch = (01)09506000134352(21){lot}*\n"

/* Without the lot, the pattern would take every tag of the product. */
static void
test_empty_value_widens_no_kill(void)
{
    g_auto(TmOrderReport) report = {0};
    g_autoptr(GError) unset = NULL;
    g_autoptr(GError) unlisted = NULL;
    g_autoptr(TmOrder) order = make_order(KILL_LOT, "lot=A7", &report, NULL);

    g_assert_nonnull(order);
    g_assert_null(make_order(KILL_LOT, "lot=", &report, &unset));
    tm_assert_refused(unset, "r:8: match: {lot} is empty");
    g_assert_false(
        check_list(KILL_LOT, "tid,lot\nE28011052000000000000001,\n", &report, &unlisted));
    tm_assert_refused(unlisted, "l: row 2, column 'lot': {lot} is empty");
}

static guint32
derive_for_m730(const gchar *text, TmPasswordRole role)
{
    g_auto(TmOrderReport) report = {0};
    g_autoptr(TmOrder) order = make_order(text, NULL, &report, NULL);
    const TmChip *chip = tm_catalogue_find(catalogue, "m730", NULL);
    g_auto(TmPlan) plan = {0};

    g_assert_true(
        tm_order_fill(order, &(const TmDraw){0, 1, tm_order_sample_tid(chip, 7)}, &plan, NULL));
    g_assert_true(tm_plan_fit(&plan, order->recipe, chip, NULL));
    return plan.passwords[role];
}

/* Customers who hold the site key work these out for themselves. */
static void
test_one_derived_password(void)
{
    const TmTagId tid = tm_order_sample_tid(tm_catalogue_find(catalogue, "m730", NULL), 7);
    TmSiteKey key;

    g_assert_true(tm_site_key_create(NULL));
    g_assert_true(tm_site_key_load(&key, NULL));
    g_assert_cmphex(derive_for_m730(ON("m730") SGTIN
                                    "[passwords]\naccess = derived\nkill = derived\n",
                                    TM_PASSWORD_KILL),
                    ==, tm_password_derive(&key, "access", &tid));
    g_assert_cmphex(
        derive_for_m730(ON("m730") SGTIN "[passwords]\nkill = derived\n", TM_PASSWORD_ACCESS), ==,
        tm_password_derive(&key, "kill", &tid));
}

static void
test_explains_what_chips_really_do(void)
{
    static const gchar *const cases[][2] = {
        {ON("monza-r6, monza-4qt") SGTIN "[lock]\nepc = permalock\n",
         "it will permalock the EPC (on Monza R6, all memory)."},
        {QT "[lock]\nepc = permalock\n", "it will permalock the EPC."},
        {ON("m730") SGTIN "[passwords]\naccess = random\n",
         "On M730 one password is both, so whoever can unlock a tag can also kill it."},
        {ON("monza-4qt, m730") SGTIN "[lock]\nkill-password = permalock\n",
         "it will permalock the kill password and permalock both passwords on M730."},
        {ON("m730") SGTIN "[lock]\nkill-password = permalock\naccess-password = permalock\n",
         "it will permalock the kill password and the access password."},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(TmOrderReport) report = {0};
        g_autoptr(TmOrder) order = make_order(cases[i][0], NULL, &report, NULL);
        g_autoptr(GPtrArray) lines = tm_recipe_explain(order->recipe, report.chips);
        g_autoptr(GString) text = g_string_new(NULL);

        for (guint j = 0; j < lines->len; j++)
            g_string_append(text, g_ptr_array_index(lines, j));
        tm_assert_contains(text->str, cases[i][1]);
    }
}

static void
test_templates(void)
{
    static const gchar *const cases[][3] = {
        {"{serial:06}|{serial:04X}|{Batch}", NULL, "000255|00FF|B 7"},
        {"[{lot:<4}][{lot:>4}]", "lot=Öl", "[Öl  ][  Öl]"},
        {"{{{lot}}}", "LOT={serial}=%s", "{{serial}=%s}"},
        {"{date:%y%m%d}/{date}", "date=2026-03-02", "260302/2026-03-02"},
        {"\\s{tid}\\n{epc}", NULL, " E280110520000000000000AB\n30364433400D1EC0000000FF"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree gchar *text = g_strconcat(QT "[user]\ntext = ", cases[i][0], NULL);
        g_auto(TmOrderReport) report = {0};
        g_autoptr(TmOrder) order = make_order(text, cases[i][1], &report, NULL);
        const TmDraw draw = {0, 255, tm_order_sample_tid(report.chips->pdata[0], 0xAB)};
        g_auto(TmPlan) plan = {0};
        g_autofree gchar *user = NULL;

        g_assert_true(tm_order_fill(order, &draw, &plan, NULL));
        user = g_strndup(g_bytes_get_data(plan.user, NULL), g_bytes_get_size(plan.user));
        g_assert_cmpstr(user, ==, cases[i][2]);
    }
}

static void
test_every_scheme_takes_a_counter(void)
{
    static const gchar *const cases[][3] = {
        {"sgtin-96 sgtin-198 sgtin+", "item = 13435\nindicator = 0", "(01)09506000134352(21)42"},
        {"dsgtin+", "item = 13435\nindicator = 0\ndate = 2027-01-31\ndate-type = expiry",
         "(01)09506000134352(21)42"},
        {"sscc-96 sscc+", "extension = 3", "(00)395060000000000429"},
        {"sgln-96 sgln-195 sgln+", "location = 1", "(414)9506000000015(254)42"},
        {"grai-96 grai-170 grai+", "asset-type = 1", "(8003)0950600000001542"},
        {"giai-96 giai-202 giai+", "", "(8004)950600042"},
        {"gsrn-96 gsrn+", "", "(8018)950600000000000422"},
        {"gsrnp-96 gsrnp+", "", "(8017)950600000000000422"},
        {"gdti-96 gdti-174 gdti+", "document-type = 1", "(253)950600000001542"},
        {"sgcn-96 sgcn+", "coupon = 1", "(255)950600000001542"},
        {"cpi-96 cpi-var cpi+", "part = 77", "(8010)950600077(8011)42"},
        {"itip-110 itip-212 itip+", "item = 13435\nindicator = 0\npiece = 1\ntotal = 2",
         "(8006)095060001343520102(21)42"},
        {"gid-96", "!manager = 5\nclass = 6", "urn:epc:id:gid:5.6.42"},
        {"usdod-96", "!filter = 0\ncage = 2S194", "urn:epc:id:usdod:2S194.42"},
        {"adi-var", "!filter = 0\ncage = 2S194\npart = P1", "urn:epc:id:adi:2S194.P1.42"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_auto(GStrv) schemes = g_strsplit(cases[i][0], " ", -1);
        const gboolean has_key = *cases[i][1] != '!';
        g_autofree gchar *first_counter = NULL;

        for (gsize j = 0; schemes[j] != NULL; j++) {
            g_autofree gchar *text =
                g_strdup_printf(ON("monza-4e") "[epc]\nscheme = %s\nserial = {serial}\n%s%s\n",
                                schemes[j], has_key ? "filter = 0\ncompany-prefix = 9506000\n" : "",
                                cases[i][1] + (has_key ? 0 : 1));
            g_auto(TmOrderReport) report = {0};
            g_autoptr(GError) error = NULL;
            g_autoptr(TmOrder) order = make_order(text, NULL, &report, &error);
            g_auto(TmPlan) plan = {0};

            g_assert_no_error(error);
            g_assert_true(order->uses_counter && !order->fixes_identity);
            g_assert_true(tm_order_fill(order, &(const TmDraw){0, 42}, &plan, NULL));
            g_assert_cmpstr(plan.identity, ==, cases[i][2]);
            if (first_counter == NULL)
                first_counter = g_strdup(plan.counter);
            g_assert_cmpstr(plan.counter, ==, has_key ? first_counter : "Test");
        }
    }
}

static void
test_as_notepad_saves_it(void)
{
    static const gchar *const encodings[] = {"UTF-8", "UTF-16", "UTF-16BE", "WINDOWS-1252"};
    g_autofree gchar *path = tm_test_path("r");

    for (gsize i = 0; i < G_N_ELEMENTS(encodings); i++) {
        g_autofree gchar *text = g_strconcat(
            i == 0 ? "\xEF\xBB\xBF" : "",
            "[recipe] \r\n\tname\u00A0= Größe M \r\n\r\n[user]\r\ntext=Größe\r\n", NULL);
        gsize size = 0;
        g_autofree gchar *saved = g_convert(text, -1, encodings[i], "UTF-8", NULL, &size, NULL);
        g_autoptr(GError) error = NULL;
        g_autoptr(TmRecipe) recipe = NULL;

        g_file_set_contents(path, saved, (gssize)size, NULL);
        recipe = tm_recipe_load(path, catalogue, &error);
        g_assert_no_error(error);
        g_assert_cmpstr(recipe->name, ==, "Größe M");
    }
}

static void
test_code_pages(void)
{
    g_autofree gchar *path = tm_test_write(
        "r", "# \xC1\xEE\xEF\xE5 \xD2\xE8\n[recipe]\nname = Test\n[user]\ntext = a\n");
    g_autoptr(TmRecipe) commented = tm_recipe_load(path, catalogue, NULL);
    g_autoptr(TmRecipe) western = NULL;
    g_autoptr(GError) error = NULL;

    g_assert_null(commented->file->code_page);
    g_free(tm_test_write("r", "[recipe]\nname = Test\n[user]\ntext = Gr\xF6\xDF"
                              "e\n"));
    western = tm_recipe_load(path, catalogue, NULL);
    g_assert_nonnull(western->file->code_page);
    g_free(tm_test_write("r", "[recipe]\nname = Test\n[user]\ntext = \xC1\xEE\xEF\xE5 \xD2\xE8\n"));
    g_assert_null(tm_recipe_load(path, catalogue, &error));
    tm_assert_refused(error, "line 4");
    tm_assert_refused(error, "save the file as UTF-8");
}

static void
test_protection_survives_as_text(void)
{
    static const gchar text[] =
        "lock.access-password=lock lock.epc=permalock lock.user=permaunlock "
        "lock.user-blocks=0-3,7,255 iso15693.afi=C2 lock.afi=permalock chip.eas=off chip.public=on";
    g_autofree gchar *again = NULL;
    TmProtection protection;

    g_assert_true(tm_protection_parse(&protection, text, NULL));
    g_assert_cmphex(tm_locks_to_payload(protection.locks), ==, 0x2CCB1);
    g_assert_cmpuint(tm_protection_get_block_end(&protection), ==, 256);
    again = tm_protection_format(&protection);
    g_assert_cmpstr(again, ==, text);
}

int
main(int argc, char **argv)
{
    g_autoptr(TmCatalogue) chips = NULL;

    tm_test_init(&argc, &argv);
    catalogue = chips = tm_catalogue_new();
    add_large_chip();
    g_test_add_func("/refusals", test_refusals);
    g_test_add_func("/errors-keep-passwords-secret", test_errors_keep_passwords_secret);
    g_test_add_func("/warns-of-some-chips", test_warns_of_some_chips);
    g_test_add_func("/first-row-is-not-special", test_first_row_is_not_special);
    g_test_add_func("/empty-value-widens-no-kill", test_empty_value_widens_no_kill);
    g_test_add_func("/one-derived-password", test_one_derived_password);
    g_test_add_func("/explains-what-chips-really-do", test_explains_what_chips_really_do);
    g_test_add_func("/templates", test_templates);
    g_test_add_func("/every-scheme-takes-a-counter", test_every_scheme_takes_a_counter);
    g_test_add_func("/as-notepad-saves-it", test_as_notepad_saves_it);
    g_test_add_func("/code-pages", test_code_pages);
    g_test_add_func("/protection-survives-as-text", test_protection_survives_as_text);
    return g_test_run();
}
