/* What the error codes of tags mean, whichever reader passes them on. */
#include "reader/driver.h"

#include "base/error.h"

typedef struct {
    guint8 code;
    TmTagError error;
    const gchar *text;
} Meaning;

static const Meaning gen2_codes[] = {
    {TM_GEN2_ERROR_UNSUPPORTED, TM_TAG_ERROR_UNSUPPORTED, "the tag does not support the command"},
    {TM_GEN2_ERROR_PRIVILEGES, TM_TAG_ERROR_LOCKED, "the tag wants its access password"},
    {TM_GEN2_ERROR_OVERRUN, TM_TAG_ERROR_OVERRUN, "the tag has no memory at that address"},
    {TM_GEN2_ERROR_LOCKED, TM_TAG_ERROR_LOCKED, "the tag's memory is locked"},
    {TM_GEN2_ERROR_POWER, TM_TAG_ERROR_POWER,
     "the tag has too little power; raise the power or move it closer"},
};

static const Meaning iso15693_codes[] = {
    {0x01, TM_TAG_ERROR_UNSUPPORTED, "the tag does not support the command"},
    {0x02, TM_TAG_ERROR_UNSUPPORTED, "the tag does not take this form of the command"},
    {0x03, TM_TAG_ERROR_UNSUPPORTED, "the tag wants the option flag the other way"},
    {0x10, TM_TAG_ERROR_OVERRUN, "the tag has no such block"},
    {0x11, TM_TAG_ERROR_LOCKED, "the tag has locked that already"},
    {0x12, TM_TAG_ERROR_LOCKED, "the tag's memory is locked"},
    {0x13, TM_TAG_ERROR_UNKNOWN, "the tag failed to write; move it closer"},
    {0x14, TM_TAG_ERROR_UNKNOWN, "the tag failed to lock; move it closer"},
};

static gboolean
fail_with_code(const Meaning *meanings, gsize count, guint8 code, GError **error)
{
    for (gsize i = 0; i < count; i++) {
        if (meanings[i].code == code)
            return tm_fail(error, TM_TAG_ERROR, meanings[i].error, "%s", meanings[i].text);
    }
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_REFUSED,
                   "the tag refused the command with error %02Xh", code);
}

gboolean
tm_reader_fail_gen2(guint8 code, GError **error)
{
    return fail_with_code(gen2_codes, G_N_ELEMENTS(gen2_codes), code, error);
}

gboolean
tm_reader_fail_iso15693(guint8 code, GError **error)
{
    return fail_with_code(iso15693_codes, G_N_ELEMENTS(iso15693_codes), code, error);
}
