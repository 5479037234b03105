/* Inventories: simple, with a Select, and extended. */
#include "sim/nur/emulator-private.h"

#define MAX_Q 15
#define MAX_SELECT_ACTION 7
#define SELECT_AND_CLEAR_OTHERS 0
#define DEFAULT_SCAN_MS 100

/* The detail byte of a refused inventory. */
typedef enum {
    BAD_Q = 1 << 0,
    BAD_SESSION = 1 << 1,
    BAD_LENGTH = 1 << 2,
    BAD_MASK = 1 << 3,
    /* An extended inventory uses the last two differently. */
    BAD_FILTER_BANK = BAD_LENGTH,
    BAD_EXTENDED_LENGTH = BAD_MASK,
} InventoryFaults;

typedef enum {
    SELECT_INVERTED = 1 << 0,
    SELECT_WIDE_ADDRESS = 1 << 1,
} SelectFlags;

/* A tag whose read fails is not listed. */
static gboolean
add_read_data(TmNurEmulator *self, TmSimGen2Tag *tag, NurSimEntry *entry)
{
    const NurSimInventoryRead *read = &self->inventory_read;
    const guint start = read->is_data_only ? 0 : entry->id_bytes;

    entry->id_bytes = start + 2 * read->words;
    entry->data_bytes = read->is_data_only ? 0 : 2 * read->words;
    tm_sim_air_open(&self->air, tag);
    return nur_sim_passes_filter(self, NUR_SETUP_READ_RSSI, tag) &&
           tm_sim_air_read(&self->air, read->bank, read->word, entry->id + start, read->words) ==
               TM_ANSWER_OK;
}

NurStatus
nur_sim_run_inventory(TmNurEmulator *self, const NurSimInventory *inventory, NurSimCounts *counts)
{
    const gdouble start_us = tm_emulator_get_busy_us(TM_EMULATOR(self));
    const guint epc_bytes = nur_sim_get_setup(self, NUR_SETUP_EPC_LENGTH);
    g_autoptr(GPtrArray) tags = NULL;
    NurStatus status = NUR_OK;
    guint found = 0;

    for (guint i = 0; i < inventory->n_filters; i++) {
        const NurSimFilter *filter = &inventory->filters[i];

        tm_sim_air_select(&self->air, &filter->select, filter->flag, filter->action);
    }
    tags = tm_sim_air_inventory(&self->air, &inventory->query);
    self->buffer_has_data = self->inventory_read.is_on;
    for (guint i = 0; i < tags->len; i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, i);
        NurSimEntry entry = nur_sim_make_entry(tag);

        if (!nur_sim_passes_filter(self, NUR_SETUP_INVENTORY_RSSI, tag) ||
            (epc_bytes != NUR_ANY_EPC_LENGTH && epc_bytes != entry.id_bytes) ||
            (self->inventory_read.is_on && !add_read_data(self, tag, &entry)))
            continue;
        entry.time_ms = (guint16)MIN((tm_emulator_get_busy_us(TM_EMULATOR(self)) - start_us) / 1000,
                                     G_MAXUINT16);
        found++;
        if (!nur_sim_store_entry(self, &entry))
            status = NUR_BUFFER_FULL;
    }
    *counts = (NurSimCounts){(guint16)found, (guint8)MAX(inventory->rounds, 1),
                             (guint16)(tags->len / 2), (guint8)inventory->query.q};
    return status;
}

static NurStatus
run_once(TmNurEmulator *self, const NurSimInventory *inventory, NurSimCall *call)
{
    NurSimCounts counts;
    const NurStatus status = nur_sim_run_inventory(self, inventory, &counts);

    tm_put_u16(call->data, counts.found);
    tm_put_u16(call->data, self->buffer->len);
    tm_put_u8(call->data, counts.rounds);
    tm_put_u16(call->data, counts.collisions);
    tm_put_u8(call->data, counts.q);
    return status;
}

static InventoryFaults
take_select(TmCursor *args, TmSimSelect *select)
{
    TmCursor block = tm_cursor_take(args, tm_cursor_u8(args));

    select->bank = tm_cursor_u8(&block);

    const SelectFlags flags = tm_cursor_u8(&block);

    select->is_inverted = (flags & SELECT_INVERTED) != 0;
    select->first_bit = tm_cursor_uint(&block, flags & SELECT_WIDE_ADDRESS ? 8 : 4);
    select->bits = tm_cursor_u8(&block);
    if (block.overrun || select->bank == TM_BANK_RESERVED || select->bank >= TM_N_BANKS)
        return BAD_LENGTH;
    tm_cursor_copy(&block, select->mask, (select->bits + 7) / 8);
    return select->bits > 0 && tm_cursor_is_done(&block) ? 0 : BAD_MASK;
}

NurSimInventory
nur_sim_default_inventory(const TmNurEmulator *self)
{
    return (NurSimInventory){
        .query.q = nur_sim_get_setup(self, NUR_SETUP_Q),
        .query.session = nur_sim_get_setup(self, NUR_SETUP_SESSION),
        .query.target = nur_sim_get_setup(self, NUR_SETUP_TARGET),
        .rounds = nur_sim_get_setup(self, NUR_SETUP_ROUNDS),
    };
}

static InventoryFaults
take_query(TmCursor *args, TmSimQuery *query)
{
    query->q = tm_cursor_u8(args);
    query->session = tm_cursor_u8(args);
    return (query->q > MAX_Q ? BAD_Q : 0) | (query->session >= TM_SIM_N_SESSIONS ? BAD_SESSION : 0);
}

NurStatus
nur_sim_take_inventory(TmNurEmulator *self, NurSimCall *call, gboolean has_select,
                       NurSimInventory *inventory)
{
    InventoryFaults faults = 0;

    *inventory = nur_sim_default_inventory(self);
    if (call->args.left > 0)
        faults = take_query(&call->args, &inventory->query);
    if (call->args.left > 0)
        inventory->rounds = tm_cursor_u8(&call->args);
    if (has_select) {
        inventory->filters[0] =
            (NurSimFilter){.flag = TM_SIM_FLAG_SL, .action = SELECT_AND_CLEAR_OTHERS};
        inventory->n_filters = 1;
        inventory->query.sel = TM_SIM_SEL_SL;
        faults |= take_select(&call->args, &inventory->filters[0].select);
    }
    faults |= tm_cursor_is_done(&call->args) ? 0 : BAD_LENGTH;
    return faults != 0 ? nur_sim_refuse(call, (guint8)faults) : NUR_OK;
}

static NurStatus
simple_inventory(TmNurEmulator *self, NurSimCall *call)
{
    NurSimInventory inventory;
    const NurStatus status =
        nur_sim_take_inventory(self, call, call->command == NUR_INVENTORY_SELECT, &inventory);

    return status != NUR_OK ? status : run_once(self, &inventory, call);
}

static InventoryFaults
take_filter(TmCursor *args, NurSimFilter *filter)
{
    TmSimSelect *select = &filter->select;

    tm_cursor_u8(args); /* truncate, which the firmware ignores */
    filter->flag = tm_cursor_u8(args);
    filter->action = tm_cursor_u8(args) & MAX_SELECT_ACTION;
    select->bank = tm_cursor_u8(args);
    select->first_bit = tm_cursor_u32(args);
    select->bits = tm_cursor_u8(args);
    tm_cursor_copy(args, select->mask, (select->bits + 7) / 8);
    if (args->overrun || filter->flag > TM_SIM_FLAG_SL)
        return BAD_EXTENDED_LENGTH;
    return select->bank == TM_BANK_RESERVED || select->bank >= TM_N_BANKS ? BAD_FILTER_BANK : 0;
}

static InventoryFaults
take_extended(TmCursor *args, NurSimInventory *inventory)
{
    InventoryFaults faults = take_query(args, &inventory->query);

    inventory->rounds = tm_cursor_u8(args);
    tm_cursor_u16(args); /* the time on each channel */
    inventory->query.target = tm_cursor_u8(args);
    inventory->query.sel = tm_cursor_u8(args) & TM_SIM_SEL_SL;
    inventory->n_filters = tm_cursor_u8(args);
    if (inventory->n_filters > NUR_MAX_FILTERS)
        return faults | BAD_EXTENDED_LENGTH;
    for (guint i = 0; i < inventory->n_filters; i++)
        faults |= take_filter(args, &inventory->filters[i]);
    return faults | (tm_cursor_is_done(args) ? 0 : BAD_EXTENDED_LENGTH);
}

static NurStatus
extended_inventory(TmNurEmulator *self, NurSimCall *call)
{
    NurSimInventory inventory = {0};

    if (call->args.left == 0) {
        nur_sim_stop_stream(self, NUR_NOTIFY_INVENTORY_EX);
        return NUR_OK;
    }

    const guint flags = tm_cursor_u8(&call->args);
    const InventoryFaults faults = take_extended(&call->args, &inventory);

    if (faults != 0)
        return nur_sim_refuse(call, (guint8)faults);
    if ((flags & NUR_EX_REPEAT) == 0)
        self->last_extended = inventory;
    if ((flags & NUR_EX_CONTINUOUS) == 0)
        return run_once(self, &self->last_extended, call);
    nur_sim_start_stream(self, NUR_NOTIFY_INVENTORY_EX)->inventory = self->last_extended;
    return NUR_OK;
}

static NurStatus
reset_target(TmNurEmulator *self, NurSimCall *call)
{
    static const TmSimSelect every_tag = {TM_BANK_EPC};
    const guint session = tm_cursor_u8(&call->args);
    const gboolean to_a = tm_cursor_u8(&call->args) != 0;

    if (call->args.overrun)
        return NUR_BAD_LENGTH;
    if (session >= TM_SIM_N_SESSIONS)
        return NUR_BAD_PARAMETER;
    /* Session 0 is back at A as soon as the carrier drops. */
    tm_sim_air_select(&self->air, &every_tag, session, to_a || session == 0 ? 0 : 4);
    return NUR_OK;
}

NurStatus
nur_sim_scan(TmNurEmulator *self, guint timeout_ms, GByteArray *data)
{
    if (tm_sim_air_singulate(&self->air, NULL) != 1) {
        tm_emulator_spend(TM_EMULATOR(self), 1000.0 * CLAMP(timeout_ms, 50, 500));
        return NUR_NO_TAG;
    }

    const NurSimEntry entry = nur_sim_make_entry(self->air.tag);

    tm_put_u8(data, nur_sim_get_antenna(self));
    nur_sim_put_rssi(data, entry.rssi_dbm);
    tm_put_bytes(data, entry.id, entry.id_bytes);
    return NUR_OK;
}

static NurStatus
scan_single(TmNurEmulator *self, NurSimCall *call)
{
    return nur_sim_scan(self, call->args.left > 0 ? tm_cursor_u16(&call->args) : DEFAULT_SCAN_MS,
                        call->data);
}

static NurStatus
set_inventory_read(TmNurEmulator *self, NurSimCall *call)
{
    NurSimInventoryRead read = self->inventory_read;
    guint type = 0;

    if (call->args.left == 0) {
        tm_put_u8(call->data, read.is_on != 0);
        tm_put_u8(call->data, read.is_data_only != 0);
        tm_put_u8(call->data, read.bank);
        tm_put_u32(call->data, read.word);
        tm_put_u8(call->data, read.words);
        return NUR_OK;
    }
    read.is_on = tm_cursor_u8(&call->args) != 0;
    if (call->args.left > 0) {
        type = tm_cursor_u8(&call->args);
        read.is_data_only = type == 1;
        read.bank = tm_cursor_u8(&call->args);
        read.word = tm_cursor_u32(&call->args);
        read.words = tm_cursor_u8(&call->args);
    }
    if (!tm_cursor_is_done(&call->args))
        return NUR_BAD_LENGTH;

    const gboolean is_valid = type <= 1 && read.bank != TM_BANK_RESERVED &&
                              read.bank < TM_N_BANKS && read.words >= 1 &&
                              read.words <= NUR_SIM_MAX_READ_WORDS;

    if (read.is_on && !is_valid)
        return NUR_BAD_PARAMETER;
    self->inventory_read = read;
    return NUR_OK;
}

const NurSimHandler nur_sim_inventory_handlers[] = {
    {NUR_SCAN_SINGLE, scan_single},
    {NUR_INVENTORY, simple_inventory},
    {NUR_INVENTORY_SELECT, simple_inventory},
    {NUR_INVENTORY_EX, extended_inventory},
    {NUR_RESET_TARGET, reset_target},
    {NUR_INVENTORY_READ, set_inventory_read},
    {0},
};
