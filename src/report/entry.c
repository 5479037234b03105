#include "report/entry.h"

#include "base/clock.h"

const TmColumn tm_entry_columns[TM_N_ENTRY_FIELDS + 1] = {
    {"sequence", TM_COLUMN_NUMBER, 10},
    {"time", TM_COLUMN_TEXT, 25},
    {"outcome", TM_COLUMN_TEXT, 15},
    {"reason", TM_COLUMN_TEXT, 15},
    {"id", TM_COLUMN_DIGITS, 28},
    {"chip", TM_COLUMN_TEXT, 12},
    {"epc", TM_COLUMN_DIGITS, 28},
    {"uri", TM_COLUMN_TEXT, 42},
    {"user", TM_COLUMN_DIGITS, 28},
    {"locks", TM_COLUMN_PAIRS, 28},
    {"cycle_ms", TM_COLUMN_NUMBER, 10},
    {"identity", TM_COLUMN_DIGITS, 32},
    {"serial", TM_COLUMN_DIGITS, 14},
    {"user_offset", TM_COLUMN_NUMBER, 12},
    {"locked_blocks", TM_COLUMN_DIGITS, 14},
    {"list_row", TM_COLUMN_NUMBER, 10},
    {"roll", TM_COLUMN_DIGITS, 10},
    {"position", TM_COLUMN_NUMBER, 10},
    {"rssi", TM_COLUMN_NUMBER, 8},
    {"may_hold_identity", TM_COLUMN_BOOLEAN, 18},
    {"reworked", TM_COLUMN_BOOLEAN, 11},
    {"detail", TM_COLUMN_TEXT, 40},
    {"advice", TM_COLUMN_TEXT, 40},
    {"batch", TM_COLUMN_DIGITS, 24},
    {"withdrawn", TM_COLUMN_TEXT, 14},
    {"user_text", TM_COLUMN_DIGITS, 28},
    {NULL},
};

static gchar *
format_number(gboolean applies, gint64 number)
{
    return applies ? g_strdup_printf("%" G_GINT64_FORMAT, number) : NULL;
}

static void
append_lock(GString *text, const gchar *name, TmLockState state)
{
    g_string_append_c(g_string_append(text, name), '=');
    g_string_append_c(g_string_append(text, tm_lock_state_names[state]), ' ');
}

static gchar *
format_locks(const TmProtection *protection)
{
    GString *text = g_string_new(NULL);

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (tm_locks_has(protection->locks, area))
            append_lock(text, tm_area_names[area], tm_locks_get(protection->locks, area));
    }
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (protection->locks_register[i])
            append_lock(text, tm_register_names[i], TM_LOCK_PERMALOCKED);
    }
    return g_strchomp(g_string_free(text, FALSE));
}

/* NULL unless the memory is UTF-8 text with nothing but zeros after it. */
static gchar *
read_text(GBytes *memory)
{
    gsize length = 0;
    const gchar *text = g_bytes_get_data(memory, &length);

    while (length > 0 && text[length - 1] == '\0')
        length--;
    for (gsize i = 0; i < length; i++) {
        if (g_ascii_iscntrl(text[i]) && !g_ascii_isspace(text[i]))
            return NULL;
    }
    return length > 0 && g_utf8_validate_len(text, length, NULL) ? g_strndup(text, length) : NULL;
}

static void
add_plan(gchar **fields, const TmRecord *record)
{
    const TmPlan *plan = &record->plan;
    /* Only a good tag's locks were proven. */
    const gboolean is_good = record->outcome == TM_OUTCOME_GOOD;

    fields[TM_ENTRY_EPC] = tm_plan_format_epc(plan);
    fields[TM_ENTRY_URI] = plan->has_epc ? tm_epc_bank_uri(&plan->epc) : NULL;
    fields[TM_ENTRY_USER] = tm_plan_format_user(plan);
    fields[TM_ENTRY_USER_TEXT] = plan->user != NULL ? read_text(plan->user) : NULL;
    fields[TM_ENTRY_LOCKS] = is_good ? format_locks(&plan->protection) : NULL;
    fields[TM_ENTRY_IDENTITY] = g_strdup(plan->identity);
    fields[TM_ENTRY_SERIAL] = format_number(plan->has_serial, (gint64)plan->serial);
    fields[TM_ENTRY_USER_OFFSET] = format_number(plan->user != NULL, plan->user_offset);
    if (is_good && tm_protection_get_block_end(&plan->protection) > 0)
        fields[TM_ENTRY_LOCKED_BLOCKS] = tm_protection_format_blocks(&plan->protection);
}

TmEntry
tm_entry_new(const TmHistoryItem *item)
{
    const TmRecord *record = item->record;
    TmEntry entry = {0};
    gchar **fields = entry.fields;

    fields[TM_ENTRY_SEQUENCE] = format_number(TRUE, (gint64)record->sequence);
    fields[TM_ENTRY_TIME] = tm_time_format(record->time_us);
    fields[TM_ENTRY_OUTCOME] = g_strdup(tm_outcome_names[record->outcome]);
    fields[TM_ENTRY_REASON] = g_strdup(tm_reason_get_code(record->reason));
    fields[TM_ENTRY_ID] = record->tag.length > 0 ? tm_tag_id_format(&record->tag) : NULL;
    fields[TM_ENTRY_CHIP] = g_strdup(record->chip);
    add_plan(fields, record);
    if (record->cycle_us > 0)
        fields[TM_ENTRY_CYCLE_MS] = g_strdup_printf(
            "%" G_GINT64_FORMAT ".%03d", record->cycle_us / 1000, (gint)(record->cycle_us % 1000));
    fields[TM_ENTRY_LIST_ROW] =
        format_number(record->has_row && record->row_number > 0, record->row_number);
    fields[TM_ENTRY_ROLL] = g_strdup(record->roll);
    fields[TM_ENTRY_POSITION] = format_number(record->position > 0, (gint64)record->position);
    fields[TM_ENTRY_RSSI] = format_number(record->rssi_dbm != 0, record->rssi_dbm);
    if (record->is_released)
        fields[TM_ENTRY_MAY_HOLD_IDENTITY] = g_strdup(record->may_hold ? "true" : "false");
    fields[TM_ENTRY_REWORKED] = g_strdup(record->replaced_by != 0 ? "true" : "false");
    fields[TM_ENTRY_DETAIL] = g_strdup(record->detail);
    if (record->reason != TM_REASON_NONE)
        fields[TM_ENTRY_ADVICE] = g_strdup(tm_reason_get_advice(record->reason));
    fields[TM_ENTRY_BATCH] = g_strdup(item->batch_name);
    fields[TM_ENTRY_WITHDRAWN] = g_strdup(tm_withdrawal_get_code(item->withdrawal));
    return entry;
}

void
tm_entry_clear(TmEntry *entry)
{
    for (TmEntryField field = 0; field < TM_N_ENTRY_FIELDS; field++)
        g_clear_pointer(&entry->fields[field], g_free);
}
