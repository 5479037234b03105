/* Service actions that look at the field: every kind of inventory, tracing and the EAS alarm. */
#include "reader/nur/tally.h"

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"

#define MAX_MASK_BITS 255
#define MAX_SECONDS 3600

static const gchar *const select_banks[] = {"epc", "tid", "user", NULL};
static const gchar *const select_flags[] = {"s0", "s1", "s2", "s3", "sl", NULL};
static const gchar *const populations[] = {"all", "not-sl", "sl", NULL};
static const gchar *const two_targets[] = {"a", "b", NULL};

/* The arguments that both inventories start with, and those of a mask. */
enum {
    ARG_Q,
    ARG_SESSION,
    ARG_ROUNDS,
    ARG_SECONDS,
    ARG_READ_BANK,
    ARG_READ_WORD,
    ARG_READ_WORDS,
    N_COMMON_ARGS
};
enum {
    MASK_BANK,
    MASK_BIT,
    MASK_BYTES,
    MASK_BITS,
    N_MASK_ARGS
};

static TmTable *
run_inventory(TmNur *self, NurRequest *request, NurNotification code, const TmValue *args,
              GError **error)
{
    g_autoptr(GTree) tallies = nur_tallies_new();

    request->work_ms = NUR_SLOW_WORK_MS;
    self->buffer_is_empty = FALSE;
    if (!nur_set_inventory_read(self, (TmBank)(TM_BANK_EPC + args[ARG_READ_BANK].number),
                                (guint32)args[ARG_READ_WORD].number,
                                (guint)args[ARG_READ_WORDS].number, error) ||
        !nur_call_bare(self, NUR_CLEAR_BUFFER, NULL, error))
        return NULL;
    if (args[ARG_SECONDS].is_set ? !nur_tally_stream(self, request, code, &args[ARG_SECONDS],
                                                     nur_count_round, tallies, error)
                                 : !nur_tally_inventory(self, request, tallies, error))
        return NULL;
    return nur_tallies_list(tallies, "EPC\tData");
}

static void
put_query(NurRequest *request, const TmValue *args)
{
    for (guint i = ARG_Q; i <= ARG_ROUNDS; i++)
        nur_put_arg(request, &args[i], 1);
}

/* Appends the address, the length and the mask. With no `bits`, all of it counts. */
static gboolean
put_mask(NurRequest *request, guint64 first_bit, const GByteArray *mask, guint bits, GError **error)
{
    const guint length = bits > 0 ? bits : 8 * mask->len;

    if (length == 0 || length > MAX_MASK_BITS || (length + 7) / 8 != mask->len)
        return tm_refuse(error, "a mask has 1 to %d bits, and just the bytes that hold them",
                         MAX_MASK_BITS);
    tm_put_u32(request->payload, first_bit);
    tm_put_u8(request->payload, length);
    tm_put_bytes(request->payload, mask->data, mask->len);
    return TRUE;
}

static gboolean
put_mask_args(NurRequest *request, const TmValue *mask, GError **error)
{
    /* The EPC follows the StoredCRC and the PC. */
    const gint64 usual_bit = mask[MASK_BANK].number == 0 ? 16 * TM_WORD_EPC : 0;

    return put_mask(request, (guint64)(mask[MASK_BIT].is_set ? mask[MASK_BIT].number : usual_bit),
                    mask[MASK_BYTES].bytes, (guint)mask[MASK_BITS].number, error);
}

static TmTable *
inventory(TmReader *reader, const TmValue *args, GError **error)
{
    const TmValue *mask = args + N_COMMON_ARGS;
    const gboolean has_mask = mask[MASK_BYTES].is_set;
    g_auto(NurRequest) request = nur_request_new(args[ARG_SECONDS].is_set ? NUR_STREAM
                                                 : has_mask               ? NUR_INVENTORY_SELECT
                                                                          : NUR_INVENTORY);

    put_query(&request, args);
    if (has_mask) {
        tm_put_u8(request.payload, 7 + mask[MASK_BYTES].bytes->len);
        tm_put_u8(request.payload, TM_BANK_EPC + (guint64)mask[MASK_BANK].number);
        nur_put_arg(&request, &mask[N_MASK_ARGS], 1);
        if (!put_mask_args(&request, mask, error))
            return NULL;
    }
    return run_inventory(TM_NUR(reader), &request, NUR_NOTIFY_INVENTORY, args, error);
}

static gboolean
put_filter(NurRequest *request, const gchar *text, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, "/", -1);
    const guint n_parts = g_strv_length(parts);
    g_autoptr(GByteArray) mask = NULL;
    guint flag = 0;
    guint action = 0;
    guint bank = 0;
    guint first_bit = 0;
    guint bits = 0;

    if (n_parts != 5 && n_parts != 6)
        return tm_refuse(error, "expected FLAG/ACTION/BANK/BIT/MASK, and perhaps /BITS");
    if (!tm_parse_choice(parts[0], select_flags, &flag, error) ||
        !tm_parse_uint(parts[1], 0, 7, &action, error) ||
        !tm_parse_choice(parts[2], select_banks, &bank, error) ||
        !tm_parse_uint(parts[3], 0, G_MAXUINT32, &first_bit, error) ||
        (n_parts == 6 && !tm_parse_uint(parts[5], 1, MAX_MASK_BITS, &bits, error)))
        return FALSE;
    mask = tm_hex_parse(parts[4], error);
    tm_put_u8(request->payload, FALSE); /* truncate */
    tm_put_u8(request->payload, flag);
    tm_put_u8(request->payload, action);
    tm_put_u8(request->payload, TM_BANK_EPC + bank);
    return mask != NULL && put_mask(request, first_bit, mask, bits, error);
}

static TmTable *
extended_inventory(TmReader *reader, const TmValue *args, GError **error)
{
    const TmValue *own = args + N_COMMON_ARGS;
    g_auto(NurRequest) request = nur_request_new(NUR_INVENTORY_EX);
    g_auto(GStrv) filters = tm_split_list(own[3].is_set ? own[3].text : "");

    if (g_strv_length(filters) > NUR_MAX_FILTERS)
        return tm_action_done(
            tm_refuse(error, "the reader takes at most %d filters", NUR_MAX_FILTERS));
    tm_put_u8(request.payload, args[ARG_SECONDS].is_set ? NUR_EX_CONTINUOUS : 0);
    put_query(&request, args);
    nur_put_arg(&request, &own[0], 2);
    nur_put_arg(&request, &own[1], 1);
    /* Gen2's Sel has two codes for "all". */
    tm_put_u8(request.payload, own[2].number > 0 ? (guint64)own[2].number + 1 : 0);
    tm_put_u8(request.payload, g_strv_length(filters));
    for (gsize i = 0; filters[i] != NULL; i++) {
        if (!put_filter(&request, filters[i], error))
            return tm_action_done(tm_fail_within(error, "the filter '%s': ", filters[i]));
    }
    return run_inventory(TM_NUR(reader), &request, NUR_NOTIFY_INVENTORY_EX, args, error);
}

static TmTable *
reset_target(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_RESET_TARGET);

    request.work_ms = NUR_SLOW_WORK_MS;
    nur_put_arg(&request, &args[0], 1);
    tm_put_u8(request.payload, args[1].number == 0);
    return tm_action_done(nur_call(TM_NUR(reader), &request, NULL, error));
}

static void
parse_scan(const TmNur *self, TmCursor *data, TmTable *table)
{
    const guint antenna = tm_cursor_u8(data);
    const gint dbm = (gint)tm_cursor_i8(data);

    tm_cursor_u8(data); /* scaled RSSI */

    g_autofree gchar *epc = nur_take_hex(data);

    tm_table_add(table, "%s\t%u\t%d", epc, antenna + 1, dbm);
}

static TmTable *
scan(TmReader *reader, const TmValue *args, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_SCAN_SINGLE);

    request.work_ms = (guint)args[0].number;
    nur_put_arg(&request, &args[0], 2);
    return nur_ask(reader, &request, "EPC\tAntenna\tRSSI (dBm)", parse_scan, error);
}

static TmTable *
trace(TmReader *reader, const TmValue *args, GError **error)
{
    TmNur *self = TM_NUR(reader);
    const TmValue *seconds = &args[N_MASK_ARGS];
    g_auto(NurRequest) request = nur_request_new(NUR_TRACE);
    g_auto(NurMessage) reply = {0};
    g_autoptr(GTree) tallies = nur_tallies_new();

    request.work_ms = NUR_SLOW_WORK_MS;
    tm_put_u8(request.payload, seconds->is_set ? NUR_TRACE_CONTINUOUS : 0);
    tm_put_u8(request.payload, TM_BANK_EPC + (guint64)args[MASK_BANK].number);
    if (!put_mask_args(&request, args, error))
        return NULL;
    if (seconds->is_set ? !nur_tally_stream(self, &request, NUR_NOTIFY_TRACE, seconds,
                                            nur_count_trace, tallies, error)
                        : !nur_call(self, &request, &reply, error))
        return NULL;
    if (!seconds->is_set)
        nur_count_trace(&reply, tallies);
    return nur_tallies_list(tallies, "EPC");
}

static TmTable *
listen_for_alarm(TmReader *reader, const TmValue *args, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = nur_request_new(NUR_EAS_STREAM);
    g_autoptr(GTree) tallies = nur_tallies_new();
    gboolean is_heard = FALSE;

    tm_put_u8(request.payload, TRUE);
    if (args[0].is_set ? !nur_tally_stream(self, &request, NUR_NOTIFY_EAS_ALARM, &args[0],
                                           nur_count_alarm, tallies, error)
                       : !nur_hear_alarm(self, &is_heard, error))
        return NULL;
    return tm_action_tell("Alarm", is_heard || g_tree_nnodes(tallies) > 0 ? "yes" : "no");
}

#define SECONDS INTEGER("seconds", 1, MAX_SECONDS, "s", "Run as a stream for this long", "")
#define COMMON_ARGS                                                                                \
    INTEGER("q", 0, 15, NULL, "There are 2^Q slots; 0 adapts", "0"),                               \
        INTEGER("session", 0, 3, NULL, "Session", "0"),                                            \
        INTEGER("rounds", 0, 10, NULL, "Rounds; 0 adapts", "0"), SECONDS,                          \
        CHOICE("read-bank", select_banks, "What to read from each tag", "tid"),                    \
        INTEGER("read-word", 0, G_MAXUINT32, NULL, "The first word to read", "0"),                 \
        INTEGER("read-words", 0, 32, NULL, "How many words", "0")
#define MASK_ARGS(fallback)                                                                        \
    CHOICE("bank", select_banks, "Where the mask applies", "epc"),                                 \
        INTEGER("bit", 0, G_MAXUINT32, NULL,                                                       \
                "Its first bit, if not the start of the EPC or the bank", ""),                     \
        HEX("mask", 1, 32, "What a tag must hold there", fallback),                                \
        INTEGER("bits", 1, MAX_MASK_BITS, NULL, "Its length, if not whole bytes", "")

const TmAction nur_inventory_actions[] = {
    {"scan",
     "Find the one tag in the field",
     scan,
     {INTEGER("duration", 50, 500, "ms", "How long to try", "100")}},
    {"inventory",
     "List the tags in the field, or those that match a mask",
     inventory,
     {COMMON_ARGS, MASK_ARGS(""), BOOLEAN("invert", "List those that do not match", "off")}},
    {"extended-inventory",
     "List tags through up to 8 Gen2 Selects",
     extended_inventory,
     {COMMON_ARGS,
      INTEGER("channel-time", 0, G_MAXUINT16, "ms", "Time on a channel; 0 for the region's", "0"),
      CHOICE("target", nur_target_names, "Inventory target", "a"),
      CHOICE("select", populations, "Which tags take part", "all"),
      {"filters", TM_PARAM_TEXT, 0, 1000, NULL,
       "FLAG/ACTION/BANK/BIT/MASK[/BITS], with commas between, such as sl/0/tid/0/E2801105", NULL,
       ""}}},
    {"reset-target",
     "Set every tag's inventoried flag",
     reset_target,
     {INTEGER("session", 0, 3, NULL, "Session", NULL),
      CHOICE("target", two_targets, "The flag's new value", "a")}},
    {"trace", "Measure one tag's signal", trace, {MASK_ARGS(NULL), SECONDS}},
    {"eas-alarm", "Listen for an NXP tag whose EAS is on", listen_for_alarm, {SECONDS}},
    {NULL},
};
