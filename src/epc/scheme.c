#include "epc/scheme.h"

#include "base/parse.h"

/* clang-format off */
static const TmEpcValue
    gtin           = {"gtin",    "GTIN",           "01",   TM_EPC_DIGITS,   14, 14, TM_EPC_CHECK_DIGIT, 8},
    gtin_serial    = {"serial",  "serial",         "21",   TM_EPC_SET_82,    1, 20},
    sscc           = {"sscc",    "SSCC",           "00",   TM_EPC_DIGITS,   18, 18, TM_EPC_CHECK_DIGIT},
    gln            = {"gln",     "GLN",            "414",  TM_EPC_DIGITS,   13, 13, TM_EPC_CHECK_DIGIT},
    gln_extension  = {"serial",  "GLN extension",  "254",  TM_EPC_SET_82,    1, 20, TM_EPC_OPTIONAL},
    grai           = {"grai",    "GRAI",           "8003", TM_EPC_DIGITS,   14, 14, TM_EPC_CHECK_DIGIT | TM_EPC_FILLER_ZERO, 13},
    grai_serial    = {"serial",  "serial",         NULL,   TM_EPC_SET_82,    1, 16},
    giai           = {"giai",    "GIAI",           "8004", TM_EPC_SET_82,    4, 30, TM_EPC_PREFIXED},
    gsrn           = {"gsrn",    "GSRN",           "8018", TM_EPC_DIGITS,   18, 18, TM_EPC_CHECK_DIGIT},
    gsrn_provider  = {"gsrn",    "GSRN",           "8017", TM_EPC_DIGITS,   18, 18, TM_EPC_CHECK_DIGIT},
    gdti           = {"gdti",    "GDTI",           "253",  TM_EPC_DIGITS,   13, 13, TM_EPC_CHECK_DIGIT},
    gdti_serial    = {"serial",  "serial",         NULL,   TM_EPC_SET_82,    1, 17},
    gcn            = {"gcn",     "GCN",            "255",  TM_EPC_DIGITS,   13, 13, TM_EPC_CHECK_DIGIT},
    gcn_serial     = {"serial",  "serial",         NULL,   TM_EPC_DIGITS,    1, 12},
    cpid           = {"cpid",    "CPID",           "8010", TM_EPC_SET_39,    4, 30, TM_EPC_PREFIXED},
    cpid_serial    = {"serial",  "serial",         "8011", TM_EPC_DIGITS,    1, 12, TM_EPC_PLAIN_NUMBER},
    itip_gtin      = {"gtin",    "GTIN",           "8006", TM_EPC_DIGITS,   14, 14, TM_EPC_CHECK_DIGIT, 8},
    itip_piece     = {"piece",   "piece number",   NULL,   TM_EPC_DIGITS,    2,  2, 0, 1},
    itip_total     = {"total",   "piece total",    NULL,   TM_EPC_DIGITS,    2,  2, 0, 1},
    gid_manager    = {"manager", "manager number", NULL,   TM_EPC_DIGITS,    1, 20, TM_EPC_PLAIN_NUMBER},
    gid_class      = {"class",   "object class",   NULL,   TM_EPC_DIGITS,    1, 20, TM_EPC_PLAIN_NUMBER},
    number_serial  = {"serial",  "serial",         NULL,   TM_EPC_DIGITS,    1, 20, TM_EPC_PLAIN_NUMBER},
    cage           = {"cage",    "CAGE code",      NULL,   TM_EPC_SET_CAGE,  5,  6},
    adi_part       = {"part",    "part number",    NULL,   TM_EPC_SET_39,    0, 32, TM_EPC_NO_HASH},
    adi_serial     = {"serial",  "serial",         NULL,   TM_EPC_SET_39,    1, 30, TM_EPC_HASH_LEADS};

static const TmEpcFamily
    sgtins = {"sgtin", "indicator", "item",          "item reference",     2, {&gtin, &gtin_serial}},
    ssccs  = {"sscc",  "extension", "serial",        "serial reference",   1, {&sscc}},
    sglns  = {"sgln",  NULL,        "location",      "location reference", 2, {&gln, &gln_extension}},
    grais  = {"grai",  NULL,        "asset-type",    "asset type",         2, {&grai, &grai_serial}},
    giais  = {"giai",  NULL,        "serial",        "asset reference",    1, {&giai}},
    gsrns  = {"gsrn",  NULL,        "serial",        "service reference",  1, {&gsrn}},
    gsrnps = {"gsrnp", NULL,        "serial",        "service reference",  1, {&gsrn_provider}},
    gdtis  = {"gdti",  NULL,        "document-type", "document type",      2, {&gdti, &gdti_serial}},
    sgcns  = {"sgcn",  NULL,        "coupon",        "coupon reference",   2, {&gcn, &gcn_serial}},
    cpis   = {"cpi",   NULL,        "part",          "part reference",     2, {&cpid, &cpid_serial}},
    itips  = {"itip",  "indicator", "item",          "item reference",     4, {&itip_gtin, &itip_piece, &itip_total, &gtin_serial}},
    gids   = {"gid",   NULL,        NULL,            NULL,                 3, {&gid_manager, &gid_class, &number_serial}},
    usdods = {"usdod", NULL,        NULL,            NULL,                 2, {&cage, &number_serial}},
    adis   = {"adi",   NULL,        NULL,            NULL,                 3, {&cage, &adi_part, &adi_serial}};

#define INTEGER(bits, length) {TM_EPC_CODE_INTEGER, bits, length}
#define PADDED(bits, length)  {TM_EPC_CODE_PADDED, bits, length}
#define NUMERIC(bits, length) {TM_EPC_CODE_NUMERIC, bits, length}
#define STRING(bits, length)  {TM_EPC_CODE_STRING, bits, length}
#define SIX_BIT(length)       {TM_EPC_CODE_SIX_BIT, 0, length}
#define CAGE(bits)            {TM_EPC_CODE_CAGE, bits, 6}
#define NIBBLES(length)       {TM_EPC_CODE_NIBBLES, 0, length}
#define COUNTED(length)       {TM_EPC_CODE_COUNTED, 0, length}
#define ALNUM(length)         {TM_EPC_CODE_ALNUM, 0, length}
#define DELIMITED(length)     {TM_EPC_CODE_DELIMITED, 0, length}

const TmEpcScheme tm_epc_schemes[] = {
    {"sgtin-96",  0x30, &sgtins, TM_EPC_PARTITIONED, 3, {PADDED(44, 13), INTEGER(38, 12)}},
    {"sgtin-198", 0x36, &sgtins, TM_EPC_PARTITIONED, 3, {PADDED(44, 13), STRING(140, 20)}},
    {"sscc-96",   0x31, &ssccs,  TM_EPC_PARTITIONED, 3, {PADDED(58, 17)}, 24},
    {"sgln-96",   0x32, &sglns,  TM_EPC_PARTITIONED, 3, {PADDED(41, 12), INTEGER(41, 13)}},
    {"sgln-195",  0x39, &sglns,  TM_EPC_PARTITIONED, 3, {PADDED(41, 12), STRING(140, 20)}},
    {"grai-96",   0x33, &grais,  TM_EPC_PARTITIONED, 3, {PADDED(44, 12), INTEGER(38, 12)}},
    {"grai-170",  0x37, &grais,  TM_EPC_PARTITIONED, 3, {PADDED(44, 12), STRING(112, 16)}},
    {"giai-96",   0x34, &giais,  TM_EPC_PARTITIONED, 3, {INTEGER(82, 25)}},
    {"giai-202",  0x38, &giais,  TM_EPC_PARTITIONED, 3, {STRING(188, 30)}},
    {"gsrn-96",   0x2D, &gsrns,  TM_EPC_PARTITIONED, 3, {PADDED(58, 17)}, 24},
    {"gsrnp-96",  0x2E, &gsrnps, TM_EPC_PARTITIONED, 3, {PADDED(58, 17)}, 24},
    {"gdti-96",   0x2C, &gdtis,  TM_EPC_PARTITIONED, 3, {PADDED(41, 12), INTEGER(41, 13)}},
    {"gdti-174",  0x3E, &gdtis,  TM_EPC_PARTITIONED, 3, {PADDED(41, 12), STRING(119, 17)}},
    {"cpi-96",    0x3C, &cpis,   TM_EPC_PARTITIONED, 3, {INTEGER(51, 15), INTEGER(31, 10)}},
    {"cpi-var",   0x3D, &cpis,   TM_EPC_PARTITIONED, 3, {SIX_BIT(30), INTEGER(40, 12)}},
    {"sgcn-96",   0x3F, &sgcns,  TM_EPC_PARTITIONED, 3, {PADDED(41, 12), NUMERIC(41, 12)}},
    {"itip-110",  0x40, &itips,  TM_EPC_PARTITIONED, 3, {PADDED(44, 13), PADDED(7, 2), PADDED(7, 2), INTEGER(38, 12)}},
    {"itip-212",  0x41, &itips,  TM_EPC_PARTITIONED, 3, {PADDED(44, 13), PADDED(7, 2), PADDED(7, 2), STRING(140, 20)}},
    {"gid-96",    0x35, &gids,   TM_EPC_KEYLESS,     0, {INTEGER(28, 9), INTEGER(24, 8), INTEGER(36, 11)}},
    {"usdod-96",  0x2F, &usdods, TM_EPC_KEYLESS,     4, {CAGE(48), INTEGER(36, 11)}},
    {"adi-var",   0x3B, &adis,   TM_EPC_KEYLESS,     6, {CAGE(36), SIX_BIT(32), SIX_BIT(30)}},
    {"sgtin+",    0xF7, &sgtins, TM_EPC_PLUS,        3, {NIBBLES(14), ALNUM(20)}},
    {"dsgtin+",   0xFB, &sgtins, TM_EPC_PLUS_DATED,  3, {NIBBLES(14), ALNUM(20)}},
    {"sscc+",     0xF9, &ssccs,  TM_EPC_PLUS,        3, {NIBBLES(18)}},
    {"sgln+",     0xF2, &sglns,  TM_EPC_PLUS,        3, {NIBBLES(13), ALNUM(20)}},
    {"grai+",     0xF1, &grais,  TM_EPC_PLUS,        3, {NIBBLES(14), ALNUM(16)}},
    {"giai+",     0xFA, &giais,  TM_EPC_PLUS,        3, {DELIMITED(30)}},
    {"gsrn+",     0xF4, &gsrns,  TM_EPC_PLUS,        3, {NIBBLES(18)}},
    {"gsrnp+",    0xF5, &gsrnps, TM_EPC_PLUS,        3, {NIBBLES(18)}},
    {"gdti+",     0xF6, &gdtis,  TM_EPC_PLUS,        3, {NIBBLES(13), ALNUM(17)}},
    {"sgcn+",     0xF8, &sgcns,  TM_EPC_PLUS,        3, {NIBBLES(13), COUNTED(12)}},
    {"itip+",     0xF3, &itips,  TM_EPC_PLUS,        3, {NIBBLES(14), NIBBLES(2), NIBBLES(2), ALNUM(20)}},
    {"cpi+",      0xF0, &cpis,   TM_EPC_PLUS,        3, {DELIMITED(30), COUNTED(12)}},
};
/* clang-format on */

const gchar *const tm_epc_date_ais[] = {"11", "13", "15", "16", "17", "7006", "7007", NULL};
const gchar *const tm_epc_date_names[] = {
    "production", "packaging", "best-before", "sell-by", "expiry", "first-freeze", "harvest", NULL,
};

const TmEpcScheme *
tm_epc_scheme_find(const gchar *name, GError **error)
{
    const gchar *names[TM_EPC_SCHEME_COUNT + 1];

    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++) {
        names[i] = tm_epc_schemes[i].name;
        if (g_ascii_strcasecmp(name, names[i]) == 0)
            return &tm_epc_schemes[i];
    }
    names[TM_EPC_SCHEME_COUNT] = NULL;
    tm_refuse_unknown("scheme", name, names, error);
    return NULL;
}

gboolean
tm_epc_scheme_is_plus(const TmEpcScheme *scheme)
{
    return scheme->layout == TM_EPC_PLUS || scheme->layout == TM_EPC_PLUS_DATED;
}

gboolean
tm_epc_family_has_key(const TmEpcFamily *family)
{
    return family->values[0]->ai != NULL;
}
