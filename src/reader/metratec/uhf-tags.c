/* Inventory, and the tag commands that the firmware has. Each goes to one slot (SSL): if two tags
 * fit the mask they collide, and neither is changed. */
#include "reader/metratec/uhf-private.h"

#include <string.h>

#include "base/error.h"
#include "base/hex.h"

#define READ_MS 20
#define SLOTS_PER_MS 2

static const gchar *const bank_words[] = {"RES", "EPC", "TID", "USR"};
static const gchar *const area_words[] = {"KLP", "ACP", "EPC", "TID", "USR"};

static gboolean
take_sighting(const UhfRecord *record, guint id_words, TmSighting *sighting)
{
    const gsize epc_digits = strlen(record->epc);
    guint8 id[TM_TAG_ID_MAX_BYTES];

    if (strlen(record->result) != 4 * id_words || epc_digits % 4 != 0 ||
        epc_digits > 4 * TM_EPC_MAX_WORDS)
        return FALSE;
    tm_hex_decode(record->result, id, 2 * id_words);
    tm_hex_decode(record->epc, sighting->epc, epc_digits / 2);
    sighting->id = tm_tag_id_new(id, 2 * id_words);
    sighting->epc_words = (guint8)(epc_digits / 4);
    sighting->rssi_dbm = record->rssi_dbm;
    return TRUE;
}

/* Reading every tag's TID is the inventory: each answer comes with its EPC and strength. */
static gboolean
uhf_inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    const guint search_ms = READ_MS + ((self->retries + 1) << self->q) / SLOTS_PER_MS;
    const guint work_ms =
        tm_reader_is_pile_expected(reader) ? self->command_ms : MIN(search_ms, self->command_ms);
    g_autofree gchar *text = g_strdup_printf("RDT TID 0 %X", id_words);
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(UhfRecord));
    g_auto(GStrv) reply = NULL;

    g_return_val_if_fail(id_words > 0 && 2 * id_words <= TM_TAG_ID_MAX_BYTES, FALSE);
    reply = uhf_run(self, &(const TmTarget){0}, UHF_PASSWORD_UNUSED,
                    (MetratecCommand){text, work_ms}, records, error);
    for (guint i = 0; reply != NULL && i < records->len; i++) {
        const UhfRecord *record = &g_array_index(records, UhfRecord, i);
        TmSighting sighting = {0};

        /* A search that was cut short says nothing of who else is there. */
        if (g_str_equal(record->result, "TOE") || g_str_equal(record->result, "TMT"))
            return metratec_check_code(record->result, error);
        if (!metratec_is_hex(record->result)) {
            tm_reader_note_unlisted(reader);
            continue;
        }
        if (!take_sighting(record, id_words, &sighting))
            return metratec_fail_malformed(&self->parent, error);
        g_array_append_val(sightings, sighting);
    }
    return reply != NULL;
}

static gboolean
uhf_read(TmReader *reader, const TmTarget *target, TmBank bank, guint word, guint8 *data,
         guint words, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    g_autofree gchar *text = g_strdup_printf("RDT SSL %s %X %X", bank_words[bank], word, words);
    g_autofree gchar *result = uhf_run_on_tag(
        self, target, bank == TM_BANK_RESERVED ? UHF_PASSWORD_NEEDED : UHF_PASSWORD_UNUSED,
        (MetratecCommand){text, READ_MS}, error);

    return result != NULL &&
           ((strlen(result) == 4 * words && tm_hex_decode(result, data, 2 * words)) ||
            metratec_fail_malformed(&self->parent, error));
}

/* `steps` counts the times that the tag has to program itself. */
static gboolean
change_tag(TmMetratecUhf *self, const TmTarget *target, const gchar *text, guint steps,
           GError **error)
{
    g_autofree gchar *result =
        uhf_run_on_tag(self, target, UHF_PASSWORD_NEEDED,
                       (MetratecCommand){text, READ_MS + steps * UHF_PROGRAM_MS}, error);

    return result != NULL &&
           (g_str_equal(result, "OK!") || metratec_fail_malformed(&self->parent, error));
}

static gboolean
write_once(TmMetratecUhf *self, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
           guint words, gboolean is_block, GError **error)
{
    g_autofree gchar *hex = tm_hex_encode(data, 2 * words);
    g_autofree gchar *text = g_strdup_printf("WDT SSL %s %X %s", bank_words[bank], word, hex);
    g_autoptr(GError) cause = NULL;
    const gboolean ok = is_block
                            ? uhf_raw_block_write(self, target, bank, word, data, words, &cause)
                            : change_tag(self, target, text, words, &cause);

    /* A bank is locked as a whole, so that refusal comes before any word has changed. */
    if (bank == TM_BANK_EPC && !g_error_matches(cause, TM_TAG_ERROR, TM_TAG_ERROR_LOCKED))
        self->has_changed_epc = TRUE;
    return ok || tm_fail_with(error, &cause);
}

static gboolean
uhf_write(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
          guint words, guint block_words, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    /* BlockWrite would put a password on the air in the clear. And if DRC should turn out not to
     * send the access password, the tag would wrongly seem locked. */
    if (block_words == 0 || bank == TM_BANK_RESERVED ||
        (target->password != 0 && !self->raw_takes_password))
        return write_once(self, target, bank, word, data, words, FALSE, error);
    for (guint done = 0; done < words; done += block_words) {
        if (!write_once(self, target, bank, word + done, data + 2 * done,
                        MIN(block_words, words - done), TRUE, error))
            return FALSE;
    }
    return TRUE;
}

/* How many LCK commands it takes; 0 if an area is to keep its lock bit, which LCK cannot do. */
static guint
count_lock_commands(TmLocks locks)
{
    const TmLocks masks = {locks.mask, locks.mask};
    guint count = 0;

    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        if (tm_locks_has(locks, area) && !tm_lock_state_is_locked(tm_locks_get(masks, area)))
            return 0;
        count += tm_locks_has(locks, area) ? 1 : 0;
    }
    return count;
}

static gboolean
lock_by_area(TmMetratecUhf *self, const TmTarget *target, TmLocks locks, GError **error)
{
    if (count_lock_commands(locks) == 0)
        return tm_reader_fail_unsupported("send that Lock payload", error);
    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        g_autofree gchar *text =
            g_strdup_printf("LCK SSL %s %u", area_words[area], tm_locks_get(locks, area));

        if (tm_locks_has(locks, area) && !change_tag(self, target, text, 1, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
uhf_lock(TmReader *reader, const TmTarget *target, TmLocks locks, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    g_autoptr(GError) cause = NULL;

    if (self->parent.model->is_cut_down || count_lock_commands(locks) == 1)
        return lock_by_area(self, target, locks, error);
    if (uhf_raw_lock(self, target, locks, &cause)) {
        self->raw_takes_password |= target->password != 0;
        return TRUE;
    }
    /* No manual says that DRC sends the access password. If it does not, the tag ignores the Lock.
     * So until one has worked, silence is followed by the same states, set area by area. */
    if (target->password != 0 && !self->raw_takes_password &&
        g_error_matches(cause, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN) &&
        lock_by_area(self, target, locks, NULL))
        return TRUE;
    return tm_fail_with(error, &cause);
}

static gboolean
uhf_kill(TmReader *reader, const TmTarget *target, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    return metratec_tell(&self->parent, error, "SET KLP %08X", target->password) &&
           change_tag(self, &(const TmTarget){target->id}, "KIL SSL", 1, error);
}

void
uhf_class_add_tags(TmReaderClass *klass)
{
    klass->inventory = uhf_inventory;
    klass->read = uhf_read;
    klass->write = uhf_write;
    klass->lock = uhf_lock;
    klass->kill = uhf_kill;
}
