/* What a driver implements, and what it can call. reader.h describes each operation.
 *
 * An operation that is left NULL is reported as unsupported. Whatever a call returns, the driver
 * is back in step with the reader afterwards, or fails with TM_LINK_ERROR_LOST: a late reply must
 * never be taken for the next command's. A command that the reader may not have got, or whose reply
 * was lost, fails with TM_TAG_ERROR_UNKNOWN. A restart fails with TM_READER_ERROR_RESET. */
#pragma once

#include "reader/control.h"

struct _TmReaderClass {
    GObjectClass parent_class;

    const TmSetting *settings;
    const TmAction *actions;

    /* The link is open. Fills in `info`, which starts zeroed. The address's settings are applied
     * afterwards, in their order. */
    gboolean (*connect)(TmReader *self, TmReaderInfo *info, GError **error);
    /* Leaves the reader quiet. The link is still open, and may be broken. */
    void (*disconnect)(TmReader *self);
    /* Asks only who is there, and changes nothing. */
    gboolean (*identify)(TmReader *self, TmReaderInfo *info, GError **error);
    gchar *(*console)(TmReader *self, const gchar *command, GError **error);

    /* Appends to `sightings`; repeats are merged afterwards. */
    gboolean (*inventory)(TmReader *self, guint id_words, GArray *sightings, GError **error);

    gboolean (*claim_pins)(TmReader *self, TmPins inputs, TmPins outputs, TmPins idle_high,
                           GError **error);
    gboolean (*get_input)(TmReader *self, guint pin, gboolean *level, GError **error);
    gboolean (*set_output)(TmReader *self, guint pin, gboolean level, GError **error);
    gboolean (*beep)(TmReader *self, gboolean pass, GError **error);
    /* Handles what the reader sends next, and may return early. It may fail with the time-out or
     * cancellation of tm_link_read(). */
    gboolean (*listen)(TmReader *self, gint64 deadline, GCancellable *wake, GError **error);

    /* Transfers are within the limits in TmReaderInfo. With `block_words`, the address is a
     * multiple of it, and so is the length, but for one last word. */
    gboolean (*read)(TmReader *self, const TmTarget *target, TmBank bank, guint word, guint8 *data,
                     guint words, GError **error);
    gboolean (*write)(TmReader *self, const TmTarget *target, TmBank bank, guint word,
                      const guint8 *data, guint words, guint block_words, GError **error);
    gboolean (*lock)(TmReader *self, const TmTarget *target, TmLocks locks, GError **error);
    gboolean (*kill)(TmReader *self, const TmTarget *target, GError **error);
    gboolean (*permalock_blocks)(TmReader *self, const TmTarget *target, guint64 blocks,
                                 guint n_blocks, GError **error);
    gboolean (*get_permalocked_blocks)(TmReader *self, const TmTarget *target, guint64 *blocks,
                                       guint n_blocks, GError **error);
    gboolean (*set_features)(TmReader *self, const TmTarget *target, TmFeatures which,
                             TmFeatures on, GError **error);
    gboolean (*get_features)(TmReader *self, const TmTarget *target, TmFeatures which,
                             TmFeatures *on, GError **error);
    gboolean (*start_enumeration)(TmReader *self, const TmEnumeration *enumeration, GError **error);
    gboolean (*follow_enumeration)(TmReader *self, gint64 deadline, GArray *written,
                                   GError **error);
    gboolean (*stop_enumeration)(TmReader *self, GArray *written, GError **error);

    gboolean (*get_system_info)(TmReader *self, const TmTarget *target, TmSystemInfo *info,
                                GError **error);
    gboolean (*read_blocks)(TmReader *self, const TmTarget *target, TmBlocks blocks, guint8 *data,
                            GError **error);
    gboolean (*write_blocks)(TmReader *self, const TmTarget *target, TmBlocks blocks,
                             const guint8 *data, GError **error);
    gboolean (*lock_block)(TmReader *self, const TmTarget *target, guint block, GError **error);
    gboolean (*get_block_locks)(TmReader *self, const TmTarget *target, TmBlocks blocks,
                                gboolean *locked, GError **error);
    gboolean (*write_register)(TmReader *self, const TmTarget *target, TmRegister which,
                               guint8 value, GError **error);
    gboolean (*lock_register)(TmReader *self, const TmTarget *target, TmRegister which,
                              GError **error);
};

/* The address's text for a setting, which belongs to the reader; NULL if it gives none. */
const gchar *tm_reader_get_option(TmReader *self, const gchar *name);
/* When to give up on a reply that the reader may need `work_ms` to produce. */
gint64 tm_reader_reply_deadline(TmReader *self, guint work_ms);
/* See tm_reader_set_stop(). */
gboolean tm_reader_is_stopped(TmReader *self);
void tm_reader_push_event(TmReader *self, TmReaderEventKind kind, guint number, gboolean level);
/* See tm_reader_expect_pile(). */
gboolean tm_reader_is_pile_expected(TmReader *self);
/* During an inventory: some tag seems to have answered without giving its ID. */
void tm_reader_note_unlisted(TmReader *self);

gboolean tm_sighting_has_same_epc(const TmSighting *a, const TmSighting *b);
/* By ID and EPC, as tags with no serial differ only in the latter. */
gboolean tm_sighting_is_same_tag(const TmSighting *a, const TmSighting *b);

/* Whether `error`, which may be NULL, says only that nothing came before a deadline. */
gboolean tm_reader_is_timeout(const GError *error);
/* These fail, for `return`: with the TmTagError for a tag's error code; and with
 * TM_READER_ERROR_UNSUPPORTED and "this reader cannot WHAT". */
gboolean tm_reader_fail_gen2(guint8 code, GError **error);
gboolean tm_reader_fail_iso15693(guint8 code, GError **error);
gboolean tm_reader_fail_unsupported(const gchar *what, GError **error);

/* For a setting's `get`: sets `value` to a number, a switch or a choice, and is TRUE. */
gboolean tm_value_give(TmValue *value, gint64 number);
/* The result of an action: one with nothing to show, NULL unless `ok`; and one of a single cell. */
TmTable *tm_action_done(gboolean ok);
TmTable *tm_action_tell(const gchar *column, const gchar *text);
