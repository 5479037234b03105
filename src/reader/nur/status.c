/* What each NUR status means to the station, and to the person in front of it. */
#include "reader/nur/nur-private.h"

#include "base/error.h"

#define TAG(code) tm_tag_error_quark, TM_TAG_ERROR_##code
#define READER(code) tm_reader_error_quark, TM_READER_ERROR_##code

static const struct {
    guint8 first;
    guint8 last;
    GQuark (*domain)(void);
    gint code;
    const gchar *text;
} statuses[] = {
    {NUR_BAD_COMMAND, 0, READER(UNSUPPORTED), "this reader's firmware lacks the command"},
    {NUR_BAD_LENGTH, 0, READER(REFUSED), "the reader refused the command's length"},
    {NUR_OUT_OF_RANGE, 0, READER(REFUSED), "the reader refused a value as out of range"},
    {NUR_RECEIVE_TIMEOUT, 0, TAG(UNKNOWN), "the reader got only part of the command"},
    {NUR_BAD_PARAMETER, 0, READER(REFUSED), "the reader refused a value"},
    {0x06, 0x0C, READER(FAULT), "the reader's flash memory failed; have it serviced"},
    /* Only a continuous command makes it busy, and connecting stops those. */
    {NUR_BUSY, 0, READER(RESET), "the reader is busy with a continuous command"},
    {NUR_NO_APPLICATION, 0, READER(FAULT),
     "the reader has no firmware; load it with Nordic ID's tools"},
    {NUR_BUFFER_FULL, 0, TAG(COLLISION), "more tags answered than the reader can list"},
    {NUR_BUFFER_FULL_IN_MANUAL, 0, TAG(COLLISION), "more tags answered than the reader can list"},
    {NUR_GENERAL_ERROR, 0, TAG(UNKNOWN), "the reader reported a general error"},
    {NUR_RESEND, 0, TAG(UNKNOWN), "the command reached the reader damaged"},
    {NUR_NO_TAG, 0, TAG(SILENT), "no tag answered"},
    {NUR_AIR_ERROR, 0, TAG(UNKNOWN), "the tag's answer was garbled; look for interference"},
    {NUR_SELECT_FAILED, 0, TAG(SILENT), "the tag did not answer"},
    {NUR_SELECT_MISSING, 0, READER(REFUSED), "the reader wants a tag to be selected"},
    {NUR_ACCESS_FAILED, 0, TAG(PASSWORD), "the tag did not take the password"},
    {NUR_READ_FAILED, NUR_READ_PARTIAL, TAG(UNKNOWN), "the tag did not finish the read"},
    {NUR_WRITE_FAILED, 0, TAG(UNKNOWN), "the tag did not confirm the command"},
    {NUR_WRITE_PARTIAL, 0, TAG(UNKNOWN), "the tag confirmed only part of the write"},
    {NUR_DEBUG_ERROR, 0, TAG(UNKNOWN), "the reader reported an internal error"},
    {NUR_HARDWARE_FAULT, 0, READER(FAULT), "the reader has a hardware fault; restart it"},
    {NUR_BAD_ANTENNA, 0, READER(FAULT), "the reader finds no good antenna; check it and its cable"},
    {NUR_LOW_VOLTAGE, 0, READER(FAULT), "the reader's supply is too low; use a stronger one"},
    {NUR_TOO_HOT, 0, READER(FAULT), "the reader is too hot; let it cool, and lower the power"},
};

gboolean
nur_check_status(const NurMessage *reply, GError **error)
{
    TmCursor data = nur_message_cursor(reply);

    if (reply->status == NUR_OK)
        return TRUE;
    /* The module leaves out a tag error code of 0. */
    if (reply->status == NUR_TAG_ERROR)
        return tm_reader_fail_gen2(tm_cursor_u8(&data), error);
    if (reply->status == NUR_BUSY && (reply->code == NUR_SCRATCH || reply->code == NUR_TUNE))
        return tm_fail(error, TM_READER_ERROR, TM_READER_ERROR_FAULT,
                       "the reader could not write its flash memory");
    for (gsize i = 0; i < G_N_ELEMENTS(statuses); i++) {
        if (reply->status >= statuses[i].first &&
            reply->status <= MAX(statuses[i].first, statuses[i].last))
            return tm_fail(error, statuses[i].domain(), statuses[i].code,
                           "%s (command %02Xh, status %02Xh)", statuses[i].text, reply->code,
                           reply->status);
    }
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader answered command %02Xh with the unknown status %02Xh", reply->code,
                   reply->status);
}

gboolean
nur_fail_malformed(const NurMessage *reply, GError **error)
{
    return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_UNKNOWN,
                   "the reader's reply to command %02Xh is not laid out as expected", reply->code);
}
