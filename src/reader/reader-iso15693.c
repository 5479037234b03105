/* The ISO 15693 calls of reader.h. */
#include "reader/reader-private.h"

#define WHAT "work with HF tags"

gboolean
tm_reader_get_system_info(TmReader *self, const TmTarget *target, TmSystemInfo *info,
                          GError **error)
{
    *info = (TmSystemInfo){0};
    return TM_READER_CALL(self, get_system_info, WHAT, error, target, info);
}

gboolean
tm_reader_read_blocks(TmReader *self, const TmTarget *target, TmBlocks blocks, guint8 *data,
                      GError **error)
{
    return TM_READER_CALL(self, read_blocks, WHAT, error, target, blocks, data);
}

gboolean
tm_reader_write_blocks(TmReader *self, const TmTarget *target, TmBlocks blocks, const guint8 *data,
                       GError **error)
{
    g_return_val_if_fail(target->id.length == TM_UID_BYTES, FALSE);
    return TM_READER_CALL(self, write_blocks, WHAT, error, target, blocks, data);
}

gboolean
tm_reader_lock_block(TmReader *self, const TmTarget *target, guint block, GError **error)
{
    g_return_val_if_fail(target->id.length == TM_UID_BYTES, FALSE);
    return TM_READER_CALL(self, lock_block, WHAT, error, target, block);
}

gboolean
tm_reader_get_block_locks(TmReader *self, const TmTarget *target, TmBlocks blocks, gboolean *locked,
                          GError **error)
{
    return TM_READER_CALL(self, get_block_locks, WHAT, error, target, blocks, locked);
}

gboolean
tm_reader_write_register(TmReader *self, const TmTarget *target, TmRegister which, guint8 value,
                         GError **error)
{
    g_return_val_if_fail(target->id.length == TM_UID_BYTES, FALSE);
    return TM_READER_CALL(self, write_register, WHAT, error, target, which, value);
}

gboolean
tm_reader_lock_register(TmReader *self, const TmTarget *target, TmRegister which, GError **error)
{
    g_return_val_if_fail(target->id.length == TM_UID_BYTES, FALSE);
    return TM_READER_CALL(self, lock_register, WHAT, error, target, which);
}
