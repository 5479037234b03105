#include "sim/iso15693-tag.h"

#include <string.h>

#include "base/bits.h"

#define REPLY_FLAG_ERROR 0x01
#define INFO_HAS_EVERYTHING 0x0F

enum {
    COMMAND_STAY_QUIET = 0x02,
    COMMAND_READ_BLOCK = 0x20,
    COMMAND_WRITE_BLOCK = 0x21,
    COMMAND_LOCK_BLOCK = 0x22,
    COMMAND_READ_BLOCKS = 0x23,
    COMMAND_WRITE_BLOCKS = 0x24,
    COMMAND_SELECT = 0x25,
    COMMAND_RESET_TO_READY = 0x26,
    COMMAND_WRITE_AFI = 0x27,
    COMMAND_LOCK_AFI = 0x28,
    COMMAND_WRITE_DSFID = 0x29,
    COMMAND_LOCK_DSFID = 0x2A,
    COMMAND_SYSTEM_INFO = 0x2B,
    COMMAND_SECURITY_STATUS = 0x2C,
};

typedef enum {
    DONE = 0x00,
    ERROR_UNSUPPORTED = 0x01,
    ERROR_FORMAT = 0x02,
    ERROR_OPTION = 0x03,
    ERROR_UNSPECIFIED = 0x0F,
    ERROR_NO_BLOCK = 0x10,
    ERROR_ALREADY_LOCKED = 0x11,
    ERROR_LOCKED = 0x12,
    ERROR_WRITE_FAILED = 0x13,
    ERROR_LOCK_FAILED = 0x14,
    SILENT = 0x100,
} Outcome;

/* One request at one tag. */
typedef struct {
    TmSimHfTag *tag;
    const TmChip *chip;
    const TmSimHfRequest *request;
    TmSimHfPower power;
    GByteArray *reply;
    guint first;
    guint count;
    const guint8 *data;
} Job;

typedef enum {
    TAKES_NOTHING,
    TAKES_VALUE,
    TAKES_BLOCK,
    TAKES_RANGE,
} Takes;

typedef struct {
    guint8 code;
    Outcome (*run)(const Job *job);
    Takes takes;
    gboolean programs;
    gboolean has_block_data;
} Command;

static guint
count_user_blocks(const TmChip *chip)
{
    return MIN(chip->user_bits / 8 / chip->block_bytes, TM_SIM_HF_MAX_BLOCKS);
}

static guint
count_blocks(const TmChip *chip)
{
    return MIN(count_user_blocks(chip) + (chip->has_counter ? 1 : 0), TM_SIM_HF_MAX_BLOCKS);
}

static guint8 *
get_block(const Job *job, guint block)
{
    return job->tag->base.user + block * job->chip->block_bytes;
}

static Outcome
check_power(const Job *job, Outcome failure)
{
    if (job->power == TM_SIM_HF_POWERED)
        return DONE;
    return job->power == TM_SIM_HF_STARVED ? failure : SILENT;
}

static Outcome
answer_inventory(const Job *job)
{
    tm_put_u8(job->reply, job->tag->dsfid.value);
    tm_put_uint(job->reply, tm_sim_hf_get_uid(job->tag), TM_UID_BYTES);
    return DONE;
}

static Outcome
stay_quiet(const Job *job)
{
    if (job->request->is_addressed)
        job->tag->state = TM_SIM_HF_QUIET;
    return SILENT;
}

static Outcome
select_tag(const Job *job)
{
    if (!job->request->is_addressed)
        return SILENT;
    job->tag->state = TM_SIM_HF_SELECTED;
    return DONE;
}

static Outcome
reset_to_ready(const Job *job)
{
    job->tag->state = TM_SIM_HF_READY;
    return DONE;
}

static Outcome
read_blocks(const Job *job)
{
    const guint8 command = job->request->command;
    const guint n_blocks = count_blocks(job->chip);
    const guint end = job->first + job->count;

    if (command == COMMAND_READ_BLOCKS && job->chip->read_blocks == 1)
        return ERROR_UNSUPPORTED;
    if (job->first >= n_blocks || (end > n_blocks && !job->chip->reads_short))
        return ERROR_NO_BLOCK;
    for (guint block = job->first; block < MIN(end, n_blocks); block++) {
        if (job->request->has_option || command == COMMAND_SECURITY_STATUS)
            tm_put_u8(job->reply, job->tag->is_locked[block]);
        if (command == COMMAND_SECURITY_STATUS)
            continue;
        if (block < count_user_blocks(job->chip)) {
            tm_put_bytes(job->reply, get_block(job, block), job->chip->block_bytes);
        } else {
            const gsize block_end = job->reply->len + job->chip->block_bytes;

            tm_put_uint(job->reply, job->tag->counter, MIN(job->chip->block_bytes, 2));
            tm_pad_to(job->reply, block_end);
        }
    }
    return DONE;
}

/* Writing 1 counts; any other value is a preset, which needs a password. */
static Outcome
write_counter(const Job *job)
{
    TmCursor data = tm_cursor_new(job->data, job->chip->block_bytes);

    if (tm_cursor_uint(&data, MIN(data.left, 8)) != 1 || job->tag->counter == G_MAXUINT16)
        return ERROR_LOCKED;
    if (job->power == TM_SIM_HF_POWERED)
        job->tag->counter++;
    return check_power(job, ERROR_WRITE_FAILED);
}

static void
store_block(const Job *job, guint block, const guint8 *data)
{
    const TmSimTag *base = &job->tag->base;
    const gboolean has_bad_cell =
        base->fault == TM_FAULT_BAD_CELL || base->fault == TM_FAULT_BAD_USER_CELL;

    memcpy(get_block(job, block), data, job->chip->block_bytes);
    if (has_bad_cell && block == (base->quirk >> 16) % 2)
        get_block(job, block)[(base->quirk >> 24) % job->chip->block_bytes] ^=
            (guint8)(base->quirk % G_MAXUINT8 + 1);
}

static Outcome
write_blocks(const Job *job)
{
    const TmChip *chip = job->chip;

    if (job->request->command == COMMAND_WRITE_BLOCKS && chip->write_blocks == 1)
        return ERROR_UNSUPPORTED;
    if (job->count > chip->write_blocks)
        return ERROR_UNSPECIFIED;
    if (chip->has_counter && job->first == count_user_blocks(chip) && job->count == 1)
        return write_counter(job);
    if (job->first + job->count > count_user_blocks(chip))
        return ERROR_NO_BLOCK;
    if (memchr(job->tag->is_locked + job->first, TRUE, job->count) != NULL)
        return ERROR_LOCKED;
    if (job->power == TM_SIM_HF_BROWN_OUT)
        memset(get_block(job, job->first), 0, chip->block_bytes);
    for (guint i = 0; job->power == TM_SIM_HF_POWERED && i < job->count; i++)
        store_block(job, job->first + i, job->data + i * chip->block_bytes);
    return check_power(job, ERROR_WRITE_FAILED);
}

static gboolean
takes_lock(const Job *job)
{
    return job->power == TM_SIM_HF_POWERED && job->tag->base.fault != TM_FAULT_BAD_LOCK;
}

static Outcome
lock_block(const Job *job)
{
    const guint lockable = job->chip->lockable_blocks;

    if (job->first >= count_user_blocks(job->chip) || (lockable > 0 && job->first >= lockable))
        return ERROR_NO_BLOCK;
    if (job->tag->is_locked[job->first])
        return ERROR_ALREADY_LOCKED;
    job->tag->is_locked[job->first] = (guint8)takes_lock(job);
    return check_power(job, ERROR_LOCK_FAILED);
}

static TmSimHfRegister *
get_register(const Job *job)
{
    return job->request->command <= COMMAND_LOCK_AFI ? &job->tag->afi : &job->tag->dsfid;
}

static Outcome
write_register(const Job *job)
{
    if (get_register(job)->is_locked)
        return ERROR_LOCKED;
    if (job->power == TM_SIM_HF_POWERED)
        get_register(job)->value = *job->data;
    return check_power(job, ERROR_WRITE_FAILED);
}

static Outcome
lock_register(const Job *job)
{
    if (get_register(job)->is_locked)
        return ERROR_ALREADY_LOCKED;
    get_register(job)->is_locked = takes_lock(job);
    return check_power(job, ERROR_LOCK_FAILED);
}

static Outcome
tell_system_info(const Job *job)
{
    tm_put_u8(job->reply, INFO_HAS_EVERYTHING);
    tm_put_uint(job->reply, tm_sim_hf_get_uid(job->tag), TM_UID_BYTES);
    tm_put_u8(job->reply, job->tag->dsfid.value);
    tm_put_u8(job->reply, job->tag->afi.value);
    tm_put_u8(job->reply, count_blocks(job->chip) - 1);
    tm_put_u8(job->reply, job->chip->block_bytes - 1);
    tm_put_u8(job->reply, job->chip->ic_reference);
    return DONE;
}

static const Command commands[] = {
    {TM_SIM_HF_INVENTORY, answer_inventory},
    {COMMAND_STAY_QUIET, stay_quiet},
    {COMMAND_READ_BLOCK, read_blocks, TAKES_BLOCK},
    {COMMAND_WRITE_BLOCK, write_blocks, TAKES_BLOCK, .programs = TRUE, .has_block_data = TRUE},
    {COMMAND_LOCK_BLOCK, lock_block, TAKES_BLOCK, .programs = TRUE},
    {COMMAND_READ_BLOCKS, read_blocks, TAKES_RANGE},
    {COMMAND_WRITE_BLOCKS, write_blocks, TAKES_RANGE, .programs = TRUE, .has_block_data = TRUE},
    {COMMAND_SELECT, select_tag},
    {COMMAND_RESET_TO_READY, reset_to_ready},
    {COMMAND_WRITE_AFI, write_register, TAKES_VALUE, .programs = TRUE},
    {COMMAND_LOCK_AFI, lock_register, .programs = TRUE},
    {COMMAND_WRITE_DSFID, write_register, TAKES_VALUE, .programs = TRUE},
    {COMMAND_LOCK_DSFID, lock_register, .programs = TRUE},
    {COMMAND_SYSTEM_INFO, tell_system_info},
    {COMMAND_SECURITY_STATUS, read_blocks, TAKES_RANGE},
};

static const Command *
find_command(guint8 code)
{
    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (commands[i].code == code)
            return &commands[i];
    }
    return NULL;
}

gboolean
tm_sim_hf_programs(guint8 command)
{
    return find_command(command) != NULL && find_command(command)->programs;
}

guint64
tm_sim_hf_get_uid(const TmSimHfTag *tag)
{
    return tm_bits_get(tag->base.id.bytes, 0, 8 * TM_UID_BYTES);
}

/* 00 calls every family, and X0 every sub-family of X. */
static gboolean
matches_afi(guint8 own, guint8 called)
{
    return called == 0 || called == own || called == (own & 0xF0);
}

gboolean
tm_sim_hf_matches(const TmSimHfTag *tag, const TmSimHfQuery *query)
{
    const guint64 differences = tm_sim_hf_get_uid(tag) ^ query->mask;

    return tag->state != TM_SIM_HF_QUIET &&
           (!query->has_afi || matches_afi(tag->afi.value, query->afi)) &&
           (query->mask_bits == 0 || differences << (64 - MIN(query->mask_bits, 64)) == 0);
}

gboolean
tm_sim_hf_listen(TmSimHfTag *tag, const TmSimHfRequest *request)
{
    const TmSimHfQuery *query = &request->query;
    const guint64 uid = tm_sim_hf_get_uid(tag);

    /* Of 16 slots only the first follows the request itself. */
    if (request->is_inventory)
        return tm_sim_hf_matches(tag, query) &&
               (query->is_single_slot ||
                (uid >> query->mask_bits) % (1U << TM_SIM_HF_SLOT_BITS) == 0);
    if (request->is_for_selected)
        return tag->state == TM_SIM_HF_SELECTED;
    if (!request->is_addressed)
        return tag->state != TM_SIM_HF_QUIET;
    if (request->uid != uid && request->command == COMMAND_SELECT &&
        tag->state == TM_SIM_HF_SELECTED)
        tag->state = TM_SIM_HF_READY;
    return request->uid == uid;
}

static Outcome
run(Job *job, const Command *command)
{
    TmCursor parameters = job->request->parameters;

    if (command == NULL)
        return ERROR_UNSUPPORTED;
    if (command->programs)
        tm_sim_tag_count_write(&job->tag->base);
    if (command->takes >= TAKES_BLOCK)
        job->first = tm_cursor_u8(&parameters);
    if (command->takes == TAKES_RANGE)
        job->count += tm_cursor_u8(&parameters);
    if (command->has_block_data)
        job->data = tm_cursor_take(&parameters, job->count * job->chip->block_bytes).data;
    else if (command->takes == TAKES_VALUE)
        job->data = tm_cursor_take(&parameters, 1).data;
    if (!tm_cursor_is_done(&parameters) || job->request->has_extension)
        return ERROR_FORMAT;
    if (command->programs && job->chip->needs_option_flag && !job->request->has_option)
        return ERROR_OPTION;
    return command->run(job);
}

guint
tm_sim_hf_obey(TmSimHfTag *tag, const TmSimHfRequest *request, TmSimHfPower power,
               GByteArray *reply)
{
    Job job = {tag, tag->base.chip, request, power, reply, .count = 1};
    Outcome outcome = DONE;

    tm_put_u8(reply, 0);
    outcome = run(&job, find_command(request->command));
    if (outcome == DONE)
        return tm_sim_hf_programs(request->command) ? job.count : 0;
    g_byte_array_set_size(reply, 0);
    if (outcome != SILENT && job.chip->has_vague_errors)
        outcome = request->is_addressed || request->is_for_selected ? ERROR_UNSPECIFIED : SILENT;
    if (outcome != SILENT && !request->is_inventory) {
        tm_put_u8(reply, REPLY_FLAG_ERROR);
        tm_put_u8(reply, outcome);
    }
    return 0;
}
