#include "base/crc.h"

guint16
tm_crc16_msb(const guint8 *data, gsize bits)
{
    guint crc = 0xFFFF;

    /* Whole bytes at once: the shifts are the polynomial's terms x^12, x^5 and 1. */
    for (gsize i = 0; i < bits / 8; i++) {
        guint top = (crc >> 8 ^ data[i]) & 0xFF;

        top ^= top >> 4;
        crc = (crc << 8 ^ top << 12 ^ top << 5 ^ top) & 0xFFFF;
    }
    for (gsize i = bits / 8 * 8; i < bits; i++) {
        const guint feedback = (crc >> 15 ^ (guint)data[i / 8] >> (7 - i % 8)) & 1;

        crc = (crc << 1 ^ (feedback ? 0x1021U : 0)) & 0xFFFF;
    }
    return (guint16)crc;
}

guint16
tm_crc16_lsb(const guint8 *data, gsize length)
{
    guint crc = 0xFFFF;

    for (gsize i = 0; i < length; i++) {
        crc ^= data[i];
        for (guint bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0x8408U : 0);
    }
    return (guint16)crc;
}
