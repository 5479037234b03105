/* The sections of a roll audit. */
#include "report/section.h"

static const TmColumn result_columns[] = {
    {"Result", TM_COLUMN_TEXT, 22},
    {"Meaning", TM_COLUMN_TEXT, 64},
    {"Tags", TM_COLUMN_NUMBER, 14},
    {NULL},
};

static const struct {
    const gchar *title;
    const gchar *meaning;
} kinds[TM_N_FINDING_KINDS] = {
    [TM_FINDING_MISSING] = {"Missing", "Expected, and not read"},
    [TM_FINDING_FOREIGN] = {"Foreign", "Read, and not expected"},
    [TM_FINDING_DUPLICATE] = {"Duplicate", "It carries the identity of another expected tag"},
    [TM_FINDING_CHANGED] = {"Changed", "Its data is not what was recorded"},
    [TM_FINDING_UNLOCKED] = {"Unlocked", "A recorded lock does not hold"},
    [TM_FINDING_UNPROVEN] = {"Unproven", "It was heard, but could not be checked in full"},
};

static void
put_result(TmSection *section, const gchar *title, const gchar *meaning, guint64 count)
{
    tm_section_put(section, title);
    tm_section_put(section, meaning);
    tm_section_put_count(section, count);
}

void
tm_sections_add_audit(GPtrArray *sections, const TmRollAudit *audit)
{
    TmSection *facts = tm_section_add_facts(sections, "Audit");
    TmSection *results = tm_section_add(sections, TM_SECTION_TABLE, "Counts", result_columns);

    tm_section_put_fact(facts, "Result", tm_roll_audit_get_result(audit));
    tm_section_put_fact(facts, "Ended early", audit->stop_reason);
    tm_section_put_fact(facts, "Batch", audit->batch_name);
    tm_section_put_fact(facts, "Delivery list", audit->list_name);
    tm_section_put_fact(facts, "List SHA-256", audit->list_sha256);
    tm_section_put(facts, "Reader");
    tm_section_put_owned(facts, g_strdup_printf("%s (%s)", audit->reader_model, audit->reader));
    tm_section_put_fact(facts, "Operator", audit->operator_name);
    tm_section_put_time(facts, "Started", audit->started_us);
    tm_section_put_time(facts, "Ended", audit->ended_us);
    tm_section_put_fact(facts, "Write locks",
                        audit->is_read_only
                            ? "Not tested, except where a tag tells their state"
                            : "Tested with a write of the value that was already there");

    put_result(results, "Expected", "In the batch or on the list", audit->expected);
    put_result(results, "Read", "Different tags that answered", tm_roll_audit_count_read(audit));
    put_result(results, "Sound", "Expected, read, and with no finding", audit->sound);
    for (TmFindingKind kind = 0; kind < TM_N_FINDING_KINDS; kind++)
        put_result(results, kinds[kind].title, kinds[kind].meaning, audit->findings[kind]);
}
