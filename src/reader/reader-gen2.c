/* The Gen2 calls of reader.h: what is the same for every driver. */
#include "reader/reader-private.h"

#include "base/error.h"

static gboolean
require(TmReader *self, TmReaderCaps capability, const gchar *what, GError **error)
{
    return (tm_reader_get_info(self)->caps & capability) != 0 ||
           tm_reader_fail_unsupported(what, error);
}

gboolean
tm_reader_read(TmReader *self, const TmTarget *target, TmBank bank, guint word, guint8 *data,
               guint words, GError **error)
{
    const guint most = tm_reader_get_info(self)->max_read_bytes / 2;
    gboolean ok = TRUE;

    g_return_val_if_fail(target->id.length > 0, FALSE);
    /* A driver is back in step before it returns, so no password can arrive later. */
    tm_link_conceal(tm_reader_get_link(self), bank == TM_BANK_RESERVED);
    for (guint done = 0; ok && done < words; done += most)
        ok = TM_READER_CALL(self, read, "read a UHF tag", error, target, bank, word + done,
                            data + 2 * done, MIN(most, words - done));
    tm_link_conceal(tm_reader_get_link(self), FALSE);
    return ok;
}

gboolean
tm_reader_write(TmReader *self, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
                guint words, guint block_words, GError **error)
{
    const TmReaderInfo *info = tm_reader_get_info(self);
    const guint most = info->max_write_bytes / 2;
    const guint block =
        (info->caps & TM_READER_CAN_BLOCK_WRITE) && block_words <= most ? block_words : 0;

    g_return_val_if_fail(target->id.length > 0, FALSE);
    for (guint done = 0; done < words;) {
        const guint at = word + done;
        guint count = MIN(most, words - done);
        guint size = 0;

        if (block > 0 && at % block == 0 && count >= block) {
            size = block;
            /* A chip also takes a block of one word, which spares an odd last one its command. */
            if (count % block != 1 || done + count < words)
                count -= count % block;
        } else if (block > 0 && count >= 2 * block - at % block) {
            /* Single words up to the next whole block. */
            count = block - at % block;
        }
        if (!TM_READER_CALL(self, write, "write a UHF tag", error, target, bank, at,
                            data + 2 * done, count, size))
            return FALSE;
        done += count;
    }
    return TRUE;
}

gboolean
tm_reader_lock(TmReader *self, const TmTarget *target, TmLocks locks, GError **error)
{
    g_return_val_if_fail(target->id.length > 0, FALSE);
    return TM_READER_CALL(self, lock, "lock a UHF tag", error, target, locks);
}

gboolean
tm_reader_kill(TmReader *self, const TmTarget *target, GError **error)
{
    g_return_val_if_fail(target->id.length > 0, FALSE);
    return TM_READER_CALL(self, kill, "kill a tag", error, target);
}

gboolean
tm_reader_permalock_blocks(TmReader *self, const TmTarget *target, guint64 blocks, guint n_blocks,
                           GError **error)
{
    g_return_val_if_fail(target->id.length > 0, FALSE);
    return require(self, TM_READER_CAN_BLOCK_PERMALOCK, "permalock blocks", error) &&
           TM_READER_CALL(self, permalock_blocks, "permalock blocks", error, target, blocks,
                          n_blocks);
}

gboolean
tm_reader_get_permalocked_blocks(TmReader *self, const TmTarget *target, guint64 *blocks,
                                 guint n_blocks, GError **error)
{
    return require(self, TM_READER_CAN_BLOCK_PERMALOCK, "read block permalocks", error) &&
           TM_READER_CALL(self, get_permalocked_blocks, "read block permalocks", error, target,
                          blocks, n_blocks);
}

static gboolean
require_features(TmReader *self, TmFeatures which, GError **error)
{
    for (TmFeature feature = 0; feature < TM_N_FEATURES; feature++) {
        if ((which & ~tm_reader_get_info(self)->features & TM_FEATURE_BIT(feature)) != 0)
            return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_UNSUPPORTED,
                           "this reader cannot use a chip's %s switch", tm_feature_names[feature]);
    }
    return TRUE;
}

gboolean
tm_reader_set_features(TmReader *self, const TmTarget *target, TmFeatures which, TmFeatures on,
                       GError **error)
{
    g_return_val_if_fail(target->id.length > 0, FALSE);
    return require_features(self, which, error) &&
           TM_READER_CALL(self, set_features, "use a chip's switches", error, target, which, on);
}

gboolean
tm_reader_get_features(TmReader *self, const TmTarget *target, TmFeatures which, TmFeatures *on,
                       GError **error)
{
    return require_features(self, which, error) &&
           TM_READER_CALL(self, get_features, "use a chip's switches", error, target, which, on);
}

gboolean
tm_reader_start_enumeration(TmReader *self, const TmEnumeration *enumeration, GError **error)
{
    return require(self, TM_READER_CAN_ENUMERATE, "enumerate EPCs", error) &&
           TM_READER_CALL(self, start_enumeration, "enumerate EPCs", error, enumeration);
}

gboolean
tm_reader_follow_enumeration(TmReader *self, gint64 deadline, GArray *written, GError **error)
{
    return TM_READER_CALL(self, follow_enumeration, "enumerate EPCs", error, deadline, written);
}

gboolean
tm_reader_stop_enumeration(TmReader *self, GArray *written, GError **error)
{
    return TM_READER_CALL(self, stop_enumeration, "enumerate EPCs", error, written);
}
