#include "station/reading.h"

#include <string.h>

#include "base/bits.h"
#include "base/clock.h"
#include "base/hex.h"
#include "engine/cycle.h"
#include "epc/ndef.h"

#define READ_ATTEMPTS 3

static void
add_hex(TmTable *table, const gchar *name, const guint8 *data, gsize length)
{
    g_autofree gchar *hex = tm_hex_encode(data, length);

    tm_table_add(table, "%s\t%s", name, hex);
}

static void
add_user_memory(TmReading *reading, const guint8 *data, gsize length)
{
    TmTable *table = reading->facts;
    g_autofree gchar *link = tm_ndef_parse(data, length, NULL);
    g_autofree gchar *text = g_strndup((const gchar *)data, length);

    reading->user = g_bytes_new(data, length);
    add_hex(table, "user", data, length);
    if (link != NULL)
        tm_table_add(table, "user link\t%s", link);
    else if (*text != '\0' && g_utf8_validate(text, -1, NULL) && !g_ascii_iscntrl(*text))
        tm_table_add(table, "user text\t%s", text);
}

/* A part that the tag will not give is a row that says why, not a failure. */
static gboolean
note_failure(const TmCycle *cycle, TmStep step, const gchar *name, TmTable *table)
{
    if (step != TM_STEP_DONE && step != TM_STEP_ABORTED)
        tm_table_add(table, "%s\tcannot be read: %s", name, cycle->trouble->message);
    return step != TM_STEP_ABORTED;
}

static gboolean
read_passwords(TmCycle *cycle, TmReading *reading, GError **error)
{
    static const gchar *const states[] = {NULL, "zero", "set, and readable by anyone", "locked"};

    for (TmArea area = TM_AREA_KILL_PASSWORD; area <= TM_AREA_ACCESS_PASSWORD; area++) {
        TmPasswordState *state = &reading->passwords[area];
        guint8 words[2 * TM_PASSWORD_WORDS];
        TmStep step = TM_STEP_DONE;

        if (!tm_chip_has_area(cycle->chip, area))
            continue;
        TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_RESERVED,
               TM_PASSWORD_WORDS * area, words, TM_PASSWORD_WORDS);
        if (step == TM_STEP_LOCKED)
            *state = TM_PASSWORD_IS_LOCKED;
        else if (step == TM_STEP_DONE)
            *state = tm_bits_get(words, 0, 32) == 0 ? TM_PASSWORD_IS_ZERO : TM_PASSWORD_IS_READABLE;
        else if (!note_failure(cycle, step, tm_area_names[area], reading->facts))
            return FALSE;
        if (*state != TM_PASSWORD_IS_UNKNOWN)
            tm_table_add(reading->facts, "%s\t%s", tm_area_names[area], states[*state]);
    }
    return TRUE;
}

/* Some chips keep more there than their ID. */
static gboolean
read_tid(TmCycle *cycle, TmReading *reading, GError **error)
{
    const guint words = cycle->chip->tid_bits / 16;
    g_autofree guint8 *tid = g_malloc(2 * words);
    TmStep step = TM_STEP_DONE;

    if (2 * words <= cycle->target.id.length)
        return TRUE;
    TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_TID, 0, tid, words);
    if (step == TM_STEP_DONE) {
        g_bytes_unref(reading->id);
        reading->id = g_bytes_new(tid, 2 * words);
    }
    return step != TM_STEP_ABORTED;
}

static gboolean
read_gen2(TmCycle *cycle, TmReading *reading, GError **error)
{
    TmTable *table = reading->facts;
    const TmEpcBank bank = tm_sighting_get_epc(cycle->sighting);
    const gsize user_bytes = tm_chip_get_user_bytes(cycle->chip, bank.words);
    g_autofree gchar *meaning = tm_epc_bank_describe(&bank);
    g_autofree gchar *uri = tm_epc_bank_uri(&bank);
    g_autofree guint8 *user = g_malloc(user_bytes);
    guint8 words[2];
    TmStep step = TM_STEP_DONE;

    TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_EPC, TM_WORD_PC, words, 1);
    if (step == TM_STEP_DONE)
        add_hex(table, "pc", words, 2);
    add_hex(table, "epc", bank.bytes, 2 * bank.words);
    if (meaning != NULL)
        tm_table_add(table, "meaning\t%s", meaning);
    if (uri != NULL)
        tm_table_add(table, "uri\t%s", uri);
    if (!note_failure(cycle, step, "pc", table))
        return FALSE;
    if (user_bytes > 0) {
        TM_ASK(step, cycle, error, tm_reader_read, &cycle->target, TM_BANK_USER, 0, user,
               (guint)user_bytes / 2);
        if (step == TM_STEP_DONE)
            add_user_memory(reading, user, user_bytes);
        if (!note_failure(cycle, step, "user", table))
            return FALSE;
    }
    return read_passwords(cycle, reading, error) && read_tid(cycle, reading, error);
}

static gboolean
read_iso15693(TmCycle *cycle, TmReading *reading, GError **error)
{
    TmTable *table = reading->facts;
    TmChip chip = *cycle->chip;
    TmSystemInfo info = {0};
    g_autofree guint8 *user = NULL;
    g_autofree gchar *blocks = NULL;
    TmStep step = TM_STEP_DONE;

    TM_ASK(step, cycle, error, tm_reader_get_system_info, &cycle->target, &info);
    if (!note_failure(cycle, step, "system information", table) ||
        !tm_iso15693_procedure.measure(cycle, &chip, error))
        return FALSE;
    for (TmRegister i = 0; i < TM_N_REGISTERS; i++) {
        if (info.has_register[i])
            add_hex(table, tm_register_names[i], &info.registers[i], 1);
    }
    reading->block_bytes = chip.block_bytes;
    user = g_malloc0(chip.user_bits / 8);
    step = TM_STEP_DONE;
    for (TmBlocks block = {0, 1, chip.block_bytes};
         block.first < chip.user_bits / 8 / chip.block_bytes && step == TM_STEP_DONE;
         block.first++) {
        gboolean is_locked = FALSE;

        TM_ASK(step, cycle, error, tm_reader_read_blocks, &cycle->target, block,
               user + block.first * block.block_bytes);
        if (step == TM_STEP_DONE)
            TM_ASK(step, cycle, error, tm_reader_get_block_locks, &cycle->target, block,
                   &is_locked);
        tm_protection_add_blocks(&reading->locked, block.first, is_locked ? 1 : 0);
    }
    if (step != TM_STEP_DONE)
        return note_failure(cycle, step, "user", table);
    blocks = tm_protection_format_blocks(&reading->locked);
    add_user_memory(reading, user, chip.user_bits / 8);
    tm_table_add(table, "locked blocks\t%s", *blocks != '\0' ? blocks : "none");
    return TRUE;
}

TmReading *
tm_reading_new(TmBench *bench, const TmFieldTag *tag, GError **error)
{
    g_autoptr(TmReading) reading = g_new0(TmReading, 1);
    TmTable *table = tm_table_new("field\tvalue");
    g_auto(TmCycle) cycle = {
        .reader = bench->endpoint->reader,
        .chip = tag->chip,
        .sighting = &tag->sighting,
        .retries = READ_ATTEMPTS - 1,
        .deadline = TM_NEVER,
        .target = {tag->sighting.id},
    };

    reading->facts = table;
    reading->id = g_bytes_new(tag->sighting.id.bytes, tag->sighting.id.length);
    add_hex(table, "id", tag->sighting.id.bytes, tag->sighting.id.length);
    tm_table_add(table, "chip\t%s (%s%s%s)", tag->chip->id, tag->chip->vendor,
                 *tag->chip->vendor != '\0' ? " " : "", tag->chip->name);
    if (tag->sighting.rssi_dbm != 0)
        tm_table_add(table, "rssi\t%d dBm", tag->sighting.rssi_dbm);
    return (tag->chip->air == TM_AIR_GEN2 ? read_gen2 : read_iso15693)(&cycle, reading, error)
               ? g_steal_pointer(&reading)
               : NULL;
}

void
tm_reading_free(TmReading *reading)
{
    tm_table_free(reading->facts);
    g_bytes_unref(reading->id);
    g_bytes_unref(reading->user);
    g_free(reading);
}
