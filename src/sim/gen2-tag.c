#include "sim/gen2-tag.h"

#include <string.h>

#include "base/bits.h"

#define PUBLIC_TID_WORDS 2
#define EPC_BANK_BYTES (2 * (TM_WORD_EPC + TM_EPC_MAX_WORDS))
/* Bits 03h to 07h of user memory decide a computed UMI. */
#define UMI_SOURCE_BITS 0x1F

/* The password halves of a payload that chips with one shared password take. */
#define PASSWORD_BITS 0xF03C0U
static const guint32 shared_password_payloads[] = {0, 0xA0000, 0xF0000, 0xA0280, 0xF03C0};

static TmSimAnswer
refuse(guint code)
{
    return (TmSimAnswer)code;
}

static guint32
get_password(const TmSimGen2Tag *tag, guint word)
{
    return (guint32)tm_bits_get(tag->reserved, 16 * word, 32);
}

static guint
get_epc_words(const TmSimGen2Tag *tag)
{
    return tm_pc_get_words(tm_word_get(tag->epc, TM_WORD_PC));
}

static gboolean
has_feature(const TmSimGen2Tag *tag, TmFeature feature)
{
    return (tag->features & TM_FEATURE_BIT(feature)) != 0;
}

guint
tm_sim_gen2_get_bank_words(const TmSimGen2Tag *tag, TmBank bank)
{
    static const guint public_words[TM_N_BANKS] = {
        TM_RESERVED_WORDS, TM_WORD_EPC + TM_SIM_PUBLIC_EPC_WORDS, PUBLIC_TID_WORDS, 0};
    const TmChip *chip = tag->base.chip;

    if (has_feature(tag, TM_FEATURE_PUBLIC))
        return public_words[bank];
    switch (bank) {
    case TM_BANK_RESERVED:
        return TM_RESERVED_WORDS;
    case TM_BANK_EPC:
        return TM_WORD_EPC + chip->epc_bits / 16;
    case TM_BANK_TID:
        return chip->tid_bits / 16;
    default:
        return (guint)tm_chip_get_user_bytes(chip, get_epc_words(tag)) / 2;
    }
}

static const guint8 *
get_bank(const TmSimGen2Tag *tag, TmBank bank)
{
    const guint8 *const banks[TM_N_BANKS] = {tag->reserved, tag->epc, tag->tid, tag->base.user};

    return bank == TM_BANK_EPC && has_feature(tag, TM_FEATURE_PUBLIC) ? tag->public_epc
                                                                      : banks[bank];
}

/* The bank as a reader sees it, which may be put together in `shown`. */
static const guint8 *
show_bank(const TmSimGen2Tag *tag, TmBank bank, guint8 shown[EPC_BANK_BYTES])
{
    const gboolean is_hidden = has_feature(tag, TM_FEATURE_READ_PROTECT);

    G_STATIC_ASSERT(EPC_BANK_BYTES >= TM_SIM_TID_MAX_BYTES);
    if (is_hidden && (bank == TM_BANK_EPC || bank == TM_BANK_TID)) {
        memset(shown, 0, EPC_BANK_BYTES);
        if (bank == TM_BANK_EPC)
            tm_word_put(shown, TM_WORD_PC, tm_word_get(tag->epc, TM_WORD_PC));
        return shown;
    }
    if (bank != TM_BANK_EPC || has_feature(tag, TM_FEATURE_PUBLIC))
        return get_bank(tag, bank);
    memcpy(shown, tag->epc, EPC_BANK_BYTES);
    tm_chip_restore_serial(tag->base.chip, &tag->base.id, shown + 2 * TM_WORD_EPC,
                           get_epc_words(tag));
    return shown;
}

static TmArea
get_area(TmBank bank, guint64 word)
{
    if (bank == TM_BANK_RESERVED)
        return word < TM_WORD_ACCESS_PASSWORD ? TM_AREA_KILL_PASSWORD : TM_AREA_ACCESS_PASSWORD;
    return (TmArea)(TM_AREA_EPC + (bank - TM_BANK_EPC));
}

static gboolean
is_barred(const TmSimGen2Tag *tag, TmArea area)
{
    return tag->locks[area] == TM_LOCK_PERMALOCKED ||
           (tag->locks[area] == TM_LOCK_LOCKED && !tag->is_secured);
}

static gboolean
is_in_bank(const TmSimGen2Tag *tag, TmBank bank, guint64 word, guint words)
{
    const guint size = tm_sim_gen2_get_bank_words(tag, bank);

    return word < size && words <= size - word;
}

/* The PC bits that the chip owns. */
static void
update_pc(TmSimGen2Tag *tag)
{
    const TmChip *chip = tag->base.chip;
    const gboolean has_umi =
        chip->umi == TM_UMI_SET ||
        (chip->umi == TM_UMI_COMPUTED && (tag->base.user[0] & UMI_SOURCE_BITS) != 0);
    const guint pc = tm_word_get(tag->epc, TM_WORD_PC) & ~(guint)(TM_PC_UMI | TM_PC_XPC);

    tm_word_put(tag->epc, TM_WORD_PC, (guint16)(pc | (has_umi ? TM_PC_UMI : 0)));
}

guint
tm_sim_gen2_get_reply(const TmSimGen2Tag *tag, guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)])
{
    guint8 shown[EPC_BANK_BYTES];
    const guint8 *bank = show_bank(tag, TM_BANK_EPC, shown);
    const guint words = MIN(tm_pc_get_words(tm_word_get(bank, TM_WORD_PC)),
                            tm_sim_gen2_get_bank_words(tag, TM_BANK_EPC) - TM_WORD_EPC);

    memcpy(reply, bank + 2 * TM_WORD_PC, 2 * (1 + words));
    tm_word_put(reply, 1 + words, tm_gen2_stored_crc(reply, 1 + words));
    return words;
}

gboolean
tm_sim_gen2_matches(const TmSimGen2Tag *tag, const TmSimSelect *select)
{
    const guint size = 16 * tm_sim_gen2_get_bank_words(tag, select->bank);
    guint8 shown[EPC_BANK_BYTES];
    const gboolean matches =
        select->bits == 0 || (select->bank != TM_BANK_RESERVED && select->first_bit < size &&
                              select->bits <= size - select->first_bit &&
                              tm_bits_match(show_bank(tag, select->bank, shown), select->first_bit,
                                            select->mask, select->bits));

    return matches != select->is_inverted;
}

void
tm_sim_gen2_open(TmSimGen2Tag *tag)
{
    guint8 reply[2 * (TM_EPC_MAX_WORDS + 2)];
    const guint words = tm_sim_gen2_get_reply(tag, reply);

    /* The StoredCRC is worked out at power-up, so it is stale right after a write. */
    tm_word_put((guint8 *)get_bank(tag, TM_BANK_EPC), TM_WORD_STORED_CRC,
                tm_word_get(reply, 1 + words));
    tag->is_secured = get_password(tag, TM_WORD_ACCESS_PASSWORD) == 0;
}

TmSimAnswer
tm_sim_gen2_access(TmSimGen2Tag *tag, guint32 password)
{
    tag->is_secured = tm_chip_has_area(tag->base.chip, TM_AREA_ACCESS_PASSWORD) &&
                      password == get_password(tag, TM_WORD_ACCESS_PASSWORD);
    return tag->is_secured ? TM_ANSWER_OK : TM_ANSWER_NONE;
}

TmSimAnswer
tm_sim_gen2_read(const TmSimGen2Tag *tag, TmBank bank, guint64 word, guint8 *data, guint words)
{
    guint8 shown[EPC_BANK_BYTES];

    if (!is_in_bank(tag, bank, word, words))
        return refuse(TM_GEN2_ERROR_OVERRUN);
    for (guint i = 0; bank == TM_BANK_RESERVED && i < words; i++) {
        if (is_barred(tag, get_area(bank, word + i)))
            return refuse(TM_GEN2_ERROR_LOCKED);
    }
    memcpy(data, show_bank(tag, bank, shown) + 2 * word, 2 * words);
    return TM_ANSWER_OK;
}

static TmSimAnswer
check_word(const TmSimGen2Tag *tag, TmBank bank, guint word, guint16 value)
{
    const TmChip *chip = tag->base.chip;
    const guint block_words = chip->permalock_block_bits / 16;

    if (is_barred(tag, get_area(bank, word)))
        return refuse(TM_GEN2_ERROR_LOCKED);
    if (bank == TM_BANK_USER && block_words > 0 && word / block_words < 64 &&
        (tag->permalocked_blocks >> (word / block_words) & 1) != 0)
        return refuse(TM_GEN2_ERROR_LOCKED);
    if (bank == TM_BANK_EPC && word == TM_WORD_PC &&
        !tm_chip_check_pc(chip, value & (guint16)~TM_PC_TOGGLE, NULL))
        return refuse(TM_GEN2_ERROR_OVERRUN);
    return TM_ANSWER_OK;
}

static gboolean
is_bad_cell(const TmSimGen2Tag *tag, TmBank bank, guint word)
{
    const guint32 quirk = tag->base.quirk >> 16;

    switch (tag->base.fault) {
    case TM_FAULT_BAD_CELL:
        return bank == TM_BANK_EPC && word == TM_WORD_EPC + quirk % TM_SIM_SHIPPED_EPC_WORDS;
    case TM_FAULT_BAD_USER_CELL:
        return bank == TM_BANK_USER && word == quirk % 2;
    case TM_FAULT_BAD_PASSWORD_CELL:
        return bank == TM_BANK_RESERVED && word == quirk % TM_RESERVED_WORDS;
    default:
        return FALSE;
    }
}

static void
store_word(TmSimGen2Tag *tag, TmBank bank, guint word, guint16 value)
{
    const TmChip *chip = tag->base.chip;

    if (is_bad_cell(tag, bank, word))
        value ^= (guint16)(tag->base.quirk % G_MAXUINT16 + 1);
    if (bank == TM_BANK_EPC && word == TM_WORD_PC && !chip->takes_iso)
        value = tm_pc_new(tm_pc_get_words(value), FALSE, 0);
    if (bank == TM_BANK_RESERVED && chip->passwords == TM_PASSWORDS_SHARED)
        tm_word_put(tag->reserved, word ^ TM_WORD_ACCESS_PASSWORD, value);
    tm_word_put((guint8 *)get_bank(tag, bank), word, value);
    update_pc(tag);
}

TmSimAnswer
tm_sim_gen2_write(TmSimGen2Tag *tag, TmBank bank, guint64 word, const guint8 *data, guint words,
                  gboolean is_block)
{
    const TmChip *chip = tag->base.chip;

    tm_sim_tag_count_write(&tag->base);
    if (is_block && (chip->block_write_words == 0 || words == 0))
        return TM_ANSWER_NONE;
    if (is_block && words > 1 &&
        (words > chip->block_write_words || word % chip->block_write_words != 0))
        return refuse(chip->refusal_code);
    if (!is_in_bank(tag, bank, word, words))
        return refuse(TM_GEN2_ERROR_OVERRUN);
    for (guint i = 0; i < words; i++) {
        const TmSimAnswer answer = check_word(tag, bank, (guint)word + i, tm_word_get(data, i));

        if (answer != TM_ANSWER_OK)
            return answer;
    }
    for (guint i = 0; i < words; i++)
        store_word(tag, bank, (guint)word + i, tm_word_get(data, i));
    return TM_ANSWER_OK;
}

TmSimAnswer
tm_sim_gen2_erase(TmSimGen2Tag *tag, TmBank bank, guint64 word, guint words)
{
    static const guint8 zeros[2 * G_MAXUINT8];

    g_return_val_if_fail(words <= G_MAXUINT8, TM_ANSWER_NONE);
    if (tag->base.chip->permalock_block_bits > 0)
        return tm_sim_gen2_write(tag, bank, word, zeros, words, FALSE);
    tm_sim_tag_count_write(&tag->base);
    return TM_ANSWER_NONE;
}

gboolean
tm_sim_gen2_takes_features(const TmSimGen2Tag *tag, TmFeatures which)
{
    const TmFeatures nxp = TM_FEATURE_BIT(TM_FEATURE_EAS) | TM_FEATURE_BIT(TM_FEATURE_READ_PROTECT);

    /* NXP's switches would protect nothing without a password. */
    return (which & ~tag->base.chip->features) == 0 && tag->is_secured &&
           ((which & nxp) == 0 || get_password(tag, TM_WORD_ACCESS_PASSWORD) != 0);
}

TmSimAnswer
tm_sim_gen2_set_features(TmSimGen2Tag *tag, TmFeatures which, TmFeatures on)
{
    tm_sim_tag_count_write(&tag->base);
    if (!tm_sim_gen2_takes_features(tag, which))
        return TM_ANSWER_NONE;
    if (tag->base.fault != TM_FAULT_BAD_LOCK)
        tag->features = (TmFeatures)((tag->features & ~which) | (on & which));
    return TM_ANSWER_OK;
}

static gboolean
takes_payload(const TmChip *chip, TmLocks locks)
{
    const guint32 payload = tm_locks_to_payload(locks);

    if (chip->locks_all_only)
        return payload == tm_locks_to_payload(TM_LOCKS_ALL);
    for (gsize i = 0; i < G_N_ELEMENTS(shared_password_payloads); i++) {
        if ((payload & PASSWORD_BITS) == shared_password_payloads[i])
            return TRUE;
    }
    return chip->passwords != TM_PASSWORDS_SHARED;
}

TmSimAnswer
tm_sim_gen2_lock(TmSimGen2Tag *tag, TmLocks locks)
{
    const TmChip *chip = tag->base.chip;
    const TmLocks masks = {locks.mask, locks.mask};
    TmLockState next[TM_N_AREAS];

    tm_sim_tag_count_write(&tag->base);
    if (!tag->is_secured)
        return TM_ANSWER_NONE;
    if (!takes_payload(chip, locks))
        return refuse(chip->refusal_code);
    for (TmArea area = 0; area < TM_N_AREAS; area++) {
        const TmLockState now = tag->locks[area];

        next[area] = (now & ~tm_locks_get(masks, area)) | tm_locks_get(locks, area);
        if (tm_locks_has(locks, area) && area == TM_AREA_USER && !chip->locks_all_only &&
            !tm_chip_has_area(chip, area))
            return refuse(TM_GEN2_ERROR_OVERRUN);
        if (tm_lock_state_is_permanent(now) && next[area] != now)
            return refuse(TM_GEN2_ERROR_LOCKED);
    }
    if (tag->base.fault != TM_FAULT_BAD_LOCK)
        memcpy(tag->locks, next, sizeof next);
    return TM_ANSWER_OK;
}

TmSimAnswer
tm_sim_gen2_kill(TmSimGen2Tag *tag, guint32 password)
{
    const guint32 own = get_password(tag, TM_WORD_KILL_PASSWORD);

    tm_sim_tag_count_write(&tag->base);
    if (!tm_chip_has_area(tag->base.chip, TM_AREA_KILL_PASSWORD))
        return TM_ANSWER_NONE;
    if (own == 0)
        return refuse(TM_GEN2_ERROR_OTHER);
    if (password != own)
        return TM_ANSWER_NONE;
    tag->base.killed = TRUE;
    return TM_ANSWER_OK;
}

TmSimAnswer
tm_sim_gen2_permalock(TmSimGen2Tag *tag, gboolean is_set, guint64 pointer, guint16 *masks,
                      guint range)
{
    const TmChip *chip = tag->base.chip;
    const guint size = chip->permalock_block_bits;
    const guint n_blocks = size > 0 ? MIN((chip->user_bits + size - 1) / size, 64) : 0;
    guint64 blocks = tag->permalocked_blocks;

    if (is_set)
        tm_sim_tag_count_write(&tag->base);
    if (n_blocks == 0 || !tag->is_secured)
        return TM_ANSWER_NONE;
    if (range == 0 || pointer > n_blocks || 16 * (pointer + range - 1) >= n_blocks)
        return refuse(TM_GEN2_ERROR_OVERRUN);
    for (guint i = 0; i < 16 * range; i++) {
        const guint64 block = 16 * pointer + i;
        const guint16 bit = (guint16)(0x8000U >> i % 16);

        if (!is_set)
            masks[i / 16] =
                blocks >> block & 1 ? masks[i / 16] | bit : masks[i / 16] & (guint16)~bit;
        else if ((masks[i / 16] & bit) != 0 && block >= n_blocks)
            return refuse(TM_GEN2_ERROR_OVERRUN);
        else if ((masks[i / 16] & bit) != 0)
            blocks |= G_GUINT64_CONSTANT(1) << block;
    }
    if (tag->base.fault != TM_FAULT_BAD_LOCK)
        tag->permalocked_blocks = blocks;
    return TM_ANSWER_OK;
}
