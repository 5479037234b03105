#include "recipes/words.h"

#include <glib/gi18n.h>
#include <string.h>

typedef struct {
    const gchar *group;
    const gchar *name;
    const gchar *title;
    const gchar *help;
} Row;

// clang-format off
/* A row with no name is the group's own. */
static const Row keys[] = {
    {"recipe", NULL, N_("Recipe")},
    {"recipe", "name", N_("Name"),
     N_("Its revisions are filed under this name.")},
    {"recipe", "description", N_("Description"), N_("Shown beside the name.")},
    {"recipe", "chips", N_("Chips"), N_("Tags of other chips are rejected unwritten.")},
    {"recipe", "job", N_("Job"), N_("What happens to each tag.")},
    {"recipe", "field", N_("Tags in the field"),
     N_("For a box or tray, the line hears one verdict.")},
    {"kill", NULL, N_("Tags to Kill")},
    {"kill", "match", N_("Pattern"),
     N_("An identity or an EPC in hex, which may end with *. With none, a list names the tags.")},
    {"epc", NULL, N_("EPC"),
     N_("Write {serial} for the serial, and {name} for a value from the list or the operator.")},
    {"epc", "scheme", N_("Scheme"), N_("How the identity is laid out in the EPC bank.")},
    {"epc", "filter", N_("Filter"),
     N_("For an SGTIN, 1 is a retail item, 2 a case and 6 a unit load.")},
    {"epc", "gtin", N_("GTIN"),
     N_("8 to 14 digits, with the check digit. Leave it empty to give its parts.")},
    {"epc", "sscc", N_("SSCC"),
     N_("All 18 digits. Leave it empty to give its parts and count serials.")},
    {"epc", "gln", N_("GLN"),
     N_("13 digits, with the check digit. Leave it empty to give its parts.")},
    {"epc", "grai", N_("GRAI"),
     N_("13 digits, without the serial. Leave it empty to give its parts.")},
    {"epc", "giai", N_("GIAI"),
     N_("The company prefix and the asset reference. Leave it empty to give its parts.")},
    {"epc", "gsrn", N_("GSRN"),
     N_("All 18 digits. Leave it empty to give its parts and count serials.")},
    {"epc", "gdti", N_("GDTI"),
     N_("13 digits, without the serial. Leave it empty to give its parts.")},
    {"epc", "gcn", N_("Coupon number"),
     N_("13 digits, without the serial. Leave it empty to give its parts.")},
    {"epc", "cpid", N_("Component identifier"),
     N_("The company prefix and the part reference. Leave it empty to give its parts.")},
    {"epc", "prefix-length", N_("Company prefix length"),
     N_("6 to 12 digits. The key does not show it, so ask its owner.")},
    {"epc", "indicator", N_("Indicator"),
     N_("The first of the GTIN’s 14 digits; 0 for a retail item.")},
    {"epc", "extension", N_("Extension digit"), N_("The SSCC’s first digit.")},
    {"epc", "company-prefix", N_("Company prefix"),
     N_("As GS1 issued it. The check digit is then computed.")},
    {"epc", "item", N_("Item reference"), N_("Filled with zeros on the left.")},
    {"epc", "location", N_("Location reference"), N_("Filled with zeros on the left.")},
    {"epc", "asset-type", N_("Asset type"), N_("Filled with zeros on the left.")},
    {"epc", "document-type", N_("Document type"), N_("Filled with zeros on the left.")},
    {"epc", "coupon", N_("Coupon reference"), N_("Filled with zeros on the left.")},
    {"epc", "manager", N_("Manager number"), N_("As GS1 issued it, with no leading zero.")},
    {"epc", "class", N_("Object class"), N_("A number with no leading zero.")},
    {"epc", "cage", N_("CAGE code"), N_("5 characters, or a DoDAAC of 6.")},
    {"epc", "part", N_("Part"), N_("The part’s reference or number.")},
    {"epc", "piece", N_("Piece"), N_("Which piece this is, from 1 to the total.")},
    {"epc", "total", N_("Pieces in all"), N_("1 to 99.")},
    {"epc", "serial", N_("Serial"), N_("{serial} takes the next one.")},
    {"epc", "date", N_("Date"), N_("YYMMDD or 20YY-MM-DD; {date} is the day of encoding.")},
    {"epc", "date-type", N_("Kind of date"), N_("What the date stands for.")},
    {"epc", "hex", N_("Hex digits"),
     N_("Whole words of four digits. {serial:08X} is the serial in hex.")},
    {"epc", "text", N_("Text"), N_("Printable ASCII. Six-bit text has no lower case.")},
    {"epc", "afi", N_("AFI"),
     N_("Two hex digits, such as A1. It sets the ISO toggle in the PC word.")},
    {"epc", "bits", N_("Fixed length"),
     N_("In bits, a multiple of 16. The content is padded on the right.")},
    {"user", NULL, N_("User Memory"),
     N_("Write {serial}, {epc}, {tid}, {batch} or {date}, or {name} for a value from the list or the operator.")},
    {"user", "text", N_("Text"), N_("Written as UTF-8. Leave it empty to write bytes or a link.")},
    {"user", "hex", N_("Bytes"), N_("In hex.")},
    {"user", "ndef-uri", N_("Link"), N_("A web address that phones open. For HF tags only.")},
    {"user", "offset", N_("Offset"), N_("In bytes: whole words, or whole blocks on HF.")},
    {"user", "erase", N_("Erase the rest"), N_("Writes zeros to all other user memory.")},
    {"serial", NULL, N_("Serials")},
    {"serial", "source", N_("Source"),
     N_("All recipes and batches of one GS1 key share a counter.")},
    {"serial", "first", N_("First serial"),
     N_("The counter gives the higher of this and its next unspent value.")},
    {"serial", "last", N_("Last serial"),
     N_("The batch stops after it. With none, it is what the scheme holds.")},
    {"serial", "width", N_("Width"), N_("Zeros on the left, to this many digits.")},
    {"serial", "name", N_("Counter name"),
     N_("For an identity with no GS1 key. With none, it is the recipe’s name.")},
    {"iso15693", NULL, N_("HF Registers")},
    {"iso15693", "afi", N_("AFI"), N_("The application family, as two hex digits.")},
    {"iso15693", "dsfid", N_("DSFID"), N_("The data format, as two hex digits.")},
    {"passwords", NULL, N_("Passwords"),
     N_("Each is in the database before a tag gets it.")},
    {"passwords", "access", N_("Access password"),
     N_("It opens locked memory. A given one is 8 hex digits, or a {name}.")},
    {"passwords", "kill", N_("Kill password"),
     N_("It silences a tag for good. In a kill job, the one that the tags have.")},
    {"passwords", "current", N_("Incoming password"),
     N_("The access password that tags already have.")},
    {"lock", NULL, N_("Locks"),
     N_("A lock asks for the access password. A permalock can never be undone.")},
    {"lock", "epc", N_("EPC"), N_("Guards the identity against rewriting.")},
    {"lock", "user", N_("User memory"), N_("On HF tags, a permalock takes every block.")},
    {"lock", "user-blocks", N_("Single user blocks"), N_("Permalocks only these, such as 0-3, 7.")},
    {"lock", "access-password", N_("Access password"),
     N_("Unless it is locked, anyone can read it and undo the other locks.")},
    {"lock", "kill-password", N_("Kill password"),
     N_("Unless it is locked, anyone can read it and kill the tag.")},
    {"lock", "tid", N_("TID"), N_("Proves the factory’s permalock.")},
    {"lock", "afi", N_("AFI"), N_("An HF tag has only permanent locks.")},
    {"lock", "dsfid", N_("DSFID"), N_("An HF tag has only permanent locks.")},
    {"chip", NULL, N_("Chip Switches"),
     N_("These need a NUR reader.")},
    {"chip", "eas", N_("Theft alarm (EAS)"),
     N_("For UCODE G2iL and G2iM, with an access password.")},
    {"chip", "read-protect", N_("Read protection"),
     N_("Hides the EPC and the TID, so the station will not know the tag again.")},
    {"chip", "short-range", N_("Short range"),
     N_("For Monza 4QT: private memory answers only from close by.")},
    {"chip", "public", N_("Public profile"),
     N_("For Monza 4QT: shows the public memory map, and hides the rest.")},
    {"rejects", NULL, N_("Rejects")},
    {"rejects", "action", N_("A reject that was written to"),
     N_("One that may hold another tag’s EPC is blanked in any case.")},
    {"limits", NULL, N_("Limits"),
     N_("These may change while a batch is unfinished.")},
    {"limits", "retries", N_("Retries"),
     N_("For each step. An attempt that gets closer is not counted.")},
    {"limits", "deadline-ms", N_("Time for a label"), N_("In milliseconds.")},
    {"limits", "rejects-in-a-row", N_("Rejects in a row"), N_("This many stop the batch.")},
    {"limits", "yield", N_("Lowest yield"),
     N_("In percent of the last 100 labels. Less stops the batch.")},
    {"limits", "rssi-floor", N_("Ignore tags below"),
     N_("In dBm, such as -65. A weaker tag counts as a neighbour.")},
    {"limits", "rssi-min", N_("Weakest signal"),
     N_("In dBm. A weaker label is rejected unwritten.")},
    {"limits", "rssi-max", N_("Strongest signal"),
     N_("In dBm. A stronger label is rejected unwritten.")},
};
// clang-format on

/* The name is a value of any key of the group; "" stands for none. */
static const Row choices[] = {
    {"recipe", "encode", N_("Encode")},
    {"recipe", "enumerate", N_("Number a pile of like tags")},
    {"recipe", "kill", N_("Kill")},
    {"recipe", "void", N_("Void the identity")},
    {"recipe", "one", N_("One label at a time")},
    {"recipe", "all", N_("All at once")},
    {"epc", "production", N_("Production")},
    {"epc", "packaging", N_("Packaging")},
    {"epc", "best-before", N_("Best before")},
    {"epc", "sell-by", N_("Sell by")},
    {"epc", "expiry", N_("Expiry")},
    {"epc", "first-freeze", N_("First freeze")},
    {"epc", "harvest", N_("Harvest")},
    {"serial", "counter", N_("A counter")},
    {"serial", "chip", N_("The chip’s own serial")},
    {"serial", "list", N_("The list’s column “serial”")},
    {"passwords", "", N_("Not set")},
    {"passwords", "random", N_("Random for each tag")},
    {"passwords", "derived", N_("Derived from the site key")},
    {"passwords", "stored", N_("Stored in the database")},
    {"lock", "", N_("Leave as it is")},
    {"lock", "lock", N_("Lock")},
    {"lock", "unlock", N_("Unlock")},
    {"lock", "permalock", N_("Permalock")},
    {"lock", "permaunlock", N_("Unlock for good")},
    {"lock", "written", N_("Those that are written")},
    {"chip", "", N_("Leave as it is")},
    {"chip", "on", N_("On")},
    {"chip", "off", N_("Off")},
    {"rejects", "leave", N_("Leave it")},
    {"rejects", "blank", N_("Blank it")},
    {"rejects", "kill", N_("Kill it")},
};

/* By the letters that a scheme's name starts with. */
static const Row schemes[] = {
    {"epc", "sgtin", N_("trade item")},
    {"epc", "dsgtin", N_("dated trade item")},
    {"epc", "sscc", N_("logistic unit")},
    {"epc", "sgln", N_("location")},
    {"epc", "grai", N_("returnable asset")},
    {"epc", "giai", N_("individual asset")},
    {"epc", "gsrn", N_("service recipient")},
    {"epc", "gsrnp", N_("service provider")},
    {"epc", "gdti", N_("document")},
    {"epc", "cpi", N_("component")},
    {"epc", "sgcn", N_("coupon")},
    {"epc", "itip", N_("piece of an item")},
    {"epc", "gid", N_("general identifier")},
    {"epc", "usdod", N_("US defence")},
    {"epc", "adi", N_("aerospace")},
    {"epc", "hex", N_("raw bytes")},
    {"epc", "ascii", N_("plain text")},
    {"epc", "iso", N_("ISO identifier")},
};

static const Row *
find(const Row *rows, gsize count, const gchar *group, const gchar *name)
{
    for (gsize i = 0; i < count; i++) {
        if (g_strcmp0(rows[i].group, group) == 0 && g_strcmp0(rows[i].name, name) == 0)
            return &rows[i];
    }
    return NULL;
}

const gchar *
tm_words_get_title(const gchar *group, const gchar *key)
{
    const Row *row = find(keys, G_N_ELEMENTS(keys), group, key);

    if (row != NULL)
        return _(row->title);
    return key != NULL ? key : group;
}

gboolean
tm_words_has_title(const gchar *group, const gchar *key)
{
    return find(keys, G_N_ELEMENTS(keys), group, key) != NULL;
}

const gchar *
tm_words_get_help(const gchar *group, const gchar *key)
{
    const Row *row = find(keys, G_N_ELEMENTS(keys), group, key);

    return row != NULL && row->help != NULL ? _(row->help) : NULL;
}

gchar *
tm_words_get_choice(const TmRecipeKey *key, const gchar *value)
{
    g_autofree gchar *letters = g_strndup(value, strspn(value, G_CSET_a_2_z));
    const Row *scheme = find(schemes, G_N_ELEMENTS(schemes), key->group, letters);
    const Row *choice = find(choices, G_N_ELEMENTS(choices), key->group, value);

    if (key->kind == TM_KEY_SCHEME && scheme != NULL)
        return g_strdup_printf("%s · %s", value, _(scheme->title));
    if (choice != NULL)
        return g_strdup(_(choice->title));
    return g_strdup(*value != '\0' ? value : _("None"));
}
