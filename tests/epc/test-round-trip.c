/* Properties over seeded random identities, bits and text. */
#include "base/bits.h"
#include "epc/suites.h"
#include "epc/value.h"
#include "support/support.h"

#define SEED 20260
#define ROUNDS 150

/* Narrow alphabets reach the numeric schemes and every packing of the "+" schemes. */
static const gchar *const alphabets[] = {
    "0123456789", "0123456789", "0123456789", "09AF", "09af",
    "AZ09-.:",    "AZaz09-_",   "AZ09#-/",    "(12)", "AZaz09!\"%&'()*+,-./:;<=>?_",
};

static guint
pick(GRand *rand, guint low, guint high)
{
    return (guint)g_rand_int_range(rand, (gint32)low, (gint32)high + 1);
}

static void
add_random(GRand *rand, TmEpcText *text, const gchar *alphabet, guint length)
{
    while (text->length < length)
        tm_epc_text_add_char(text, alphabet[pick(rand, 0, (guint)strlen(alphabet) - 1)]);
}

/* Draws until the family's rules accept it. */
static void
draw_value(GRand *rand, TmEpc *epc, guint index)
{
    const TmEpcValue *value = epc->family->values[index];
    TmEpcText text;

    do {
        const guint length = pick(rand, value->min_length, value->max_length);
        const guint alphabet =
            value->charset == TM_EPC_DIGITS ? 0 : pick(rand, 0, G_N_ELEMENTS(alphabets) - 1);

        text = (TmEpcText){0};
        if (value->rules & TM_EPC_PREFIXED)
            add_random(rand, &text, alphabets[0], MIN(length, epc->options.prefix_length));
        add_random(rand, &text, alphabets[alphabet], length);
    } while (!tm_epc_set_value(epc, index, &text, NULL));
}

/* Draws until the scheme holds it. */
static void
draw_epc(GRand *rand, const TmEpcScheme *scheme, TmEpc *epc, TmEpcBank *bank)
{
    do {
        *epc = (TmEpc){scheme->family, {scheme}};
        epc->options.filter = (gint)pick(rand, 0, (1U << scheme->filter_bits) - 1);
        epc->options.prefix_length = pick(rand, TM_EPC_MIN_PREFIX_DIGITS, TM_EPC_MAX_PREFIX_DIGITS);
        for (guint i = 0; i < scheme->family->value_count; i++)
            draw_value(rand, epc, i);
        while (scheme->layout == TM_EPC_PLUS_DATED && epc->date.length == 0) {
            TmEpcText date = {0};

            add_random(rand, &date, "001239", 6);
            tm_epc_set_date(epc, pick(rand, 0, 6), &date, NULL);
        }
    } while (!tm_epc_encode(epc, bank, NULL, NULL));
}

static void
assert_encodes_as(const TmEpc *epc, const guint8 *bytes, gsize length)
{
    g_autofree gchar *expected = tm_hex_encode(bytes, length);
    TmEpcBank bank;

    g_assert_true(tm_epc_encode(epc, &bank, NULL, NULL));
    tm_assert_hex(bank.bytes, 2 * (gsize)bank.words, expected);
}

static void
check_forms(GRand *rand, const TmEpc *epc, const TmEpcBank *bank)
{
    guint forms = 0;

    for (TmEpcForm form = TM_EPC_TAG_URI; form <= TM_EPC_DIGITAL_LINK; form++) {
        g_autoptr(GString) text = g_string_new(NULL);
        g_autoptr(GError) error = NULL;
        TmEpc parsed;

        if (!tm_epc_append(text, epc, form, NULL))
            continue;
        forms++;
        tm_epc_parse(text->str, &epc->options, &parsed, &error);
        g_assert_no_error(error);
        assert_encodes_as(&parsed, bank->bytes, 2 * (gsize)bank->words);

        /* Damaged text is either read or refused with a reason. */
        text->str[pick(rand, 0, (guint)text->len - 1)] = "\0%./(?&0\\ "[pick(rand, 0, 9)];
        g_assert_true(tm_epc_parse(text->str, &epc->options, &parsed, &error) == (error == NULL));
    }
    g_assert_cmpuint(forms, ==, epc->options.scheme->layout == TM_EPC_PARTITIONED ? 4 : 2);
}

/* A classic scheme has one spelling for each EPC, so whatever decodes must encode to the same. */
static void
check_flipped_bit(GRand *rand, TmEpcBank bank)
{
    const guint bit = pick(rand, 0, 16U * bank.words - 1);
    TmEpc epc;

    tm_bits_put(bank.bytes, bit, 1, tm_bits_get(bank.bytes, bit, 1) ^ 1);
    if (tm_epc_decode(bank.bytes, 2 * (gsize)bank.words, &epc, NULL) && !epc.has_more &&
        !tm_epc_scheme_is_plus(epc.options.scheme))
        assert_encodes_as(&epc, bank.bytes, 2 * (gsize)epc.words);
}

static void
check_same_identity_in_family(const TmEpc *epc, const TmEpcBank *bank)
{
    g_autofree gchar *identity = tm_epc_bank_identity(bank);

    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        const TmEpcText date = tm_epc_text_of("300101");
        g_autofree gchar *other_identity = NULL;
        TmEpc other = *epc;
        TmEpcBank other_bank;

        other.options = (TmEpcOptions){&tm_epc_schemes[i], 0, TM_EPC_MIN_PREFIX_DIGITS};
        other.date = date;
        if (tm_epc_schemes[i].family != epc->family ||
            !tm_epc_encode(&other, &other_bank, NULL, NULL))
            continue;
        other_identity = tm_epc_bank_identity(&other_bank);
        g_assert_cmpstr(other_identity, ==, identity);
    }
}

static void
test_scheme(gconstpointer data)
{
    const TmEpcScheme *scheme = data;
    g_autoptr(GRand) rand = g_rand_new_with_seed(SEED + scheme->header);

    for (guint round = 0; round < ROUNDS; round++) {
        TmEpc drawn;
        TmEpc decoded;
        TmEpcBank bank;

        draw_epc(rand, scheme, &drawn, &bank);
        g_assert_true(tm_epc_decode(bank.bytes, 2 * (gsize)bank.words, &decoded, NULL));
        g_assert_true(decoded.options.scheme == scheme);
        g_assert_cmpuint(decoded.words, ==, bank.words);
        g_assert_false(decoded.has_more);
        g_assert_cmpstr(decoded.date.chars, ==, drawn.date.chars);
        for (guint i = 0; i < scheme->family->value_count; i++)
            g_assert_cmpstr(tm_epc_get_classic_value(&decoded, i)->chars, ==,
                            drawn.values[i].chars);
        check_forms(rand, &decoded, &bank);
        check_flipped_bit(rand, bank);
        check_same_identity_in_family(&drawn, &bank);
        g_assert_false(tm_epc_decode(bank.bytes, 2 * (gsize)bank.words - 2, &decoded, NULL));
    }
}

void
add_round_trip_tests(void)
{
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        g_autofree gchar *path = g_strconcat("/epc/round-trip/", tm_epc_schemes[i].name, NULL);

        g_test_add_data_func(path, &tm_epc_schemes[i], test_scheme);
    }
}
