/* Service actions on one tag. Each starts with the arguments "id" and "password". */
#include "reader/nur/actions.h"

#include "base/bits.h"
#include "base/error.h"

#define MAX_BLOCKS 64
#define MAX_CUSTOM_BYTES 240
#define MAX_EXCHANGE_BITS 1023

enum {
    ARG_ID,
    ARG_PASSWORD,
    FIRST_OWN_ARG
};

static TmTarget
get_target(const TmValue *args)
{
    const GByteArray *id = args[ARG_ID].bytes;

    return (TmTarget){tm_tag_id_new(id->data, id->len),
                      args[ARG_PASSWORD].is_set
                          ? (guint32)tm_bits_get(args[ARG_PASSWORD].bytes->data, 0, 32)
                          : 0};
}

static NurRequest
new_request(NurCommand command, const TmValue *args)
{
    const TmTarget target = get_target(args);

    return nur_request_for_tag(command, &target, NUR_SLOW_WORK_MS);
}

static TmTable *
erase(TmReader *reader, const TmValue *args, GError **error)
{
    const TmValue *own = args + FIRST_OWN_ARG;
    g_auto(NurRequest) request = new_request(NUR_BLOCK_ERASE, args);

    tm_put_u8(request.payload, 6);
    nur_put_arg(&request, &own[0], 1);
    nur_put_arg(&request, &own[1], 4);
    nur_put_arg(&request, &own[2], 1);
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

static TmTable *
permalock_block(TmReader *reader, const TmValue *args, GError **error)
{
    const TmTarget target = get_target(args);
    const guint block = (guint)args[FIRST_OWN_ARG].number;

    return tm_action_done(tm_reader_permalock_blocks(
        reader, &target, G_GUINT64_CONSTANT(1) << block, block + 1, error));
}

static TmTable *
list_permalocks(TmReader *reader, const TmValue *args, GError **error)
{
    const TmTarget target = get_target(args);
    const guint n_blocks = (guint)args[FIRST_OWN_ARG].number;
    guint64 blocks = 0;
    TmTable *table = NULL;

    if (!tm_reader_get_permalocked_blocks(reader, &target, &blocks, n_blocks, error))
        return NULL;
    table = tm_table_new("Permalocked block");
    for (guint block = 0; block < n_blocks; block++) {
        if (blocks >> block & 1)
            tm_table_add(table, "%u", block);
    }
    return table;
}

static TmTable *
set_switches(TmReader *reader, const TmValue *args, GError **error)
{
    const TmTarget target = get_target(args);
    TmFeatures which = 0;
    TmFeatures on = 0;

    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (args[FIRST_OWN_ARG + feature].is_set)
            which |= TM_FEATURE_BIT(feature);
        if (args[FIRST_OWN_ARG + feature].number != 0)
            on |= TM_FEATURE_BIT(feature);
    }
    if (which == 0)
        return tm_action_done(tm_refuse(error, "name a switch, such as eas=on"));
    return tm_action_done(tm_reader_set_features(reader, &target, which, on, error));
}

static const gchar *const makers[] = {"nxp", "monza", NULL};

static TmTable *
list_switches(TmReader *reader, const TmValue *args, GError **error)
{
    const TmTarget target = get_target(args);
    const TmFeatures which = args[FIRST_OWN_ARG].number == 0 ? NUR_NXP_FEATURES : NUR_QT_FEATURES;
    TmFeatures on = 0;
    TmTable *table = NULL;

    if (!tm_reader_get_features(reader, &target, which, &on, error))
        return NULL;
    table = tm_table_new("Switch\tState");
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if (which & TM_FEATURE_BIT(feature))
            tm_table_add(table, "%s\t%s", tm_feature_names[feature],
                         on & TM_FEATURE_BIT(feature) ? "on" : "off");
    }
    return table;
}

/* Nothing tells whether the bytes of a custom command hold a password, so the trace shows none. */
static TmTable *
read_or_write(TmReader *reader, const TmValue *args, GError **error)
{
    const TmValue *own = args + FIRST_OWN_ARG;
    const GByteArray *code = own[0].bytes;
    const GByteArray *data = own[5].bytes;
    g_auto(NurRequest) request =
        new_request(data != NULL ? NUR_CUSTOM_WRITE : NUR_CUSTOM_READ, args);

    if (data != NULL && data->len % 2 != 0)
        return tm_action_done(tm_refuse(error, "data: expected whole words of two bytes"));
    request.conceals_reply = TRUE;
    tm_put_u8(request.payload, 15 + (data != NULL ? data->len : 0));
    tm_put_u32(request.payload, tm_bits_get(code->data, 0, 8 * code->len));
    tm_put_u8(request.payload, own[1].is_set ? (guint64)own[1].number : 8 * code->len);
    nur_put_arg(&request, &own[2], 4);
    nur_put_arg(&request, &own[3], 1);
    nur_put_arg(&request, &own[4], 4);
    if (data == NULL) {
        nur_put_arg(&request, &own[5], 1);
        return nur_ask(reader, &request, "Data", nur_parse_hex, error);
    }
    tm_put_u8(request.payload, data->len / 2);
    nur_request_put_secret(&request, data->data, data->len);
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

static TmTable *
exchange(TmReader *reader, const TmValue *args, GError **error)
{
    const TmValue *own = args + FIRST_OWN_ARG;
    const GByteArray *bits = own[0].bytes;
    const guint flags = tm_word_get(own[4].bytes->data, 0);
    g_auto(NurRequest) request = new_request(NUR_CUSTOM_EXCHANGE, args);

    if ((own[1].number + 7) / 8 != bits->len)
        return tm_action_done(tm_refuse(error, "data: expected just the bytes that hold the bits"));
    /* It would go to whichever tag was addressed last. */
    if (flags & NUR_EXCHANGE_NO_SELECT)
        return tm_action_done(tm_refuse(error, "flags: 0200 would leave out the selection by ID"));
    request.conceals_reply = TRUE;
    tm_put_u16(request.payload, flags | (own[2].number == 0 ? NUR_EXCHANGE_ANY_LENGTH : 0U));
    nur_put_arg(&request, &own[1], 2);
    nur_put_arg(&request, &own[2], 2);
    nur_put_arg(&request, &own[3], 1);
    nur_request_put_secret(&request, bits->data, bits->len);
    return nur_ask(reader, &request, "Answer", nur_parse_hex, error);
}

#define TARGET                                                                                     \
    HEX("id", 4, TM_TAG_ID_MAX_BYTES, "The tag's TID", NULL),                                      \
        HEX("password", 4, 4, "Its access password", "")
#define WORD INTEGER("word", 0, G_MAXUINT32, NULL, "The first word", "0")
#define WORDS INTEGER("words", 1, G_MAXUINT8, NULL, "How many words", NULL)
#define CUSTOM                                                                                     \
    TARGET, HEX("command", 1, 4, "The tag's command code", NULL),                                  \
        INTEGER("command-bits", 1, 32, NULL, "Its length, if not whole bytes", ""),                \
        INTEGER("bank", 0, G_MAXUINT32, NULL, "The bank field", "3"),                              \
        INTEGER("bank-bits", 0, 32, NULL, "Its length", "2"), WORD

const TmAction nur_tag_actions[] = {
    {"erase",
     "Erase words with BlockErase",
     erase,
     {TARGET, CHOICE("bank", tm_bank_names, "The bank", "user"), WORD, WORDS},
     TRUE},
    {"permalock-block",
     "Lock one block of user memory for good",
     permalock_block,
     {TARGET, INTEGER("block", 0, MAX_BLOCKS - 1, NULL, "The block, in the chip's own size", NULL)},
     TRUE},
    {"permalocked-blocks",
     "List the blocks that are locked for good",
     list_permalocks,
     {TARGET, INTEGER("blocks", 1, MAX_BLOCKS, NULL, "How many the chip has", "16")}},
    {"switches",
     "Show a tag's EAS and read protect, or its QT switches",
     list_switches,
     {TARGET, CHOICE("maker", makers, "Whose chip it is", NULL)}},
    {"set-switches",
     "Set them; a hidden tag goes by the TID that it shows",
     set_switches,
     {TARGET, BOOLEAN("eas", "NXP: sound the alarm", ""),
      BOOLEAN("read-protect", "NXP: show zeros for EPC and TID", ""),
      BOOLEAN("short-range", "Monza QT: allow access only up close", ""),
      BOOLEAN("public", "Monza QT: show the public memory", "")},
     TRUE},
    {"custom-read",
     "Send a maker's command that is shaped like Read",
     read_or_write,
     {CUSTOM, WORDS},
     TRUE},
    {"custom-write",
     "Send a maker's command that is shaped like Write",
     read_or_write,
     {CUSTOM, HEX("data", 2, MAX_CUSTOM_BYTES, "What to write", NULL)},
     TRUE},
    {"custom-exchange",
     "Send any bits to the tag",
     exchange,
     {TARGET,
      HEX("data", 1, (MAX_EXCHANGE_BITS + 7) / 8, "The bits, from the top of the first byte", NULL),
      INTEGER("bits", 1, MAX_EXCHANGE_BITS, NULL, "How many", NULL),
      INTEGER("answer-bits", 0, MAX_EXCHANGE_BITS, NULL, "The answer's length; 0 if unknown", "0"),
      INTEGER("wait", 20, 100, "ms", "How long to wait for it", "20"),
      HEX("flags", 2, 2, "Control flags; 0102 appends the handle and strips it from the answer",
          "0102")},
     TRUE},
    {NULL},
};
