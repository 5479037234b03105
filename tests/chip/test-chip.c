#include "chip/catalogue.h"
#include "support/support.h"

static const TmChip *
identify(const TmCatalogue *catalogue, const gchar *hex, const GPtrArray *preferred)
{
    TmTagId id;

    g_assert_true(tm_tag_id_parse(hex, &id, NULL));
    return tm_catalogue_identify(catalogue, id.bytes[0] == 0xE0 ? TM_AIR_ISO15693 : TM_AIR_GEN2,
                                 &id, preferred);
}

static void
test_recognition(void)
{
    static const gchar *const cases[][2] = {
        {"E2801160200074CF085909AD", "monza-r6"},
        /* Later bits hold a mask revision, which changes. */
        {"E2801160FFFFFFFFFFFFFFFF", "monza-r6"},
        {"E28069152000502008B25C75", "ucode-9"},
        {"E28011B02000000000000001", "m830"},
        {"E004010812345678", "icode-slix2"},
        {"E004015012345678", "icode-slix"},
        {"E004012012345678", "icode-3"},
        {"E007C10012345678", "tag-it-standard"},
        {"E0FF000012345678", "unknown-hf"},
        {"E29FF0012000000000000001", "unknown"},
        {"E29FF0010000000000000001", "unknown-no-serial"},
        {"E21FF0012000000000000001", "unknown-no-serial"},
    };
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_autoptr(GPtrArray) preferred = g_ptr_array_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++)
        g_assert_cmpstr(identify(catalogue, cases[i][0], NULL)->id, ==, cases[i][1]);
    g_ptr_array_add(preferred, (gpointer)tm_catalogue_find(catalogue, "m850", NULL));
    g_assert_cmpstr(identify(catalogue, "E28011B02000000000000001", preferred)->id, ==, "m850");
    g_assert_cmpuint(tm_catalogue_find(catalogue, "unknown", NULL)->block_write_words, ==, 0);
    g_assert_cmpuint(tm_catalogue_find(catalogue, "unknown", NULL)->user_bits, ==, 0);
}

static void
test_against_the_facts(void)
{
    g_autoptr(GPtrArray) rows = tm_test_shared_table("facts/chips.tsv");
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();

    for (guint i = 0; rows != NULL && i < rows->len; i++) {
        const gchar *const *row = g_ptr_array_index(rows, i);
        g_autofree gchar *name = g_strndup(row[2], strcspn(row[2], "/"));
        const GPtrArray *chips = tm_catalogue_get_chips(catalogue);
        const TmChip *chip = NULL;

        for (guint j = 0; j < chips->len; j++) {
            if (g_str_equal(((const TmChip *)g_ptr_array_index(chips, j))->name, g_strchomp(name)))
                chip = g_ptr_array_index(chips, j);
        }
        g_assert_nonnull(chip);
        g_assert_cmpuint(chip->user_bits, <=, g_ascii_strtoull(row[6], NULL, 10));
        if (strspn(row[6], "0123456789") == strlen(row[6]))
            g_assert_cmpuint(chip->user_bits, ==, g_ascii_strtoull(row[6], NULL, 10));
        if (chip->air != TM_AIR_GEN2)
            continue;
        g_assert_cmphex(chip->prefixes[0].value, ==, g_ascii_strtoull(row[3], NULL, 16));
        g_assert_cmpuint(chip->epc_bits, <=, g_ascii_strtoull(row[5], NULL, 10));
        g_assert_cmpint(chip->locks_all_only, ==, g_str_has_prefix(row[9], "FFFFF"));
        if (strstr(row[8], "(R)") != NULL || *row[8] == '?')
            tm_assert_contains(chip->unconfirmed, "block-write-words");
        if (strstr(row[7], "(R)") != NULL || *row[7] == '?')
            tm_assert_contains(chip->unconfirmed, "passwords");
    }
}

static void
test_values_from_the_tid(void)
{
    static const struct {
        const gchar *tid;
        guint64 value; /* Impinj's 38 bits, of which the serial keeps 35 */
        const gchar *factory_epc;
    } cases[] = {
        {"E2801190200069F009420300", 0x20012849F0, "E2801190A5030060012849F0"},
        {"E280117020001089CCEB08DF", 0x06FE675889, "E280117000000206FE675889"},
        {"E2801160200074CF085909AD", 0x0D6842CCCF, "E28011606000020D6842CCCF"},
        {"E280113020003993EEE1088E", 0x0477770D93, "300833B2DDD9014000000000"},
    };
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const TmChip *chip = identify(catalogue, cases[i].tid, NULL);
        guint8 epc[12] = {0};
        TmTagId tid;

        tm_tag_id_parse(cases[i].tid, &tid, NULL);
        tm_bit_formula_apply(&chip->factory_epc, &tid, epc);
        tm_assert_hex(epc, sizeof epc, cases[i].factory_epc);
        g_assert_cmphex(tm_chip_get_serial(chip, &tid), ==,
                        0x2800000000 | (cases[i].value & 0x7FFFFFFFF));
    }
}

static guint32
plan(const TmCatalogue *catalogue, const gchar *chip, guint32 wanted, GError **error)
{
    TmLocks payload = {0};

    tm_chip_plan_locks(tm_catalogue_find(catalogue, chip, NULL), tm_locks_from_payload(wanted),
                       &payload, error);
    return tm_locks_to_payload(payload);
}

static void
test_lock_payloads(void)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_autoptr(GError) reversible = NULL;
    g_autoptr(GError) unlike = NULL;
    TmLocks locks = {0};

    tm_locks_set(&locks, TM_AREA_EPC, TM_LOCK_LOCKED);
    g_assert_cmphex(tm_locks_to_payload(locks), ==, 0x08020);
    tm_locks_set(&locks, TM_AREA_ACCESS_PASSWORD, TM_LOCK_LOCKED);
    tm_locks_set(&locks, TM_AREA_KILL_PASSWORD, TM_LOCK_LOCKED);
    g_assert_cmphex(tm_locks_to_payload(locks), ==, 0xA82A0);
    g_assert_false(tm_locks_are_permanent(locks));
    tm_locks_set(&locks, TM_AREA_USER, TM_LOCK_PERMAOPEN);
    g_assert_true(tm_locks_are_permanent(locks));

    g_assert_cmphex(plan(catalogue, "monza-4qt", 0x0C030, NULL), ==, 0x0C030);
    g_assert_cmphex(plan(catalogue, "monza-r6", 0x0C030, NULL), ==, 0xFFFFF);
    g_assert_cmphex(plan(catalogue, "m730", 0x20080, NULL), ==, 0xA0280);
    plan(catalogue, "monza-r6", 0x08020, &reversible);
    tm_assert_refused(reversible, "can only permalock all its memory");
    plan(catalogue, "m730", 0xE0380, &unlike);
    tm_assert_refused(unlike, "lock both alike");
}

static void
test_pc_word(void)
{
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    const TmChip *r6 = tm_catalogue_find(catalogue, "monza-r6", NULL);

    g_assert_cmphex(tm_pc_new(15, TRUE, 0xA1), ==, 0x79A1);
    g_assert_true(tm_pc_equal(0x3000, 0x3400));
    g_assert_true(tm_pc_equal(0x3000, 0x3208));
    g_assert_false(tm_pc_equal(0x3000, 0x3800));
    g_assert_false(tm_pc_equal(0x31A1, 0x31A2));
    g_assert_cmphex(tm_pc_merge(0x3400, 0x6800), ==, 0x6C00);
    g_assert_true(tm_chip_check_pc(r6, 0x2000, NULL));
    g_assert_false(tm_chip_check_pc(r6, 0x2800, NULL));
    g_assert_false(tm_chip_check_pc(r6, 0x21A1, NULL));
    g_assert_cmpuint(tm_chip_get_user_bytes(tm_catalogue_find(catalogue, "higgs-9", NULL), 31), ==,
                     36);
}

static void
test_users_chips(void)
{
    static const gchar *const bad[][2] = {
        {"[new]\nname = New\n", "mine.ini:1: [new] needs 'prefixes'"},
        {"[new]\nprefixes = E2FF\n", "mine.ini:2: prefixes: 'E2FF' is not 8 hex digits"},
        {"[m730]\n\nepc-bit = 96\n",
         "mine.ini:3: epc-bit: unknown key 'epc-bit'; did you mean 'epc-bits'?"},
        {"[m730]\nepc-bits = 100\n", "no multiple of 16"},
        {"[m730]\nserial = b101 40-4F\n", "gives 19 bits, not 38"},
    };
    g_autofree gchar *directory = g_build_filename(g_get_user_config_dir(), "tagmill", NULL);
    g_autofree gchar *path = g_build_filename(directory, "chips.ini", NULL);
    g_autoptr(TmCatalogue) catalogue = NULL;

    g_mkdir_with_parents(directory, 0700);
    g_file_set_contents(path,
                        "[m780]\r\nlike = m730\r\nprefixes = E28011C0\r\nepc-bits = "
                        "496\r\n[higgs-3]\r\nblock-write-words = 2\r\n",
                        -1, NULL);
    catalogue = tm_catalogue_load(NULL);
    g_assert_cmpstr(identify(catalogue, "E28011C02000000000000001", NULL)->id, ==, "m780");
    g_assert_cmpint(tm_catalogue_find(catalogue, "m780", NULL)->passwords, ==, TM_PASSWORDS_SHARED);
    g_assert_cmpuint(tm_catalogue_find(catalogue, "higgs-3", NULL)->block_write_words, ==, 2);
    g_assert_cmpuint(tm_catalogue_find(catalogue, "higgs-3", NULL)->user_bits, ==, 512);
    for (gsize i = 0; i < G_N_ELEMENTS(bad); i++) {
        g_autoptr(TmCatalogue) fresh = tm_catalogue_new();
        g_autoptr(TmKeyfile) file = tm_keyfile_parse(bad[i][0], "mine.ini", NULL);
        g_autoptr(GError) error = NULL;

        g_assert_false(tm_catalogue_add(fresh, file, &error));
        tm_assert_refused(error, bad[i][1]);
    }
}

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    g_test_add_func("/catalogue/recognition", test_recognition);
    g_test_add_func("/catalogue/against-the-facts", test_against_the_facts);
    g_test_add_func("/catalogue/users-chips", test_users_chips);
    g_test_add_func("/chip/values-from-the-tid", test_values_from_the_tid);
    g_test_add_func("/chip/lock-payloads", test_lock_payloads);
    g_test_add_func("/chip/pc-word", test_pc_word);
    return g_test_run();
}
