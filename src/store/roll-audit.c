#include "store/roll-audit.h"

#include "base/parse.h"
#include "store/query.h"

#define AUDIT_COLUMNS                                                                              \
    "list_name, list_sha256, operator, reader, reader_model, is_read_only, expected, started"
#define FINDING_COLUMNS "roll_audit, time, kind, tag, position, epc, identity, detail"

const gchar *const tm_finding_names[] = {
    "missing", "foreign", "duplicate", "changed", "unlocked", "unproven", NULL,
};

gboolean
tm_store_begin_roll_audit(TmStore *store, TmRollAudit *audit, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "INSERT INTO roll_audit (batch, " AUDIT_COLUMNS ") VALUES "
               "((SELECT id FROM batch WHERE name = ?), ?, ?, ?, ?, ?, ?, ?, ?) RETURNING id");

    audit->started_us = g_get_real_time();
    tm_bind_text(&query, audit->batch_name);
    tm_bind_text(&query, audit->list_name);
    tm_bind_text(&query, audit->list_sha256);
    tm_bind_text(&query, audit->operator_name);
    tm_bind_text(&query, audit->reader);
    tm_bind_text(&query, audit->reader_model);
    tm_bind_int(&query, audit->is_read_only);
    tm_bind_int(&query, (gint64)audit->expected);
    tm_bind_int(&query, audit->started_us);
    return tm_query_get_int(&query, &audit->id, error);
}

gboolean
tm_store_add_finding(TmStore *store, const TmFinding *finding, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "INSERT INTO finding (" FINDING_COLUMNS
                                            ") VALUES (?, ?, ?, ?, ?, ?, ?, ?)");

    tm_bind_int(&query, finding->audit_id);
    tm_bind_int(&query, finding->time_us);
    tm_bind_text(&query, tm_finding_names[finding->kind]);
    tm_bind_blob(&query, finding->tag.length > 0 ? finding->tag.bytes : NULL, finding->tag.length);
    tm_bind_optional_int(&query, finding->position > 0, (gint64)finding->position);
    tm_bind_text(&query, finding->epc);
    tm_bind_text(&query, finding->identity);
    tm_bind_text(&query, finding->detail);
    return tm_query_run(&query, error);
}

gboolean
tm_store_end_roll_audit(TmStore *store, TmRollAudit *audit, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "UPDATE roll_audit SET ended = ?, sound = ?, stop_reason = ? WHERE id = ?");

    audit->ended_us = g_get_real_time();
    tm_bind_int(&query, audit->ended_us);
    tm_bind_int(&query, (gint64)audit->sound);
    tm_bind_text(&query, audit->stop_reason);
    tm_bind_int(&query, audit->id);
    return tm_query_run(&query, error);
}

static TmFindingKind
take_kind(TmQuery *query)
{
    TmFindingKind kind = TM_FINDING_UNPROVEN;

    tm_parse_choice(tm_take_text(query), tm_finding_names, &kind, NULL);
    return kind;
}

static gboolean
count_findings(TmStore *store, TmRollAudit *audit, GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT kind, count(*) FROM finding WHERE roll_audit = ? GROUP BY kind");

    tm_bind_int(&query, audit->id);
    while (tm_query_next(&query)) {
        const TmFindingKind kind = take_kind(&query);

        audit->findings[kind] = (guint64)tm_take_int(&query);
    }
    return tm_query_check(&query, error);
}

TmRollAudit *
tm_store_get_roll_audit(TmStore *store, gint64 id, GError **error)
{
    g_auto(TmQuery) query = tm_query(
        store, "SELECT (SELECT name FROM batch WHERE batch.id = roll_audit.batch), " AUDIT_COLUMNS
               ", ended, sound, stop_reason FROM roll_audit WHERE id = ?");
    g_autoptr(TmRollAudit) audit = g_new0(TmRollAudit, 1);

    tm_bind_int(&query, id);
    if (!tm_query_next(&query)) {
        if (tm_query_check(&query, error))
            g_set_error(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND,
                        "%s has no audit %" G_GINT64_FORMAT, store->path, id);
        return NULL;
    }
    audit->id = id;
    audit->batch_name = g_strdup(tm_take_text(&query));
    audit->list_name = g_strdup(tm_take_text(&query));
    audit->list_sha256 = g_strdup(tm_take_text(&query));
    audit->operator_name = g_strdup(tm_take_text(&query));
    audit->reader = g_strdup(tm_take_text(&query));
    audit->reader_model = g_strdup(tm_take_text(&query));
    audit->is_read_only = tm_take_int(&query) != 0;
    audit->expected = (guint64)tm_take_int(&query);
    audit->started_us = tm_take_int(&query);
    audit->ended_us = tm_take_int(&query);
    audit->sound = (guint64)tm_take_int(&query);
    audit->stop_reason = g_strdup(tm_take_text(&query));
    return count_findings(store, audit, error) ? g_steal_pointer(&audit) : NULL;
}

GPtrArray *
tm_store_list_roll_audits(TmStore *store, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT id FROM roll_audit ORDER BY id");
    g_autoptr(GPtrArray) audits =
        g_ptr_array_new_with_free_func((GDestroyNotify)tm_roll_audit_free);

    while (tm_query_next(&query)) {
        TmRollAudit *audit = tm_store_get_roll_audit(store, tm_take_int(&query), error);

        if (audit == NULL)
            return NULL;
        g_ptr_array_add(audits, audit);
    }
    return tm_query_check(&query, error) ? g_steal_pointer(&audits) : NULL;
}

void
tm_roll_audit_free(TmRollAudit *audit)
{
    g_free(audit->batch_name);
    g_free(audit->list_name);
    g_free(audit->list_sha256);
    g_free(audit->operator_name);
    g_free(audit->reader);
    g_free(audit->reader_model);
    g_free(audit->stop_reason);
    g_free(audit);
}

guint64
tm_roll_audit_count_read(const TmRollAudit *audit)
{
    guint64 count = audit->sound;

    for (TmFindingKind kind = 0; kind < TM_N_FINDING_KINDS; kind++)
        count += kind != TM_FINDING_MISSING ? audit->findings[kind] : 0;
    return count;
}

gboolean
tm_roll_audit_is_complete(const TmRollAudit *audit)
{
    return audit->ended_us != 0 && audit->stop_reason == NULL;
}

gboolean
tm_roll_audit_has_passed(const TmRollAudit *audit)
{
    return tm_roll_audit_is_complete(audit) && audit->sound == audit->expected &&
           tm_roll_audit_count_read(audit) == audit->sound;
}

const gchar *
tm_roll_audit_get_result(const TmRollAudit *audit)
{
    if (!tm_roll_audit_is_complete(audit))
        return "incomplete";
    return tm_roll_audit_has_passed(audit) ? "passed" : "failed";
}

static gboolean
take_findings(TmQuery *query, TmFindingFunc take, gpointer data, GError **error)
{
    while (tm_query_next(query)) {
        TmFinding finding = {.audit_id = tm_take_int(query)};
        gsize length = 0;

        finding.time_us = tm_take_int(query);
        finding.kind = take_kind(query);

        const guint8 *tag = tm_take_blob(query, &length);

        finding.tag = tm_tag_id_new(tag, length);
        finding.position = (guint64)tm_take_int(query);
        finding.epc = tm_take_text(query);
        finding.identity = tm_take_text(query);
        finding.detail = tm_take_text(query);
        take(&finding, data);
    }
    return tm_query_check(query, error);
}

gboolean
tm_store_get_finding(TmStore *store, gint64 id, TmFindingFunc take, gpointer data, GError **error)
{
    g_auto(TmQuery) query = tm_query(store, "SELECT " FINDING_COLUMNS " FROM finding WHERE id = ?");

    tm_bind_int(&query, id);
    return take_findings(&query, take, data, error);
}

gboolean
tm_store_list_findings(TmStore *store, gint64 audit_id, TmFindingFunc take, gpointer data,
                       GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT " FINDING_COLUMNS " FROM finding WHERE roll_audit = ? ORDER BY id");

    tm_bind_int(&query, audit_id);
    return take_findings(&query, take, data, error);
}

gboolean
tm_store_list_tag_findings(TmStore *store, const TmTagId *tag, TmFindingFunc take, gpointer data,
                           GError **error)
{
    g_auto(TmQuery) query =
        tm_query(store, "SELECT " FINDING_COLUMNS " FROM finding WHERE tag = ? ORDER BY id");

    tm_bind_blob(&query, tag->bytes, tag->length);
    return take_findings(&query, take, data, error);
}
