#include "audit/session.h"

#include "base/error.h"
#include "engine/line.h"

/* A list needs no earlier records, so its database is made if need be, once all else is in order.
 */
static gboolean
look_back(TmAuditJob *job, const TmAuditRequest *request, const gchar *path, GError **error)
{
    g_autoptr(GError) cause = NULL;

    job->store = tm_store_open(path, TM_STORE_EXISTING, &cause);
    if (job->store == NULL)
        return (request->list_path != NULL &&
                g_error_matches(cause, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND)) ||
               tm_fail_with(error, &cause);
    tm_store_act_as(job->store, &request->user);
    return tm_store_require(job->store, TM_RIGHT_RUN, error);
}

static gboolean
load_expected(TmAuditJob *job, const TmAuditRequest *request, GError **error)
{
    const TmAir air = job->endpoint->address->family->air;
    g_autoptr(TmBatch) batch = NULL;

    if (request->list_path != NULL)
        job->expected = tm_expected_from_list(request->list_path, request->encoding, request->sheet,
                                              job->catalogue, air, error);
    else if ((batch = tm_store_find_batch(job->store, request->batch_name, error)) != NULL)
        job->expected = tm_expected_from_batch(job->store, batch->id, job->catalogue, air, error);
    return job->expected != NULL;
}

static gboolean
prepare(TmAuditJob *job, const TmAuditRequest *request, GError **error)
{
    const gboolean is_virtual = job->endpoint->address->kind == TM_ADDRESS_SIM;
    g_autofree gchar *path = tm_endpoint_choose_database(job->endpoint, request->database);
    TmReader *reader = job->endpoint->reader;

    if (!look_back(job, request, path, error) || !load_expected(job, request, error) ||
        !tm_reader_connect(reader, NULL, error))
        return FALSE;
    if (is_virtual)
        tm_wire_virtual_line(&job->wiring, tm_reader_get_info(reader));
    if (!tm_line_check(&job->wiring, tm_reader_get_info(reader), error))
        return FALSE;
    if (job->store == NULL)
        job->store = tm_store_open(path, TM_STORE_CREATE, error);
    if (job->store != NULL)
        tm_store_act_as(job->store, &request->user);
    return job->store != NULL;
}

TmAuditSession *
tm_audit_session_new(const TmAuditRequest *request, GError **error)
{
    g_autoptr(TmAuditSession) session = g_new0(TmAuditSession, 1);
    TmAuditJob *job = &session->job;

    session->batch_name = g_strdup(request->batch_name);
    *job = (TmAuditJob){.catalogue = tm_catalogue_load(error),
                        .batch_name = session->batch_name,
                        .wiring = request->wiring,
                        .is_read_only = request->is_read_only,
                        .idle_timeout_s = request->idle_timeout_s,
                        .count = request->count};
    if (job->catalogue != NULL)
        job->endpoint = tm_endpoint_new(request->address, job->catalogue, NULL, error);
    return job->endpoint != NULL && prepare(job, request, error) ? g_steal_pointer(&session) : NULL;
}

void
tm_audit_session_free(TmAuditSession *session)
{
    g_clear_pointer(&session->job.expected, tm_expected_free);
    g_clear_pointer(&session->job.endpoint, tm_endpoint_free);
    g_clear_pointer(&session->job.store, tm_store_free);
    g_clear_pointer(&session->job.catalogue, tm_catalogue_unref);
    g_free(session->batch_name);
    g_free(session);
}
