/* The DOTR-900's operations on tags. */
#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/hex.h"
#include "reader/dotr900/dotr900-private.h"

/* What an operation is given for each word to write. */
#define WORD_WRITE_MS 12
/* No chip's reserved bank is this long. */
#define BEYOND_RESERVED_WORDS 8
#define MEND_ATTEMPTS 4
#define CONFIRM_ATTEMPTS 2
/* To lose one tag of two would make its neighbour look alone. */
#define CONFIRM_ATTEMPTS_IN_COMPANY 6

/* Appends the password, and marks it as secret with all from `secret_from` on, unless that is 0. */
static TmDotrOperation
end_with_password(GString *command, guint32 password, gsize secret_from)
{
    if (password != 0 && secret_from == 0)
        secret_from = command->len + 1;
    /* Bare digits would be read as decimal. */
    if (password != 0)
        g_string_append_printf(command, ",0x%08X", password);
    else
        g_string_append(command, ",0");
    return (TmDotrOperation){command->str,
                             {secret_from, secret_from > 0 ? command->len - secret_from : 0},
                             DOTR_SEARCH_MS};
}

static gboolean
change(TmDotr900 *self, const TmTagId *id, TmDotrOperation operation, GError **error)
{
    TmDotrResult result;

    if (tm_tag_id_equal(id, &self->given_up))
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_REFUSED,
                       "a damaged command has changed its passwords, which cannot be put back");
    operation.changes_tag = TRUE;
    return tm_dotr_run_on(self, id, &operation, &result, error) &&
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
    TmDotrOperation operation;
    TmDotrResult result;

    g_string_printf(command, "r,%u,%u,%u", words, bank, word);
    operation = end_with_password(command, target->password, 0);
    operation.reads_password = bank == TM_BANK_RESERVED;
    if (!tm_dotr_run_on(self, &target->id, &operation, &result, error))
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
write_once(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
           guint words, GError **error)
{
    g_autoptr(GString) command = g_string_new(NULL);
    TmDotrOperation operation;
    gsize data_start = 0;

    g_string_printf(command, "w,%u,%u,%u,", words, bank, word);
    data_start = command->len;
    tm_hex_append(command, data, 2 * words);
    operation =
        end_with_password(command, target->password, bank == TM_BANK_RESERVED ? data_start : 0);
    operation.timeout_ms += WORD_WRITE_MS * words;
    operation.changes_id = bank == TM_BANK_EPC;
    return change(TM_DOTR900(reader), &target->id, operation, error);
}

/* The words of the passwords that have the same addresses as those of a write to the EPC bank. */
typedef struct {
    guint word;
    guint words;
    gboolean is_known; /* `before` is not just assumed */
    guint8 before[2 * TM_RESERVED_WORDS];
    guint8 spoilt[2 * TM_RESERVED_WORDS];
} Exposure;

/* Where the old words are only assumed, nothing but the write's own data counts as a change. */
static gboolean
is_spoilt(const Exposure *exposure, const guint8 *held)
{
    const gsize start = 2 * exposure->word;

    return exposure->is_known ? memcmp(held, exposure->before + start, 2 * exposure->words) != 0
                              : memcmp(held, exposure->spoilt + start, 2 * exposure->words) == 0;
}

/* Puts back what the write changed there, if anything, or else gives the tag up. Fails only where
 * the reader does. */
static gboolean
mend_passwords(TmReader *reader, const TmTarget *target, const Exposure *exposure, GError **error)
{
    const guint32 spoilt_key =
        (guint32)tm_bits_get(exposure->spoilt, 16 * TM_WORD_ACCESS_PASSWORD, 32);
    TmTarget holder = *target;
    guint n_seen_spoilt = 0;

    for (guint attempt = 0; attempt < MEND_ATTEMPTS; attempt++) {
        g_autoptr(GError) cause = NULL;
        guint8 held[2 * TM_RESERVED_WORDS];

        if (read_words(reader, &holder, TM_BANK_RESERVED, exposure->word, held, exposure->words,
                       &cause)) {
            if (!is_spoilt(exposure, held))
                return TRUE;
            n_seen_spoilt++;
            if (write_once(reader, &holder, TM_BANK_RESERVED, exposure->word,
                           exposure->before + 2 * exposure->word, exposure->words, &cause))
                holder = *target;
        }
        if (cause == NULL || g_error_matches(cause, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN))
            continue;
        if (cause->domain != TM_TAG_ERROR)
            return tm_fail_with(error, &cause);
        if (cause->code != TM_TAG_ERROR_PASSWORD || target->password == 0)
            break;
        holder.password = holder.password == target->password ? spoilt_key : target->password;
    }
    if (n_seen_spoilt > 1)
        TM_DOTR900(reader)->given_up = target->id;
    return TRUE;
}

/* One flipped bit turns the EPC bank into the reserved one, which no read-back of the EPC would
 * show. A refusal as locked rules that out, and so does the success of a long write. */
static gboolean
write_over_passwords(TmReader *reader, const TmTarget *target, guint word, const guint8 *data,
                     guint words, GError **error)
{
    Exposure exposure = {word, MIN(words, TM_RESERVED_WORDS - word),
                         word >= TM_WORD_ACCESS_PASSWORD && target->password == 0 &&
                             tm_tag_id_equal(&TM_DOTR900(reader)->secured, &target->id)};
    g_autoptr(GError) cause = NULL;

    tm_bits_put(exposure.before, 16 * TM_WORD_ACCESS_PASSWORD, 32, target->password);
    if (word < TM_WORD_ACCESS_PASSWORD &&
        !read_words(reader, target, TM_BANK_RESERVED, TM_WORD_KILL_PASSWORD, exposure.before,
                    TM_PASSWORD_WORDS, &cause) &&
        cause->domain != TM_TAG_ERROR)
        return tm_fail_with(error, &cause);
    g_clear_error(&cause);
    memcpy(exposure.spoilt, exposure.before, sizeof exposure.spoilt);
    memcpy(exposure.spoilt + 2 * word, data, 2 * exposure.words);

    const gboolean ok = write_once(reader, target, TM_BANK_EPC, word, data, words, &cause);
    const gboolean is_ruled_out =
        ok ? word + words >= BEYOND_RESERVED_WORDS
           : cause->domain != TM_TAG_ERROR || cause->code == TM_TAG_ERROR_LOCKED;

    if (!is_ruled_out && memcmp(exposure.spoilt, exposure.before, sizeof exposure.spoilt) != 0 &&
        !mend_passwords(reader, target, &exposure, error))
        return FALSE;
    return ok || tm_fail_with(error, &cause);
}

static gboolean
write_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
            guint words, guint block_words, GError **error)
{
    if (bank == TM_BANK_RESERVED)
        TM_DOTR900(reader)->secured.length = 0;
    return bank == TM_BANK_EPC && word < TM_RESERVED_WORDS
               ? write_over_passwords(reader, target, word, data, words, error)
               : write_once(reader, target, bank, word, data, words, error);
}

/* Ends `command` with the target's password, and runs it. */
static gboolean
change_with_password(TmDotr900 *self, const TmTarget *target, GString *command, GError **error)
{
    return change(self, &target->id, end_with_password(command, target->password, 0), error);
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
    if (target->password == 0 && locks.mask != 0)
        self->secured = target->id;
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

/* One flipped bit makes a TID that no tag has, so a tag counts only once it has answered to its
 * TID. That also gives its RSSI, and leaves its mask in place for the commands that follow. */
static gboolean
confirm(TmDotr900 *self, TmSighting tag, guint attempts, GArray *sightings, GError **error)
{
    for (guint attempt = 0; attempt < attempts; attempt++) {
        g_autoptr(GError) cause = NULL;
        TmDotrResult result;

        if (tm_dotr_call_tag(self, &tag.id, &result, &cause)) {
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

    if (!tm_dotr_watch_buzzer(self, error) || !tm_dotr_scan(self, id_words, tags, error))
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
