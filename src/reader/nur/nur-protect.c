/* Block permalock, NXP's EAS and read protect, and Monza's QT. */
#include "reader/nur/nur-private.h"

#include "base/error.h"

#define BLOCKS_PER_WORD 16
#define ALARM_ATTEMPTS 3
#define PUBLIC_TID_BYTES 4

/* Gen2 has the first block in the top bit. Modules up to L2 want it in the lowest. */
static guint
get_block_bit(const TmNur *self, guint block)
{
    return self->module_type <= NUR_MODULE_L2_1W ? 1U << block % BLOCKS_PER_WORD
                                                 : 0x8000U >> block % BLOCKS_PER_WORD;
}

static guint
count_words(guint n_blocks)
{
    return (n_blocks + BLOCKS_PER_WORD - 1) / BLOCKS_PER_WORD;
}

static NurRequest
new_permalock_request(const TmNur *self, const TmTarget *target, gboolean is_set, guint range)
{
    const NurRequest request =
        nur_request_for_tag(NUR_PERMALOCK, target, self->timeouts_ms[NUR_SETUP_LOCK_TIMEOUT]);

    tm_put_u8(request.payload, 7 + (is_set ? 2 * range : 0));
    tm_put_u8(request.payload, is_set != 0);
    tm_put_u8(request.payload, TM_BANK_USER);
    tm_put_u32(request.payload, 0);
    tm_put_u8(request.payload, range);
    return request;
}

static gboolean
nur_permalock_blocks(TmReader *reader, const TmTarget *target, guint64 blocks, guint n_blocks,
                     GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = new_permalock_request(self, target, TRUE, count_words(n_blocks));

    for (guint first = 0; first < n_blocks; first += BLOCKS_PER_WORD) {
        guint mask = 0;

        for (guint block = first; block < MIN(first + BLOCKS_PER_WORD, n_blocks); block++)
            mask |= blocks >> block & 1 ? get_block_bit(self, block) : 0;
        tm_put_u16(request.payload, mask);
    }
    return nur_call(self, &request, NULL, error);
}

static gboolean
nur_get_permalocked_blocks(TmReader *reader, const TmTarget *target, guint64 *blocks,
                           guint n_blocks, GError **error)
{
    TmNur *self = TM_NUR(reader);
    g_auto(NurRequest) request = new_permalock_request(self, target, FALSE, count_words(n_blocks));
    g_auto(NurMessage) reply = {0};
    guint mask = 0;

    if (!nur_call(self, &request, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);

    tm_cursor_take(&data, 6); /* bank, address and range */
    *blocks = 0;
    for (guint block = 0; block < n_blocks; block++) {
        if (block % BLOCKS_PER_WORD == 0)
            mask = tm_cursor_u16(&data);
        if (mask & get_block_bit(self, block))
            *blocks |= G_GUINT64_CONSTANT(1) << block;
    }
    return tm_cursor_is_done(&data) || nur_fail_malformed(&reply, error);
}

static NurRequest
new_switch_request(const TmNur *self, NurCommand command, const TmTarget *target)
{
    /* Which of its timeouts the module uses here is not known. */
    return nur_request_for_tag(
        command, target,
        MAX(self->timeouts_ms[NUR_SETUP_WRITE_TIMEOUT], self->timeouts_ms[NUR_SETUP_READ_TIMEOUT]));
}

static gboolean
has(TmFeatures features, TmFeature feature)
{
    return (features & TM_FEATURE_BIT(feature)) != 0;
}

static gboolean
switch_nxp(TmNur *self, NurCommand command, const TmTarget *target, gboolean is_on, GError **error)
{
    g_auto(NurRequest) request = new_switch_request(self, command, target);

    if (target->password == 0)
        return tm_fail(error, TM_TAG_ERROR, TM_TAG_ERROR_PASSWORD,
                       "EAS and read protect work only on a tag with an access password");
    tm_put_u8(request.payload, 1);
    tm_put_u8(request.payload, is_on != 0);
    return nur_call(self, &request, NULL, error);
}

static gboolean
read_qt(TmNur *self, const TmTarget *target, TmFeatures *on, GError **error)
{
    g_auto(NurRequest) request = new_switch_request(self, NUR_QT, target);
    g_auto(NurMessage) reply = {0};

    tm_put_u8(request.payload, 1);
    tm_put_u8(request.payload, 0);
    if (!nur_call(self, &request, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);
    const guint word = tm_cursor_u16(&data);

    *on = (word & NUR_QT_SHORT_RANGE ? TM_FEATURE_BIT(TM_FEATURE_SHORT_RANGE) : 0) |
          (word & NUR_QT_PUBLIC ? TM_FEATURE_BIT(TM_FEATURE_PUBLIC) : 0);
    return !data.overrun || nur_fail_malformed(&reply, error);
}

/* One word holds both switches. */
static gboolean
write_qt(TmNur *self, const TmTarget *target, TmFeatures which, TmFeatures on, GError **error)
{
    g_auto(NurRequest) request = new_switch_request(self, NUR_QT, target);
    TmFeatures state = 0;

    if ((NUR_QT_FEATURES & ~which) != 0 && !read_qt(self, target, &state, error))
        return FALSE;
    state = (TmFeatures)((state & ~which) | (on & which));
    tm_put_u8(request.payload, 3);
    tm_put_u8(request.payload, 0);
    tm_put_u16(request.payload, (has(state, TM_FEATURE_SHORT_RANGE) ? NUR_QT_SHORT_RANGE : 0U) |
                                    (has(state, TM_FEATURE_PUBLIC) ? NUR_QT_PUBLIC : 0U));
    return nur_call(self, &request, NULL, error);
}

static gboolean
nur_set_features(TmReader *reader, const TmTarget *target, TmFeatures which, TmFeatures on,
                 GError **error)
{
    TmNur *self = TM_NUR(reader);

    if (has(which, TM_FEATURE_EAS) &&
        !switch_nxp(self, NUR_EAS, target, has(on, TM_FEATURE_EAS), error))
        return FALSE;
    if (has(which, TM_FEATURE_READ_PROTECT) &&
        !switch_nxp(self, NUR_READ_PROTECT, target, has(on, TM_FEATURE_READ_PROTECT), error))
        return FALSE;
    return (which & NUR_QT_FEATURES) == 0 || write_qt(self, target, which, on, error);
}

gboolean
nur_hear_alarm(TmNur *self, gboolean *is_heard, GError **error)
{
    g_auto(NurRequest) request = nur_request_new(NUR_EAS_ALARM);
    g_auto(NurMessage) reply = {0};

    request.work_ms = self->timeouts_ms[NUR_SETUP_READ_TIMEOUT];
    *is_heard = FALSE;
    /* A garbled alarm is reported as none. */
    for (guint attempt = 0; attempt < ALARM_ATTEMPTS && !*is_heard; attempt++) {
        if (!nur_exchange(self, &request, &reply, error) ||
            (reply.status != NUR_NO_TAG && !nur_check_status(&reply, error)))
            return FALSE;
        *is_heard = reply.status == NUR_OK;
    }
    return TRUE;
}

static gboolean
is_silence(const GError *error)
{
    return g_error_matches(error, TM_TAG_ERROR, TM_TAG_ERROR_SILENT);
}

static gboolean
find_nxp_tag(TmReader *reader, const TmTarget *target, TmFeatures *on, GError **error)
{
    const TmTarget blank = {{.length = target->id.length}, target->password};
    g_autoptr(GError) cause = NULL;
    guint8 word[2];

    if (tm_reader_read(reader, target, TM_BANK_TID, 0, word, 1, &cause))
        return TRUE;
    if (!is_silence(cause) || target->password == 0)
        return tm_fail_with(error, &cause);
    *on |= TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT);
    return tm_reader_read(reader, &blank, TM_BANK_TID, 0, word, 1, error);
}

static gboolean
find_qt_tag(TmNur *self, const TmTarget *target, TmFeatures *on, GError **error)
{
    const TmTarget disguised = {tm_tag_id_new(target->id.bytes, PUBLIC_TID_BYTES),
                                target->password};
    g_autoptr(GError) cause = NULL;

    if (read_qt(self, target, on, &cause))
        return TRUE;
    if (!is_silence(cause))
        return tm_fail_with(error, &cause);
    if (!read_qt(self, &disguised, on, error))
        return FALSE;
    /* A private tag that did not answer to the whole ID is some other one. */
    return has(*on, TM_FEATURE_PUBLIC) || tm_fail_with(error, &cause);
}

static gboolean
nur_get_features(TmReader *reader, const TmTarget *target, TmFeatures which, TmFeatures *on,
                 GError **error)
{
    TmNur *self = TM_NUR(reader);
    TmFeatures found = 0;
    gboolean has_alarm = FALSE;

    if (((which & NUR_QT_FEATURES) != 0 && !find_qt_tag(self, target, &found, error)) ||
        ((which & NUR_NXP_FEATURES) != 0 && !find_nxp_tag(reader, target, &found, error)) ||
        (has(which, TM_FEATURE_EAS) && !nur_hear_alarm(self, &has_alarm, error)))
        return FALSE;
    *on = (TmFeatures)((found | (has_alarm ? TM_FEATURE_BIT(TM_FEATURE_EAS) : 0)) & which);
    return TRUE;
}

void
nur_class_add_protection(TmReaderClass *klass)
{
    klass->permalock_blocks = nur_permalock_blocks;
    klass->get_permalocked_blocks = nur_get_permalocked_blocks;
    klass->set_features = nur_set_features;
    klass->get_features = nur_get_features;
}
