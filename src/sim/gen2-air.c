#include "sim/gen2-air.h"

#include "base/clock.h"

/* Command and reply lengths in bits, for addresses below 128. */
#define SELECT_BITS 45
#define QUERY_BITS 22
#define QUERY_REP_BITS 4
#define ACK_BITS 18
#define REQ_RN_BITS 40
#define ACCESS_BITS 56
#define READ_BITS 58
#define WRITE_BITS 66
#define BLOCK_WRITE_BITS 58
#define LOCK_BITS 60
#define KILL_BITS 59
#define PERMALOCK_BITS 67
#define ERASE_BITS 58
#define MAKER_COMMAND_BITS 68
#define ALARM_BITS 64
#define MAX_SELECT_MASK_BITS 255
#define RN16_BITS 16
#define HANDLE_BITS 32
#define RESULT_BITS 33

#define DELIMITER_US 12.5
#define DIVIDE_RATIO (64.0 / 3)
#define WRITE_TIMEOUT_US 20000
#define SESSION_PERSISTENCE_MS 2000

/* The slots that an ideal choice of Q wastes for each tag. */
#define EMPTY_SLOTS_PER_TAG 1.0
#define COLLISIONS_PER_TAG 0.72

TmSimAir
tm_sim_air_new(TmEmulator *emulator)
{
    return (TmSimAir){.emulator = emulator, .tari_us = 25, .link_khz = 256, .miller = 4};
}

static gdouble
link_period_us(const TmSimAir *air)
{
    return 1000 / air->link_khz;
}

/* A zero lasts one Tari and a one lasts two; half the bits are ones. */
static gdouble
rtcal_us(const TmSimAir *air)
{
    return 3 * air->tari_us;
}

static gdouble
command_us(const TmSimAir *air, guint bits)
{
    return DELIMITER_US + air->tari_us + rtcal_us(air) + 1.5 * air->tari_us * bits;
}

/* With pilot tone, and the pause before the next command. */
static gdouble
reply_us(const TmSimAir *air, guint bits)
{
    const guint preamble = air->miller > 1 ? 22 : 18;

    return ((preamble + bits + 1) * air->miller + 10) * link_period_us(air);
}

static gdouble
turnaround_us(const TmSimAir *air)
{
    return MAX(rtcal_us(air), 10 * link_period_us(air));
}

static gdouble
answered_us(const TmSimAir *air, guint command_bits, guint reply_bits)
{
    return command_us(air, command_bits) + turnaround_us(air) + reply_us(air, reply_bits);
}

static gdouble
unanswered_us(const TmSimAir *air, guint bits)
{
    return command_us(air, bits) + 2 * rtcal_us(air);
}

static guint
address_bits(guint64 address)
{
    return address < 128 ? 0 : 8 * ((g_bit_storage(address) - 1) / 7);
}

static gdouble
query_us(const TmSimAir *air, gboolean is_answered)
{
    return DIVIDE_RATIO * link_period_us(air) +
           (is_answered ? answered_us(air, QUERY_BITS, RN16_BITS) : unanswered_us(air, QUERY_BITS));
}

static gdouble
acknowledge_us(const TmSimAir *air, const TmSimGen2Tag *tag)
{
    guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)];

    return answered_us(air, ACK_BITS, 32 + 16 * tm_sim_gen2_get_reply(tag, reply));
}

static gboolean
is_deaf(const TmSimAir *air)
{
    return tm_emulator_is_losing_reply(air->emulator) &&
           air->deaf_exchange == tm_emulator_get_exchanges(air->emulator);
}

/* SL and the flags of sessions 2 and 3 fade only without power. */
static void
renew_flags(const TmSimAir *air, TmSimGen2Tag *tag)
{
    gint64 *const flags[] = {&tag->selected_until_us, &tag->inventoried_until_us[2],
                             &tag->inventoried_until_us[3]};

    for (gsize i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (*flags[i] != 0 && (!tm_deadline_passed(*flags[i]) ||
                               (air->carrier_since_us != 0 && *flags[i] >= air->carrier_since_us)))
            *flags[i] = tm_deadline_in(SESSION_PERSISTENCE_MS);
    }
}

/* The tags that the carrier reaches (of TmSimGen2Tag), which the caller owns. */
static GPtrArray *
list_powered(const TmSimAir *air)
{
    GPtrArray *tags = tm_sim_line_list_field(tm_emulator_get_line(air->emulator));

    for (guint i = 0; i < tags->len; i++)
        renew_flags(air, g_ptr_array_index(tags, i));
    return tags;
}

/* A mask that is too long for one Select takes a second. */
static void
spend_on_select(TmSimAir *air, const TmSimSelect *select)
{
    const guint overhead = SELECT_BITS + address_bits(select->first_bit);

    tm_emulator_spend(air->emulator,
                      unanswered_us(air, overhead + select->bits) +
                          (select->bits > MAX_SELECT_MASK_BITS ? unanswered_us(air, overhead) : 0));
}

void
tm_sim_air_select(TmSimAir *air, const TmSimSelect *select, guint flag, guint action)
{
    /* For a tag that matches and one that does not: Set, Clear, Keep or Invert. */
    static const gchar effects[][3] = {"SC", "SK", "KC", "IK", "CS", "CK", "KS", "KI"};
    g_autoptr(GPtrArray) tags = list_powered(air);

    air->tag = NULL;
    spend_on_select(air, select);
    for (guint i = 0; i < tags->len; i++) {
        TmSimGen2Tag *tag = g_ptr_array_index(tags, i);
        const gchar effect = effects[action][tm_sim_gen2_matches(tag, select) ? 0 : 1];
        /* What fades with time is an asserted SL, but a session flag at B, which is "clear". */
        const gboolean is_sl = flag == TM_SIM_FLAG_SL;
        gint64 *until_us = is_sl ? &tag->selected_until_us : &tag->inventoried_until_us[flag];
        const gboolean lasts =
            effect == 'I' ? tm_deadline_passed(*until_us) : (effect == 'S') == is_sl;

        if (effect != 'K')
            *until_us = lasts ? tm_deadline_in(SESSION_PERSISTENCE_MS) : 0;
    }
}

static GPtrArray *
select_tags(TmSimAir *air, const TmSimSelect *selects, guint n_selects)
{
    GPtrArray *tags = list_powered(air);

    air->tag = NULL;
    for (guint i = 0; i < n_selects; i++) {
        spend_on_select(air, &selects[i]);
        for (guint j = tags->len; j > 0; j--) {
            if (!tm_sim_gen2_matches(g_ptr_array_index(tags, j - 1), &selects[i]))
                g_ptr_array_remove_index(tags, j - 1);
        }
    }
    return tags;
}

/* Session 0 forgets as the carrier drops between commands; the others remember for a while. */
static gboolean
flips_flag(TmSimGen2Tag *tag, const TmSimQuery *query)
{
    gint64 *until_us = &tag->inventoried_until_us[query->session];
    const gboolean is_b = !tm_deadline_passed(*until_us);

    tag->inventoried_until_us[0] = 0;
    if (query->sel >= TM_SIM_SEL_NOT_SL &&
        tm_deadline_passed(tag->selected_until_us) == (query->sel == TM_SIM_SEL_SL))
        return FALSE;
    if (query->target != TM_SIM_TARGET_BOTH && is_b != (query->target == TM_SIM_TARGET_B))
        return FALSE;
    *until_us = is_b || query->session == 0 ? 0 : tm_deadline_in(SESSION_PERSISTENCE_MS);
    return TRUE;
}

GPtrArray *
tm_sim_air_inventory(TmSimAir *air, const TmSimQuery *query)
{
    GPtrArray *tags = select_tags(air, query->selects, query->n_selects);
    gdouble us = 0;

    for (guint i = tags->len; i > 0; i--) {
        if (!flips_flag(g_ptr_array_index(tags, i - 1), query) ||
            (tm_emulator_is_losing_reply(air->emulator) && !query->is_for_access))
            g_ptr_array_remove_index(tags, i - 1);
    }

    const gdouble crowd = tags->len > 1 ? tags->len : 0;
    const gdouble unused_slots = (gdouble)(1U << query->q) - MAX(tags->len, 1);

    for (guint i = 0; i < tags->len; i++)
        us += (i == 0 ? query_us(air, TRUE) : answered_us(air, QUERY_REP_BITS, RN16_BITS)) +
              acknowledge_us(air, g_ptr_array_index(tags, i));
    us += COLLISIONS_PER_TAG * crowd * answered_us(air, QUERY_REP_BITS, RN16_BITS);
    us += MAX(EMPTY_SLOTS_PER_TAG * crowd, unused_slots) * unanswered_us(air, QUERY_REP_BITS);
    /* A round that nobody answers ends it. */
    tm_emulator_spend(air->emulator, us + query_us(air, FALSE));
    return tags;
}

static void
request_number(TmSimAir *air)
{
    tm_emulator_spend(air->emulator, answered_us(air, REQ_RN_BITS, HANDLE_BITS));
}

void
tm_sim_air_open(TmSimAir *air, TmSimGen2Tag *tag)
{
    request_number(air);
    tm_sim_gen2_open(tag);
    air->tag = tag;
}

void
tm_sim_air_pick(TmSimAir *air, TmSimGen2Tag *tag)
{
    tm_emulator_spend(air->emulator,
                      answered_us(air, QUERY_REP_BITS, RN16_BITS) + acknowledge_us(air, tag));
    tm_sim_air_open(air, tag);
}

guint
tm_sim_air_singulate(TmSimAir *air, const TmSimSelect *select)
{
    g_autoptr(GPtrArray) tags = select_tags(air, select, select != NULL ? 1 : 0);
    const guint count = is_deaf(air) ? 0 : tags->len;

    tm_emulator_spend(air->emulator, query_us(air, count > 0));
    if (count == 1) {
        tm_emulator_spend(air->emulator, acknowledge_us(air, g_ptr_array_index(tags, 0)));
        tm_sim_air_open(air, g_ptr_array_index(tags, 0));
    }
    return count;
}

/* Spends the command's time, and says whether the tag heard it. A command that `programs` the tag
 * needs more power, and is answered after the chip's write time. */
static gboolean
transmit(TmSimAir *air, guint bits, gboolean programs)
{
    tm_emulator_spend(air->emulator, command_us(air, bits));
    if (air->tag == NULL || !tm_sim_tag_hear(&air->tag->base))
        return FALSE;
    if (!programs || tm_sim_line_can_program(tm_emulator_get_line(air->emulator), &air->tag->base,
                                             tm_emulator_get_random(air->emulator)))
        return TRUE;
    tm_sim_tag_count_write(&air->tag->base);
    return FALSE;
}

static TmSimAnswer
receive_surely(TmSimAir *air, TmSimAnswer answer, guint bits, gboolean programs)
{
    if (answer == TM_ANSWER_NONE) {
        tm_emulator_spend(air->emulator, programs ? WRITE_TIMEOUT_US : 2 * rtcal_us(air));
        air->tag = NULL;
    } else if (answer != TM_ANSWER_OK) {
        tm_emulator_spend(air->emulator, turnaround_us(air) + reply_us(air, RESULT_BITS + 8));
    } else {
        tm_emulator_spend(air->emulator,
                          (programs ? air->tag->base.chip->write_us : turnaround_us(air)) +
                              reply_us(air, bits));
    }
    return answer;
}

/* Spends the answer's time, and may lose it. */
static TmSimAnswer
receive(TmSimAir *air, TmSimAnswer answer, guint bits, gboolean programs)
{
    if (tm_emulator_is_losing_reply(air->emulator)) {
        air->deaf_exchange = tm_emulator_get_exchanges(air->emulator);
        answer = TM_ANSWER_NONE;
    }
    return receive_surely(air, answer, bits, programs);
}

/* Access and Kill send their password in two halves, each under a fresh random number. */
static void
send_first_half(TmSimAir *air, guint bits)
{
    request_number(air);
    tm_emulator_spend(air->emulator, answered_us(air, bits, HANDLE_BITS));
    request_number(air);
}

TmSimAnswer
tm_sim_air_access(TmSimAir *air, guint32 password)
{
    send_first_half(air, ACCESS_BITS);
    return receive_surely(air,
                          transmit(air, ACCESS_BITS, FALSE) ? tm_sim_gen2_access(air->tag, password)
                                                            : TM_ANSWER_NONE,
                          HANDLE_BITS, FALSE);
}

TmSimAnswer
tm_sim_air_read(TmSimAir *air, TmBank bank, guint64 word, guint8 *data, guint words)
{
    const TmSimAnswer answer = transmit(air, READ_BITS + address_bits(word), FALSE)
                                   ? tm_sim_gen2_read(air->tag, bank, word, data, words)
                                   : TM_ANSWER_NONE;

    return receive(air, answer, RESULT_BITS + 16 * words, FALSE);
}

/* Short of power, a tag says so, or falls silent with the word erased and not programmed. */
static TmSimAnswer
starve(TmSimAir *air, TmBank bank, guint64 word)
{
    static const guint8 erased[2];

    if (air->tag == NULL || !tm_sim_tag_can_answer(&air->tag->base))
        return TM_ANSWER_NONE;
    if (g_rand_boolean(tm_emulator_get_random(air->emulator)))
        return (TmSimAnswer)TM_GEN2_ERROR_POWER;

    const TmSimTag counted = air->tag->base;

    tm_sim_gen2_write(air->tag, bank, word, erased, 1, FALSE);
    air->tag->base = counted;
    return TM_ANSWER_NONE;
}

TmSimAnswer
tm_sim_air_write(TmSimAir *air, TmBank bank, guint64 word, const guint8 *data, guint words,
                 guint block_words, guint *written)
{
    GRand *random = tm_emulator_get_random(air->emulator);
    /* If an answer is to be lost, it is most often the last: the write then failed and succeeded.
     */
    const guint lost_word = g_rand_boolean(random) ? words - 1 : g_rand_int(random) % MAX(words, 1);

    for (*written = 0; *written < words;) {
        const guint count = block_words > 0 ? MIN(block_words, words - *written) : 1;
        const guint64 at = word + *written;
        const guint bits = block_words > 0 ? BLOCK_WRITE_BITS + 16 * count : WRITE_BITS;
        TmSimAnswer answer = TM_ANSWER_NONE;

        if (block_words == 0)
            request_number(air);
        answer =
            transmit(air, bits + address_bits(at), TRUE)
                ? tm_sim_gen2_write(air->tag, bank, at, data + 2 * *written, count, block_words > 0)
                : starve(air, bank, at);
        answer = *written + count > lost_word ? receive(air, answer, RESULT_BITS, TRUE)
                                              : receive_surely(air, answer, RESULT_BITS, TRUE);
        if (answer != TM_ANSWER_OK)
            return answer;
        *written += count;
    }
    return TM_ANSWER_OK;
}

TmSimAnswer
tm_sim_air_lock(TmSimAir *air, TmLocks locks)
{
    const TmSimAnswer answer =
        transmit(air, LOCK_BITS, TRUE) ? tm_sim_gen2_lock(air->tag, locks) : TM_ANSWER_NONE;

    return receive(air, answer, RESULT_BITS, TRUE);
}

TmSimAnswer
tm_sim_air_kill(TmSimAir *air, guint32 password)
{
    send_first_half(air, KILL_BITS);
    return receive(
        air, transmit(air, KILL_BITS, TRUE) ? tm_sim_gen2_kill(air->tag, password) : TM_ANSWER_NONE,
        RESULT_BITS, TRUE);
}

TmSimAnswer
tm_sim_air_permalock(TmSimAir *air, gboolean is_set, guint64 pointer, guint16 *masks, guint range)
{
    const guint mask_bits = 16 * range;
    const TmSimAnswer answer = transmit(air, PERMALOCK_BITS + (is_set ? mask_bits : 0), is_set)
                                   ? tm_sim_gen2_permalock(air->tag, is_set, pointer, masks, range)
                                   : TM_ANSWER_NONE;

    return receive(air, answer, RESULT_BITS + (is_set ? 0 : mask_bits), is_set);
}

TmSimAnswer
tm_sim_air_erase(TmSimAir *air, TmBank bank, guint64 word, guint words)
{
    const TmSimAnswer answer = transmit(air, ERASE_BITS + address_bits(word), TRUE)
                                   ? tm_sim_gen2_erase(air->tag, bank, word, words)
                                   : TM_ANSWER_NONE;

    return receive(air, answer, RESULT_BITS, TRUE);
}

TmSimAnswer
tm_sim_air_set_features(TmSimAir *air, TmFeatures which, TmFeatures on)
{
    const TmSimAnswer answer = transmit(air, MAKER_COMMAND_BITS, TRUE)
                                   ? tm_sim_gen2_set_features(air->tag, which, on)
                                   : TM_ANSWER_NONE;

    return receive(air, answer, RESULT_BITS, TRUE);
}

TmSimAnswer
tm_sim_air_read_qt(TmSimAir *air, TmFeatures *on)
{
    const gboolean obeys = transmit(air, MAKER_COMMAND_BITS, FALSE) &&
                           tm_sim_gen2_takes_features(air->tag, TM_FEATURE_BIT(TM_FEATURE_PUBLIC));

    *on = obeys ? air->tag->features : 0;
    return receive(air, obeys ? TM_ANSWER_OK : TM_ANSWER_NONE, RESULT_BITS + 16, FALSE);
}

gboolean
tm_sim_air_hear_alarm(TmSimAir *air)
{
    g_autoptr(GPtrArray) tags = select_tags(air, NULL, 0);

    tm_emulator_spend(air->emulator, answered_us(air, MAKER_COMMAND_BITS, ALARM_BITS));
    for (guint i = 0; i < tags->len; i++) {
        const TmSimGen2Tag *tag = g_ptr_array_index(tags, i);

        if (tag->features & TM_FEATURE_BIT(TM_FEATURE_EAS))
            return !tm_emulator_is_losing_reply(air->emulator);
    }
    return FALSE;
}

TmSimAnswer
tm_sim_air_go_unheard(TmSimAir *air, guint bits)
{
    transmit(air, bits, FALSE);
    return receive(air, TM_ANSWER_NONE, 0, FALSE);
}
