#include "chip/gen2.h"

#include "base/crc.h"

#define PC_LENGTH_SHIFT 11
#define PC_LENGTH 0xF800U
#define PC_AFI 0x00FFU

const gchar *const tm_bank_names[] = {"reserved", "epc", "tid", "user", NULL};
const gchar *const tm_feature_names[] = {"eas", "read-protect", "short-range", "public", NULL};

guint16
tm_pc_new(guint epc_words, gboolean is_iso, guint8 afi)
{
    return (guint16)(epc_words << PC_LENGTH_SHIFT | (is_iso ? TM_PC_TOGGLE | (guint)afi : 0));
}

guint
tm_pc_get_words(guint16 pc)
{
    return pc >> PC_LENGTH_SHIFT;
}

gboolean
tm_pc_equal(guint16 a, guint16 b)
{
    /* Without the toggle, a tag may send XPC flags in the low byte. */
    const guint compared = PC_LENGTH | TM_PC_TOGGLE | (a & TM_PC_TOGGLE ? PC_AFI : 0);

    return ((a ^ b) & compared) == 0;
}

guint16
tm_pc_merge(guint16 old, guint16 wanted)
{
    return (guint16)(wanted | (old & TM_PC_UMI));
}

guint16
tm_gen2_stored_crc(const guint8 *pc_and_epc, guint words)
{
    return (guint16)~tm_crc16_msb(pc_and_epc, 16 * words);
}
