#include "base/bits.h"

guint64
tm_bits_get(const guint8 *data, gsize first, guint count)
{
    guint64 value = 0;

    while (count > 0) {
        const guint room = 8 - (guint)(first % 8);
        const guint taken = MIN(room, count);

        value = value << taken | ((guint)data[first / 8] >> (room - taken) & ((1U << taken) - 1));
        first += taken;
        count -= taken;
    }
    return value;
}

void
tm_bits_put(guint8 *data, gsize first, guint count, guint64 value)
{
    while (count > 0) {
        const guint room = 8 - (guint)(first % 8);
        const guint taken = MIN(room, count);
        const guint mask = ((1U << taken) - 1) << (room - taken);
        const guint bits = (guint)(value >> (count - taken)) << (room - taken);

        data[first / 8] = (guint8)((data[first / 8] & ~mask) | (bits & mask));
        first += taken;
        count -= taken;
    }
}

gboolean
tm_bits_match(const guint8 *data, gsize first, const guint8 *mask, gsize count)
{
    for (gsize done = 0; done < count; done += 64) {
        const guint taken = (guint)MIN(count - done, 64);

        if (tm_bits_get(data, first + done, taken) != tm_bits_get(mask, done, taken))
            return FALSE;
    }
    return TRUE;
}

guint16
tm_word_get(const guint8 *data, gsize index)
{
    return (guint16)(data[2 * index] << 8 | data[2 * index + 1]);
}

void
tm_word_put(guint8 *data, gsize index, guint16 value)
{
    data[2 * index] = (guint8)(value >> 8);
    data[2 * index + 1] = (guint8)value;
}
