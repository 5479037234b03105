/* The two CRC-16 registers that tags and readers use. Both start at FFFF and are returned as they
 * stand: Gen2 and ISO 15693 send the inverse, the readers' host links do not. */
#pragma once

#include <glib.h>

/* Polynomial 1021, high bit first, over any number of bits. */
guint16 tm_crc16_msb(const guint8 *data, gsize bits);

/* Reflected polynomial 8408, low bit first. */
guint16 tm_crc16_lsb(const guint8 *data, gsize length);
