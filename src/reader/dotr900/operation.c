/* Runs a DOTR-900's operations, and sees that they reach the one tag they are meant for. */
#include "base/error.h"
#include "reader/dotr900/dotr900-private.h"

/* A round that has begun is finished, however many tags it holds. */
#define ROUND_MS 3000
/* In a run of silences, the other slots are cleared after the second and then at this interval. */
#define SILENCES_A_CLEARING 8

/* A zero is left out, which means the same: one flipped bit would make it a 1 or a 2. */
static const gchar *const reach_parameters[] = {
    [TM_DOTR_REACH_ALL] = ",",
    [TM_DOTR_REACH_MASKED] = ",3",
    [TM_DOTR_REACH_FIRST_MASKED] = "1,3",
};

static gboolean
check_id(TmDotr900 *self, const TmDotrOperation *operation, const TmDotrResult *result)
{
    self->sends_crc |= result->proof == TM_DOTR_ID_CHECKED;
    return result->proof == TM_DOTR_ID_CHECKED || !self->sends_crc || operation->changes_id;
}

/* A reply is "ok", a line for each tag, and an end that names the command. */
static gboolean
parse_reply(TmDotr900 *self, const TmDotrOperation *operation, const GPtrArray *lines,
            GArray *results)
{
    if (lines->len < 2 || !tm_dotr_is_ok(g_ptr_array_index(lines, 0)) ||
        !tm_dotr_is_end(g_ptr_array_index(lines, lines->len - 1), operation->command))
        return FALSE;
    for (guint i = 1; i + 1 < lines->len; i++) {
        TmDotrResult result;

        if (!tm_dotr_parse_result(g_ptr_array_index(lines, i), &result) ||
            !check_id(self, operation, &result))
            return FALSE;
        g_array_append_val(results, result);
    }
    return TRUE;
}

static gboolean
run(TmDotr900 *self, const TmDotrOperation *operation, TmDotrReach reach, GArray *results,
    GError **error)
{
    const gboolean has_secret = operation->secret.length > 0;
    g_autofree gchar *command = g_strdup_printf("%s,%s,%u", operation->command,
                                                reach_parameters[reach], operation->timeout_ms);
    g_autoptr(GPtrArray) lines = tm_dotr_exchange(
        self, command, has_secret ? &operation->secret : NULL,
        operation->timeout_ms + (reach == TM_DOTR_REACH_FIRST_MASKED ? 0 : ROUND_MS), error);

    if (lines == NULL)
        return FALSE;
    if (tm_dotr_is_rejection(lines))
        return tm_dotr_resync(self, error) &&
               tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                       "the reader rejected the command, which the link may have damaged");
    return parse_reply(self, operation, lines, results) || tm_dotr_fail_damaged(self, error);
}

static gboolean
is_error(const TmDotrResult *result)
{
    return result->kind == TM_DOTR_RESULT_TAG_ERROR || result->kind == TM_DOTR_RESULT_OP_ERROR;
}

static gboolean
is_listed(const GArray *tags, const TmSighting *tag)
{
    for (guint i = 0; i < tags->len; i++) {
        if (tm_sighting_is_same_tag(&g_array_index(tags, TmSighting, i), tag))
            return TRUE;
    }
    return FALSE;
}

/* The reader's inventory tells only EPCs, which blank tags share. A read that does not stop at the
 * first tag is answered by each in turn, with its own TID. */
static gboolean
read_tids(TmDotr900 *self, guint id_words, TmDotrReach reach, GArray *tags, gboolean *has_unread,
          GError **error)
{
    g_autofree gchar *command = g_strdup_printf("r,%u,%d,0,0", id_words, TM_BANK_TID);
    /* A time of 0 has no end, and 50 need lose only one digit to become that. An odd time has two
     * digits that are not zero. */
    const TmDotrOperation operation = {command,
                                       .timeout_ms = self->times_ms[TM_DOTR_TIME_SCAN] | 1};
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(TmDotrResult));

    if (!run(self, &operation, reach, results, error))
        return FALSE;
    for (guint i = 0; i < results->len; i++) {
        TmDotrResult *result = &g_array_index(results, TmDotrResult, i);

        *has_unread |= is_error(result);
        if (is_error(result))
            continue;
        if (result->kind != TM_DOTR_RESULT_DATA || result->length != 2 * id_words)
            return tm_dotr_fail_damaged(self, error);
        result->tag.id = tm_tag_id_new(result->data, result->length);
        if (!is_listed(tags, &result->tag))
            g_array_append_val(tags, result->tag);
    }
    return TRUE;
}

gboolean
tm_dotr_scan(TmDotr900 *self, guint id_words, GArray *tags, GError **error)
{
    gboolean has_unread = FALSE;

    if (!read_tids(self, id_words, TM_DOTR_REACH_ALL, tags, &has_unread, error))
        return FALSE;
    if (has_unread)
        tm_reader_note_unlisted(TM_READER(self));
    /* Tags can share the start of a TID, so only a scan of whole ones shows that one is alone. */
    if (2 * id_words == TM_TAG_ID_MAX_BYTES) {
        self->has_company = FALSE;
        g_array_set_size(self->heard, 0);
        g_array_append_vals(self->heard, tags->data, tags->len);
    }
    self->has_company |= tags->len > 1 || has_unread;
    return TRUE;
}

gboolean
tm_dotr_clear_masks(TmDotr900 *self, GError **error)
{
    self->mask.length = 0;
    for (guint slot = 1; slot < DOTR_N_MASKS; slot++) {
        g_autoptr(GError) cause = NULL;

        if (!tm_dotr_command(self, &cause, "m,%u,0", slot) && !tm_dotr_forgive(&cause, error))
            return FALSE;
    }
    self->suspects_masks = FALSE;
    return TRUE;
}

/* A restarted reader has no mask, but it takes no command either until it is connected again. */
static gboolean
set_mask(TmDotr900 *self, const TmTagId *id, GError **error)
{
    g_autofree gchar *hex = NULL;

    if (self->suspects_masks && !tm_dotr_clear_masks(self, error))
        return FALSE;
    if (tm_tag_id_equal(&self->mask, id))
        return TRUE;
    self->mask.length = 0;
    self->is_mask_proven = FALSE;
    hex = tm_tag_id_format(id);
    /* Action 0 also deselects every other tag; with the default, the last one would still obey. */
    if (!tm_dotr_command(self, error, "m,0,%u,%d,0,%s,,0", 8U * id->length, TM_BANK_TID, hex))
        return FALSE;
    self->mask = *id;
    return TRUE;
}

/* A mask may have been damaged on its way and still been valid. One that went into another slot
 * shuts out every later tag. */
static gboolean
fail_silent(TmDotr900 *self, GError **error)
{
    self->mask.length = 0;
    self->suspects_masks = self->n_silences++ % SILENCES_A_CLEARING == 1;
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT, "the tag did not answer");
}

/* A mask cannot be read back, so the tags that it lets through are asked who they are. */
static gboolean
prove_mask(TmDotr900 *self, GError **error)
{
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    gboolean has_unread = FALSE;

    if (!read_tids(self, self->mask.length / 2U, TM_DOTR_REACH_MASKED, tags, &has_unread, error))
        return FALSE;
    if (tags->len == 0)
        return fail_silent(self, error);
    for (guint i = 0; i < tags->len; i++)
        self->suspects_masks |=
            !tm_tag_id_equal(&g_array_index(tags, TmSighting, i).id, &self->mask);
    self->is_mask_proven = !self->suspects_masks;
    return self->is_mask_proven ||
           tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN, "another tag answered to the mask");
}

/* The other tag, if the answer's EPC is that one's and not the masked tag's. Blanked tags share
 * their zeros. */
static const TmSighting *
find_other_sender(const TmDotr900 *self, const TmDotrResult *result)
{
    const TmSighting blanked = {.epc_words = result->tag.epc_words};
    const TmSighting *other = NULL;
    gboolean is_target_known = FALSE;

    if (result->proof != TM_DOTR_ID_CHECKED || tm_sighting_has_same_epc(&result->tag, &blanked))
        return NULL;
    for (guint i = 0; i < self->heard->len; i++) {
        const TmSighting *tag = &g_array_index(self->heard, TmSighting, i);
        const gboolean is_target = tm_tag_id_equal(&tag->id, &self->mask);

        is_target_known |= is_target;
        if (!tm_sighting_has_same_epc(tag, &result->tag))
            continue;
        if (is_target)
            return NULL;
        other = tag;
    }
    return is_target_known ? other : NULL;
}

static void
note_epc(TmDotr900 *self, const TmDotrResult *result)
{
    for (guint i = 0; result->proof == TM_DOTR_ID_CHECKED && i < self->heard->len; i++) {
        TmSighting *tag = &g_array_index(self->heard, TmSighting, i);

        if (tm_tag_id_equal(&tag->id, &self->mask)) {
            *tag = result->tag;
            tag->id = self->mask;
        }
    }
}

/* One digit says that an operation goes by the mask. Nothing can guard it, but a reply can show
 * that it was damaged. */
static gboolean
check_sender(TmDotr900 *self, const TmDotrOperation *operation, const TmDotrResult *result,
             GError **error)
{
    const TmSighting *other = find_other_sender(self, result);
    g_autofree gchar *id = other != NULL ? tm_tag_id_format(&other->id) : NULL;

    if (other == NULL) {
        if (!operation->changes_id)
            note_epc(self, result);
        return TRUE;
    }
    self->suspects_masks = TRUE;
    if (!operation->changes_tag || result->kind == TM_DOTR_RESULT_TAG_ERROR)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN, "another tag answered");
    return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_FAULT,
                   "a command was damaged on the link, and reached the tag %s in place of its own; "
                   "destroy that label, and check the cable",
                   id);
}

static gboolean
run_masked(TmDotr900 *self, const TmDotrOperation *operation, TmDotrResult *result, GError **error)
{
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(TmDotrResult));

    if (!run(self, operation, TM_DOTR_REACH_FIRST_MASKED, results, error))
        return FALSE;
    if (results->len == 0)
        return fail_silent(self, error);
    if (results->len > 1)
        return tm_dotr_fail_damaged(self, error);
    self->n_silences = 0;
    *result = g_array_index(results, TmDotrResult, 0);
    return check_sender(self, operation, result, error) &&
           (!is_error(result) || tm_dotr_fail_result(result, error));
}

/* "Locked" is how a lock is proven, and a damaged address gets the same answer from other memory.
 * So it must come twice, which does no harm to a tag that refused; and so must a read's "no such
 * address", which would condemn a sound tag. */
static gboolean
run_until_sure(TmDotr900 *self, const TmDotrOperation *operation, TmDotrResult *result,
               GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (run_masked(self, operation, result, &cause))
        return TRUE;
    return g_error_matches(cause, TM_TAG_ERROR, TM_TAG_ERROR_LOCKED) ||
                   (!operation->changes_tag &&
                    g_error_matches(cause, TM_TAG_ERROR, TM_TAG_ERROR_OVERRUN))
               ? run_masked(self, operation, result, error)
               : tm_fail_with(error, &cause);
}

gboolean
tm_dotr_call_tag(TmDotr900 *self, const TmTagId *id, TmDotrResult *result, GError **error)
{
    static const TmDotrOperation operation = {"i", .timeout_ms = DOTR_SEARCH_MS};

    return set_mask(self, id, error) && run_masked(self, &operation, result, error);
}

gboolean
tm_dotr_run_on(TmDotr900 *self, const TmTagId *id, const TmDotrOperation *operation,
               TmDotrResult *result, GError **error)
{
    TmLink *link = tm_reader_get_link(TM_READER(self));
    gboolean ok = set_mask(self, id, error) &&
                  (!self->has_company || self->is_mask_proven || prove_mask(self, error));

    if (!ok || (operation->secret.length == 0 && !operation->reads_password))
        return ok && run_until_sure(self, operation, result, error);
    /* An echo or a rejection repeats the command. */
    tm_link_conceal(link, TRUE);
    ok = run_until_sure(self, operation, result, error);
    tm_link_conceal(link, FALSE);
    return ok;
}
