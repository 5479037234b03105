#include "report/entry.h"

#include "base/clock.h"

const TmEntryColumn tm_entry_columns[TM_N_ENTRY_FIELDS] = {
    {"sequence", TM_ENTRY_KIND_NUMBER},
    {"time"},
    {"outcome"},
    {"reason"},
    {"id", TM_ENTRY_KIND_DIGITS},
    {"chip"},
    {"epc", TM_ENTRY_KIND_DIGITS},
    {"uri"},
    {"user", TM_ENTRY_KIND_DIGITS},
    {"locks"},
    {"cycle_ms", TM_ENTRY_KIND_NUMBER},
    {"identity"},
    {"serial", TM_ENTRY_KIND_DIGITS},
    {"user_offset", TM_ENTRY_KIND_NUMBER},
    {"locked_blocks", TM_ENTRY_KIND_DIGITS},
    {"list_row", TM_ENTRY_KIND_NUMBER},
    {"roll", TM_ENTRY_KIND_DIGITS},
    {"position", TM_ENTRY_KIND_NUMBER},
    {"rssi", TM_ENTRY_KIND_NUMBER},
    {"may_hold_identity", TM_ENTRY_KIND_BOOLEAN},
    {"reworked", TM_ENTRY_KIND_BOOLEAN},
    {"detail"},
    {"advice"},
};

static gchar *
format_number(gboolean applies, gint64 number)
{
    return applies ? g_strdup_printf("%" G_GINT64_FORMAT, number) : NULL;
}

static gchar *
format_locks(const TmProtection *protection)
{
    GString *text = g_string_new(NULL);

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (tm_locks_has(protection->locks, area))
            g_string_append_printf(text, "%s=%s ", tm_area_names[area],
                                   tm_lock_state_names[tm_locks_get(protection->locks, area)]);
    }
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (protection->locks_register[i])
            g_string_append_printf(text, "%s=%s ", tm_register_names[i],
                                   tm_lock_state_names[TM_LOCK_PERMALOCKED]);
    }
    return g_strchomp(g_string_free(text, FALSE));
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
    fields[TM_ENTRY_LOCKS] = is_good ? format_locks(&plan->protection) : NULL;
    fields[TM_ENTRY_IDENTITY] = g_strdup(plan->identity);
    fields[TM_ENTRY_SERIAL] = format_number(plan->has_serial, (gint64)plan->serial);
    fields[TM_ENTRY_USER_OFFSET] = format_number(plan->user != NULL, plan->user_offset);
    if (is_good && tm_protection_get_block_end(&plan->protection) > 0)
        fields[TM_ENTRY_LOCKED_BLOCKS] = tm_protection_format_blocks(&plan->protection);
}

TmEntry
tm_entry_new(const TmRecord *record)
{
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
    return entry;
}

void
tm_entry_clear(TmEntry *entry)
{
    for (TmEntryField field = 0; field < TM_N_ENTRY_FIELDS; field++)
        g_clear_pointer(&entry->fields[field], g_free);
}
