/* The DOTR-900's operations on tags. */
#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "reader/dotr900/dotr900-private.h"

/* How long the reader looks for a tag, and what it is given besides for each word to write. */
#define SEARCH_MS 100
#define WORD_WRITE_MS 12
/* A round that has begun is finished, however many tags it holds. */
#define ROUND_MS 3000
#define CONFIRM_ATTEMPTS 2
/* To lose one tag of two would make its neighbour look alone. */
#define CONFIRM_ATTEMPTS_IN_COMPANY 6

/* One operation, without the three parameters that every one ends with. */
typedef struct {
    const gchar *command;
    TmSpan secret;
    guint timeout_ms;
    gboolean changes_id; /* its result may mix the tag's old ID with its new one */
} Operation;

static gboolean
check_id(TmDotr900 *self, const Operation *operation, const TmDotrResult *result)
{
    self->sends_crc |= result->proof == TM_DOTR_ID_CHECKED;
    return result->proof == TM_DOTR_ID_CHECKED || !self->sends_crc || operation->changes_id;
}

/* A reply is "ok", a line for each tag, and an end that names the command. */
static gboolean
parse_reply(TmDotr900 *self, const Operation *operation, const GPtrArray *lines, GArray *results)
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

/* Runs it on the first tag that matches the mask, or on all tags until the time is up. */
static gboolean
run(TmDotr900 *self, const Operation *operation, gboolean is_masked, GArray *results,
    GError **error)
{
    const gboolean has_secret = operation->secret.length > 0;
    g_autofree gchar *command = g_strdup_printf("%s,%s,%u", operation->command,
                                                is_masked ? "1,3" : "0,0", operation->timeout_ms);
    g_autoptr(GPtrArray) lines =
        tm_dotr_exchange(self, command, has_secret ? &operation->secret : NULL,
                         operation->timeout_ms + (is_masked ? 0 : ROUND_MS), error);

    if (lines == NULL)
        return FALSE;
    if (tm_dotr_is_rejection(lines))
        return tm_dotr_resync(self, error) &&
               tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                       "the reader rejected the command, which the link may have damaged");
    return parse_reply(self, operation, lines, results) || tm_dotr_fail_damaged(self, error);
}

/* A restarted reader has no mask, but it takes no command either until it is connected again. */
static gboolean
set_mask(TmDotr900 *self, const TmTagId *id, GError **error)
{
    g_autofree gchar *hex = NULL;

    if (tm_tag_id_equal(&self->mask, id))
        return TRUE;
    self->mask.length = 0;
    hex = tm_tag_id_format(id);
    /* Action 0 also deselects every other tag; with the default, the last one would still obey. */
    if (!tm_dotr_command(self, error, "m,0,%u,%d,0,%s,,0", 8U * id->length, TM_BANK_TID, hex))
        return FALSE;
    self->mask = *id;
    return TRUE;
}

static gboolean
is_error(const TmDotrResult *result)
{
    return result->kind == TM_DOTR_RESULT_TAG_ERROR || result->kind == TM_DOTR_RESULT_OP_ERROR;
}

static gboolean
run_masked(TmDotr900 *self, const Operation *operation, TmDotrResult *result, GError **error)
{
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(TmDotrResult));

    if (!run(self, operation, TRUE, results, error))
        return FALSE;
    if (results->len == 0) {
        /* The mask may have been damaged on its way, and still been valid. */
        self->mask.length = 0;
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT, "the tag did not answer");
    }
    if (results->len > 1)
        return tm_dotr_fail_damaged(self, error);
    *result = g_array_index(results, TmDotrResult, 0);
    return !is_error(result) || tm_dotr_fail_result(result, error);
}

static gboolean
run_on(TmDotr900 *self, const TmTagId *id, const Operation *operation, TmDotrResult *result,
       GError **error)
{
    TmLink *link = tm_reader_get_link(TM_READER(self));
    gboolean ok = set_mask(self, id, error);

    if (!ok || operation->secret.length == 0)
        return ok && run_masked(self, operation, result, error);
    /* An echo or a rejection repeats the command. */
    tm_link_conceal(link, TRUE);
    ok = run_masked(self, operation, result, error);
    tm_link_conceal(link, FALSE);
    return ok;
}

/* Appends the password, and marks it as secret with all from `secret_from` on, unless that is 0. */
static Operation
end_with_password(GString *command, guint32 password, gsize secret_from)
{
    if (password != 0 && secret_from == 0)
        secret_from = command->len + 1;
    /* Bare digits would be read as decimal. */
    if (password != 0)
        g_string_append_printf(command, ",0x%08X", password);
    else
        g_string_append(command, ",0");
    return (Operation){
        command->str, {secret_from, secret_from > 0 ? command->len - secret_from : 0}, SEARCH_MS};
}

static gboolean
change(TmDotr900 *self, const TmTagId *id, const Operation *operation, GError **error)
{
    TmDotrResult result;

    return run_on(self, id, operation, &result, error) &&
           (result.kind == TM_DOTR_RESULT_DONE || tm_dotr_fail_damaged(self, error));
}

/* Whether the words that were read from `word` on agree with those known from `known_word` on. */
static gboolean
agrees(const TmDotrResult *result, guint word, const guint8 *known, guint known_word,
       guint known_words)
{
    const gsize first = MAX(word, known_word);
    const gsize end = MIN(word + result->length / 2, known_word + known_words);

    return first >= end || memcmp(result->data + 2 * (first - word),
                                  known + 2 * (first - known_word), 2 * (end - first)) == 0;
}

static gboolean
read_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, guint8 *data,
           guint words, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    g_autoptr(GString) command = g_string_new(NULL);
    TmDotrResult result;

    g_string_printf(command, "r,%u,%u,%u", words, bank, word);

    const Operation operation = end_with_password(command, target->password, 0);

    if (!run_on(self, &target->id, &operation, &result, error))
        return FALSE;
    /* The data has no checksum, but the ID beside it and the mask repeat some of it. */
    if (result.kind != TM_DOTR_RESULT_DATA || result.length != 2 * words ||
        (bank == TM_BANK_EPC &&
         !agrees(&result, word, result.tag.epc, TM_WORD_EPC, result.tag.epc_words)) ||
        (bank == TM_BANK_TID && !agrees(&result, word, target->id.bytes, 0, target->id.length / 2)))
        return tm_dotr_fail_damaged(self, error);
    memcpy(data, result.data, result.length);
    return TRUE;
}

static gboolean
write_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
            guint words, guint block_words, GError **error)
{
    g_autoptr(GString) command = g_string_new(NULL);
    Operation operation;
    gsize data_start = 0;

    g_string_printf(command, "w,%u,%u,%u,", words, bank, word);
    data_start = command->len;
    tm_hex_append(command, data, 2 * words);
    operation =
        end_with_password(command, target->password, bank == TM_BANK_RESERVED ? data_start : 0);
    operation.timeout_ms += WORD_WRITE_MS * words;
    operation.changes_id = bank == TM_BANK_EPC;
    return change(TM_DOTR900(reader), &target->id, &operation, error);
}

/* Ends `command` with the target's password, and runs it. */
static gboolean
change_with_password(TmDotr900 *self, const TmTarget *target, GString *command, GError **error)
{
    const Operation operation = end_with_password(command, target->password, 0);

    return change(self, &target->id, &operation, error);
}

static gboolean
check_locks(TmLocks locks, GError **error)
{
    const TmLocks masks = {locks.mask, locks.mask};

    if (tm_locks_to_payload(locks) == tm_locks_to_payload(TM_LOCKS_ALL))
        return tm_reader_fail_unsupported("permalock all of a tag in one command", error);
    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (tm_locks_get(masks, area) == TM_LOCK_PERMAOPEN)
            return tm_reader_fail_unsupported("make a lock state permanent without naming it",
                                              error);
    }
    return TRUE;
}

static gboolean
is_permanent(TmLocks locks, TmArea area)
{
    return tm_locks_has(locks, area) && tm_lock_state_is_permanent(tm_locks_get(locks, area));
}

static gboolean
lock(TmReader *reader, const TmTarget *target, TmLocks locks, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    g_autoptr(GString) command = g_string_new("lock");
    gboolean has_reversible = FALSE;

    if (!check_locks(locks, error))
        return FALSE;
    for (guint number = 0; number < TM_N_AREAS; number++) {
        const TmArea area = DOTR_REVERSE_AREA(number);

        g_string_append_c(command, ',');
        if (!tm_locks_has(locks, area) || is_permanent(locks, area))
            continue;
        g_string_append_c(command, tm_lock_state_is_locked(tm_locks_get(locks, area)) ? '1' : '0');
        has_reversible = TRUE;
    }
    if (has_reversible && !change_with_password(self, target, command, error))
        return FALSE;
    /* In the reader's numbering the passwords come last. */
    for (guint number = 0; number < TM_N_AREAS; number++) {
        const TmArea area = DOTR_REVERSE_AREA(number);

        if (!is_permanent(locks, area))
            continue;
        g_string_printf(command, "lockperm,%u,%d", number,
                        tm_lock_state_is_locked(tm_locks_get(locks, area)) ? 1 : 0);
        if (!change_with_password(self, target, command, error))
            return tm_fail_within(error, "%s: ", tm_area_names[area]);
    }
    return TRUE;
}

static gboolean
kill_tag(TmReader *reader, const TmTarget *target, GError **error)
{
    g_autoptr(GString) command = g_string_new("kill");

    if (target->password == 0)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_PASSWORD,
                       "a tag cannot be killed with a password of zero");
    return change_with_password(TM_DOTR900(reader), target, command, error);
}

static gboolean
is_listed(const GArray *tags, const TmSighting *tag)
{
    for (guint i = 0; i < tags->len; i++) {
        const TmSighting *other = &g_array_index(tags, TmSighting, i);

        if (tm_tag_id_equal(&other->id, &tag->id) && other->epc_words == tag->epc_words &&
            memcmp(other->epc, tag->epc, 2 * tag->epc_words) == 0)
            return TRUE;
    }
    return FALSE;
}

/* The reader's inventory tells only EPCs, which blank tags share. A read with no mask is answered
 * by each tag in turn, with its own TID. */
static gboolean
scan(TmDotr900 *self, guint id_words, GArray *tags, GError **error)
{
    g_autofree gchar *command = g_strdup_printf("r,%u,%d,0,0", id_words, TM_BANK_TID);
    const Operation operation = {command, .timeout_ms = self->times_ms[TM_DOTR_TIME_SCAN]};
    g_autoptr(GArray) results = g_array_new(FALSE, FALSE, sizeof(TmDotrResult));

    if (!run(self, &operation, FALSE, results, error))
        return FALSE;
    for (guint i = 0; i < results->len; i++) {
        TmDotrResult *result = &g_array_index(results, TmDotrResult, i);

        if (is_error(result)) {
            tm_reader_note_unlisted(TM_READER(self));
            continue;
        }
        if (result->kind != TM_DOTR_RESULT_DATA || result->length != 2 * id_words)
            return tm_dotr_fail_damaged(self, error);
        result->tag.id = tm_tag_id_new(result->data, result->length);
        if (!is_listed(tags, &result->tag))
            g_array_append_val(tags, result->tag);
    }
    return TRUE;
}

/* One flipped bit makes a TID that no tag has, so a tag counts only once it has answered to its
 * TID. That also gives its RSSI, and leaves its mask in place for the commands that follow. */
static gboolean
confirm(TmDotr900 *self, TmSighting tag, guint attempts, GArray *sightings, GError **error)
{
    static const Operation operation = {"i", .timeout_ms = SEARCH_MS};

    for (guint attempt = 0; attempt < attempts; attempt++) {
        g_autoptr(GError) cause = NULL;
        TmDotrResult result;

        if (run_on(self, &tag.id, &operation, &result, &cause)) {
            tag.rssi_dbm = result.tag.rssi_dbm;
            g_array_append_val(sightings, tag);
            return TRUE;
        }
        /* Only silence says that it is not there. */
        if (cause->domain != TM_TAG_ERROR ||
            (attempt + 1 == attempts && cause->code != TM_TAG_ERROR_SILENT))
            return tm_fail_with(error, &cause);
    }
    return TRUE;
}

static gboolean
inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    TmDotr900 *self = TM_DOTR900(reader);
    g_autoptr(GArray) tags = g_array_new(FALSE, FALSE, sizeof(TmSighting));

    if (!scan(self, id_words, tags, error))
        return FALSE;
    for (guint i = 0; i < tags->len; i++) {
        if (!confirm(self, g_array_index(tags, TmSighting, i),
                     tags->len > 1 ? CONFIRM_ATTEMPTS_IN_COMPANY : CONFIRM_ATTEMPTS, sightings,
                     error))
            return FALSE;
    }
    return tags->len > 0 || tm_dotr_watch_battery(self, error);
}

void
tm_dotr_class_init_tags(TmReaderClass *klass)
{
    klass->inventory = inventory;
    klass->read = read_words;
    klass->write = write_words;
    klass->lock = lock;
    klass->kill = kill_tag;
}
