#include "audit/audit.h"

#include <string.h>

#include "audit/inspect.h"
#include "base/clock.h"
#include "base/error.h"
#include "base/hex.h"
#include "engine/line.h"
#include "store/batch.h"

#define IDLE_LOOK_MS 10
#define RECONNECT_MS 250
#define ATTEMPTS 3
/* Missing tags are stored in pieces, so that a run on the same database is not kept waiting. */
#define FINDINGS_AT_ONCE 2000

/* What is known of a tag that was read. */
typedef struct {
    guint64 position;
    TmTagId id;
    TmEpcBank epc;
    TmExpectedTag *expected; /* the one that it is; may be NULL */
    GError *finding;         /* NULL if it is sound */
    gint64 time_us;
} Visit;

typedef struct {
    const TmAuditJob *job;
    TmRollAudit *result;
    TmField *field;
    TmLine line;
    GPtrArray *visits;  /* of Visit, in order */
    GHashTable *by_key; /* the same */
    gint64 idle_deadline;
} Audit;

static void
free_visit(Visit *visit)
{
    g_clear_error(&visit->finding);
    g_free(visit);
}

/* Such a tag is checked again whenever it comes back, so its finding is stored only at the end. */
static gboolean
is_open(const Visit *visit)
{
    return g_error_matches(visit->finding, TM_FINDING, TM_FINDING_UNPROVEN);
}

static gboolean
store_visit(Audit *self, const Visit *visit, GError **error)
{
    g_autofree gchar *epc =
        visit->epc.words > 0 ? tm_hex_encode(visit->epc.bytes, 2 * visit->epc.words) : NULL;
    g_autofree gchar *identity = epc != NULL ? tm_epc_bank_describe(&visit->epc) : NULL;

    if (visit->finding == NULL) {
        self->result->sound++;
        return TRUE;
    }

    const TmFinding finding = {
        self->result->id, visit->time_us,         (TmFindingKind)visit->finding->code,
        visit->id,        visit->position,        epc,
        identity,         visit->finding->message};

    if (!tm_store_add_finding(self->job->store, &finding, error))
        return FALSE;
    self->result->findings[finding.kind]++;
    if (self->job->on_finding != NULL)
        self->job->on_finding(&finding, self->job->data);
    return TRUE;
}

static gboolean
fail_foreign(const Audit *self, const TmFieldTag *tag, const Visit *visit, GError **error)
{
    TmStore *store = self->job->store;
    g_autoptr(TmRecord) record = NULL;
    g_autoptr(TmBatch) batch = NULL;

    if (!tm_store_get_history(store, &visit->id, tm_chip_has_serial(tag->chip) ? NULL : &visit->epc,
                              &record, error))
        return FALSE;
    if (record == NULL)
        return tm_fail(error, TM_FINDING, TM_FINDING_FOREIGN, "this station has no record of it");
    batch = tm_store_get_batch(store, record->batch_id, error);
    return batch != NULL &&
           tm_fail(error, TM_FINDING, TM_FINDING_FOREIGN, "it is recorded as %s in the batch '%s'",
                   tm_outcome_names[record->outcome], batch->name);
}

static gboolean
fail_duplicate(const TmExpectedTag *owner, GError **error)
{
    g_autofree gchar *id = tm_tag_id_format(&owner->tag);

    return tm_fail(error, TM_FINDING, TM_FINDING_DUPLICATE, "its identity belongs to %s",
                   *id != '\0' ? id : "a tag that was read earlier");
}

/* A list tells no PC word, so its EPC is compared with what the tag sent, and not read back. */
static gboolean
compare_listed_epc(const Visit *visit, const TmExpectedTag *owner, TmPlan *plan, GError **error)
{
    const gboolean has_bits = plan->has_epc;

    plan->has_epc = FALSE;
    if (visit->expected->identity == NULL ||
        (owner == visit->expected &&
         (!has_bits || (plan->epc.words == visit->epc.words &&
                        memcmp(plan->epc.bytes, visit->epc.bytes, 2 * plan->epc.words) == 0))))
        return TRUE;
    return tm_fail(error, TM_FINDING, TM_FINDING_CHANGED, "its EPC differs from the list");
}

static gboolean
examine(const Audit *self, const TmFieldTag *tag, Visit *visit, GError **error)
{
    const TmAuditJob *job = self->job;
    TmExpectedTag *owner = tm_expected_find_epc(job->expected, &visit->epc);
    const TmInspectOptions options = {job->is_read_only, tm_field_get_all(self->field)->len == 1};
    g_auto(TmPlan) plan = {0};

    if (visit->expected == NULL)
        visit->expected = tm_expected_find_id(job->expected, &visit->id);
    if (visit->expected == NULL && owner != NULL && owner->tag.length == 0 && !owner->is_seen)
        visit->expected = owner;
    if (visit->expected != NULL)
        visit->expected->is_seen = TRUE;
    if (owner != NULL && owner != visit->expected)
        return fail_duplicate(owner, error);
    if (visit->expected == NULL)
        return fail_foreign(self, tag, visit, error);
    return tm_expected_get_plan(job->expected, visit->expected, &plan, error) &&
           (job->expected->list == NULL || compare_listed_epc(visit, owner, &plan, error)) &&
           tm_inspect(job->endpoint->reader, tag, &plan, options, error);
}

static void
restart_idle_time(Audit *self)
{
    self->idle_deadline = tm_deadline_in((gint64)(1000 * self->job->idle_timeout_s));
}

static Visit *
find_visit(Audit *self, const TmFieldTag *tag)
{
    const TmSighting *sighting = &tag->sighting;
    g_autofree gchar *id = tm_tag_id_format(&sighting->id);
    g_autofree gchar *epc =
        tm_hex_encode(sighting->epc, tm_chip_has_serial(tag->chip) ? 0 : 2U * sighting->epc_words);
    g_autofree gchar *key = g_strconcat(id, " ", epc, NULL);
    Visit *visit = g_hash_table_lookup(self->by_key, key);

    if (visit != NULL)
        return visit;
    visit = g_new(Visit, 1);
    *visit = (Visit){self->visits->len + 1, sighting->id, tm_sighting_get_epc(sighting),
                     .time_us = g_get_real_time()};
    g_set_error(&visit->finding, TM_FINDING, TM_FINDING_UNPROVEN,
                "the reader failed while it was being checked");
    g_ptr_array_add(self->visits, visit);
    g_hash_table_insert(self->by_key, g_steal_pointer(&key), visit);
    restart_idle_time(self);
    return visit;
}

static void
tell_progress(const Audit *self)
{
    if (self->job->on_progress != NULL)
        self->job->on_progress(self->result, self->job->data);
}

/* A tag that has its verdict already just gets it again. */
static gboolean
handle(Audit *self, const TmFieldTag *tag, gboolean *is_sound, GError **error)
{
    Visit *visit = find_visit(self, tag);

    for (guint attempt = 0; attempt < ATTEMPTS && is_open(visit); attempt++) {
        g_autoptr(GError) cause = NULL;

        if (!examine(self, tag, visit, &cause) && cause->domain != TM_FINDING)
            return tm_fail_with(error, &cause);
        g_error_free(visit->finding);
        visit->finding = g_steal_pointer(&cause);
        if (!is_open(visit) && !store_visit(self, visit, error))
            return FALSE;
    }
    *is_sound &= visit->finding == NULL;
    tell_progress(self);
    return TRUE;
}

/* Raising an output that is up already does not move the line again. */
static gboolean
tell_line(Audit *self, gboolean passes, GError **error)
{
    g_autoptr(GError) cause = NULL;

    for (guint attempt = 1; !tm_line_signal(&self->line, passes, &cause); attempt++) {
        if (cause->domain != TM_TAG_ERROR || attempt == ATTEMPTS)
            return tm_fail_with(error, &cause);
        g_clear_error(&cause);
    }
    return TRUE;
}

static gboolean
has_read_enough(const Audit *self)
{
    return self->job->count > 0 && self->visits->len >= self->job->count;
}

/* The line hears one verdict for all that are new in the field. */
static gboolean
step(Audit *self, GError **error)
{
    const GArray *fresh = tm_field_get_new(self->field);
    g_autoptr(GArray) tags = NULL;
    gboolean are_sound = TRUE;

    if (!tm_field_survey(self->field, TRUE, error) ||
        !tm_line_end_pulse(&self->line, fresh->len > 0, error))
        return FALSE;
    tm_line_take_events(&self->line, FALSE);
    if (fresh->len == 0)
        return tm_reader_wait(self->job->endpoint->reader, tm_deadline_in(IDLE_LOOK_MS),
                              self->job->end, error);
    tags = g_array_copy((GArray *)fresh);
    for (guint i = 0; i < tags->len && !has_read_enough(self); i++) {
        const TmFieldTag *tag = &g_array_index(tags, TmFieldTag, i);

        if (!handle(self, tag, &are_sound, error))
            return FALSE;
        tm_field_finish(self->field, tag);
    }
    return !tm_line_has_verdicts(&self->line) || tell_line(self, are_sound, error);
}

static gboolean
is_over(const Audit *self)
{
    return has_read_enough(self) || tm_deadline_passed(self->idle_deadline) ||
           g_cancellable_is_cancelled(self->job->end);
}

static gboolean
reconnect(Audit *self)
{
    while (!is_over(self)) {
        if (tm_reader_connect(self->job->endpoint->reader, self->job->end, NULL) &&
            tm_line_connect(&self->line, NULL))
            return TRUE;
        g_usleep(RECONNECT_MS * G_TIME_SPAN_MILLISECOND);
    }
    return FALSE;
}

static gboolean
read_roll(Audit *self, GError **error)
{
    restart_idle_time(self);
    if (!tm_line_connect(&self->line, error))
        return FALSE;
    while (!is_over(self)) {
        g_autoptr(GError) cause = NULL;

        if (!step(self, &cause) && (!tm_reader_needs_reconnect(cause) || !reconnect(self)))
            return tm_fail_with(error, &cause);
    }
    /* No label follows to end the last pulse, so it gets its whole length. */
    if (tm_line_get_deadline(&self->line) != TM_NEVER)
        g_usleep((gulong)tm_deadline_left_ms(tm_line_get_deadline(&self->line)) *
                 G_TIME_SPAN_MILLISECOND);
    return tm_line_end_pulse(&self->line, TRUE, error);
}

static gboolean
store_missing(const Audit *self, guint first, GError **error)
{
    const GPtrArray *tags = self->job->expected->tags;
    g_auto(TmTransaction) transaction = {0};

    if (!tm_store_begin(self->job->store, &transaction, error))
        return FALSE;
    for (guint i = first; i < MIN(first + FINDINGS_AT_ONCE, tags->len); i++) {
        const TmExpectedTag *tag = g_ptr_array_index(tags, i);
        const TmFinding finding = {self->result->id,          g_get_real_time(),
                                   TM_FINDING_MISSING,        tag->tag,
                                   .identity = tag->identity, .detail = "it did not answer"};

        if (!tag->is_seen && !tm_store_add_finding(self->job->store, &finding, error))
            return FALSE;
    }
    return tm_transaction_commit(&transaction, error);
}

static gboolean
conclude(Audit *self, GError **error)
{
    for (guint i = 0; i < self->visits->len; i++) {
        const Visit *visit = g_ptr_array_index(self->visits, i);

        if (is_open(visit) && !store_visit(self, visit, error))
            return FALSE;
    }
    for (guint i = 0; self->result->stop_reason == NULL && i < self->job->expected->tags->len;
         i += FINDINGS_AT_ONCE) {
        const gint64 begun_us = g_get_monotonic_time();

        if (!store_missing(self, i, error))
            return FALSE;
        /* SQLite has no queue: a waiting writer gets in only if the database is free for a while.
         */
        g_usleep((gulong)(g_get_monotonic_time() - begun_us));
    }
    return tm_store_end_roll_audit(self->job->store, self->result, error);
}

static TmRollAudit *
describe(const TmAuditJob *job)
{
    const TmList *list = job->expected->list;
    TmRollAudit *audit = g_new0(TmRollAudit, 1);

    audit->batch_name = g_strdup(job->batch_name);
    if (list != NULL) {
        audit->list_name = g_strdup(tm_list_get_name(list));
        audit->list_sha256 =
            g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, tm_list_get_content(list));
    }
    audit->operator_name = g_strdup(tm_store_get_actor(job->store));
    audit->reader = g_strdup(job->endpoint->shown_address);
    audit->reader_model = tm_endpoint_describe_model(job->endpoint);
    audit->is_read_only = job->is_read_only;
    audit->expected = job->expected->tags->len;
    return audit;
}

TmRollAudit *
tm_audit_run(const TmAuditJob *job, GError **error)
{
    /* All that a field wants of a recipe is which chips to expect, and that they may be many. */
    const TmRecipe recipe = {
        .catalogue = job->catalogue, .chips = job->expected->chips, .takes_all = TRUE};
    g_autoptr(TmField) field = tm_field_new(job->endpoint->reader, &recipe);
    g_autoptr(TmRollAudit) result = describe(job);
    g_autoptr(GPtrArray) visits = g_ptr_array_new_with_free_func((GDestroyNotify)free_visit);
    g_autoptr(GHashTable) by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GError) trouble = NULL;
    Audit self = {job,    result, field, tm_line_new(job->endpoint->reader, &job->wiring),
                  visits, by_key};

    if (!tm_store_require(job->store, TM_RIGHT_RUN, error) ||
        !tm_store_begin_roll_audit(job->store, result, error))
        return NULL;
    tell_progress(&self);
    if (!read_roll(&self, &trouble))
        result->stop_reason = g_strdup(trouble->message);
    else if (g_cancellable_is_cancelled(job->abandon))
        result->stop_reason = g_strdup("it was abandoned before the end of the roll");
    return conclude(&self, error) ? tm_store_get_roll_audit(job->store, result->id, error) : NULL;
}
