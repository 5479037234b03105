#include "fuzz/calls.h"

#include "base/clock.h"
#include "base/hex.h"
#include "fuzz/fuzz.h"
#include "reader/control.h"

#define WAIT_MS 100
#define MAX_HEX_BYTES 40
#define PASSWORD 0x5EC2E701

typedef gboolean (*Call)(TmReader *reader, TmTarget *target, TmCursor *args, GError **error);

void
tm_fuzz_check_info(const TmReaderInfo *info)
{
    tm_fuzz_check_text(info->model);
    tm_fuzz_check_text(info->firmware);
    tm_fuzz_check_text(info->serial);
    g_assert_cmpuint(info->n_inputs, <=, TM_MAX_PIN);
    g_assert_cmpuint(info->n_outputs, <=, TM_MAX_PIN);
    g_assert_cmpuint(info->max_read_bytes, >=, 2);
    g_assert_cmpuint(info->max_write_bytes, >=, 2);
}

static void
check_sightings(const GArray *sightings)
{
    for (guint i = 0; i < sightings->len; i++) {
        const TmSighting *sighting = &g_array_index(sightings, TmSighting, i);

        g_assert_cmpuint(sighting->id.length, <=, TM_TAG_ID_MAX_BYTES);
        g_assert_cmpuint(sighting->epc_words, <=, TM_EPC_MAX_WORDS);
    }
}

static gboolean
inventory(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    g_autoptr(GArray) sightings = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    const guint words = TM_TAG_ID_MAX_BYTES / 2 - tm_fuzz_pick(args, 5);
    const guint bytes = tm_reader_get_info(reader)->air == TM_AIR_GEN2 ? 2 * words : TM_UID_BYTES;

    if (!tm_reader_inventory(reader, words, sightings, error))
        return FALSE;
    check_sightings(sightings);
    for (guint i = 0; i < sightings->len; i++)
        g_assert_cmpuint(g_array_index(sightings, TmSighting, i).id.length, ==, bytes);
    return TRUE;
}

/* Buffers here are exactly as long as the call is told, so that ASan sees any excess. */
static guint8 *
take_data(TmCursor *args, gsize length)
{
    guint8 *data = g_malloc(length);

    for (gsize i = 0; i < length; i++)
        data[i] = tm_cursor_u8(args);
    return data;
}

static gboolean
transfer(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const gboolean writes = tm_fuzz_pick(args, 2) != 0;
    const TmBank bank = tm_fuzz_pick(args, 4);
    const guint word = tm_fuzz_pick(args, 256);
    const guint words = 1 + tm_fuzz_pick(args, 80);
    const guint block_words = tm_fuzz_pick(args, 3);
    g_autofree guint8 *data = take_data(args, 2 * words);

    return writes ? tm_reader_write(reader, target, bank, word, data, words, block_words, error)
                  : tm_reader_read(reader, target, bank, word, data, words, error);
}

static gboolean
set_passwords(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const guint32 both[] = {GUINT32_TO_BE(PASSWORD), GUINT32_TO_BE(PASSWORD)};
    const gboolean ok =
        tm_reader_write(reader, target, TM_BANK_RESERVED, 0, (const guint8 *)both, 4, 0, error);

    target->password = PASSWORD + tm_fuzz_pick(args, 2);
    return ok;
}

static gboolean
lock(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    TmLocks locks = {0};

    do {
        const TmArea area = tm_fuzz_pick(args, TM_N_AREAS);

        tm_locks_set(&locks, area, tm_fuzz_pick(args, TM_LOCK_PERMALOCKED + 1));
    } while (args->left > 0);
    return tm_reader_lock(reader, target, locks, error);
}

static gboolean
kill_tag(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    return tm_reader_kill(reader, target, error);
}

static gboolean
permalock(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const guint n_blocks = 1 + tm_fuzz_pick(args, 64);
    guint64 blocks = (guint64)1 << tm_fuzz_pick(args, n_blocks);

    return tm_reader_permalock_blocks(reader, target, blocks, n_blocks, error) &&
           tm_reader_get_permalocked_blocks(reader, target, &blocks, n_blocks, error);
}

static gboolean
switch_features(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const TmFeatures which =
        (TmFeatures)(1 + tm_fuzz_pick(args, TM_FEATURE_BIT(TM_N_FEATURES) - 1));
    TmFeatures on = which & (TmFeatures)tm_fuzz_pick(args, 256);

    return tm_reader_set_features(reader, target, which, on, error) &&
           tm_reader_get_features(reader, target, which, &on, error);
}

static gboolean
enumerate(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const TmEnumeration enumeration = {{0x30}, 6, 64, 32, 1, tm_fuzz_pick(args, 3)};
    g_autoptr(GArray) written = g_array_new(FALSE, FALSE, sizeof(TmSighting));
    gboolean ok = tm_reader_start_enumeration(reader, &enumeration, error) &&
                  tm_reader_follow_enumeration(reader, tm_deadline_in(WAIT_MS), written, error);

    ok = tm_reader_stop_enumeration(reader, written, ok ? error : NULL) && ok;
    check_sightings(written);
    return ok;
}

static gboolean
get_system_info(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    TmSystemInfo info;

    target->option_flag = tm_fuzz_pick(args, 2) != 0;
    return tm_reader_get_system_info(reader, target, &info, error);
}

static gboolean
use_blocks(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const guint verb = tm_fuzz_pick(args, 4);
    const guint first = tm_fuzz_pick(args, 256);
    const guint count = 1 + tm_fuzz_pick(args, 8);
    const TmBlocks blocks = {first, count, 4U << tm_fuzz_pick(args, 2)};
    g_autofree guint8 *data = take_data(args, (gsize)count * blocks.block_bytes);
    g_autofree gboolean *locked = g_new(gboolean, count);

    if (verb == 0)
        return tm_reader_read_blocks(reader, target, blocks, data, error);
    if (verb == 1)
        return tm_reader_write_blocks(reader, target, blocks, data, error);
    if (verb == 2)
        return tm_reader_lock_block(reader, target, first, error);
    return tm_reader_get_block_locks(reader, target, blocks, locked, error);
}

static gboolean
use_register(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const TmRegister which = tm_fuzz_pick(args, TM_N_REGISTERS);

    return tm_reader_write_register(reader, target, which, tm_cursor_u8(args), error) &&
           tm_reader_lock_register(reader, target, which, error);
}

static gboolean
use_pins(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const guint input = 1 + tm_fuzz_pick(args, 8);
    const guint output = 1 + tm_fuzz_pick(args, 8);
    gboolean level = FALSE;

    return tm_reader_claim_pins(reader, TM_PIN_BIT(input), TM_PIN_BIT(output),
                                tm_fuzz_pick(args, 256), error) &&
           tm_reader_get_input(reader, input, &level, error) &&
           tm_reader_set_output(reader, output, TRUE, error) &&
           tm_reader_set_output(reader, output, FALSE, error);
}

static gboolean
beep(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    return tm_reader_beep(reader, tm_fuzz_pick(args, 2) != 0, error);
}

static gboolean
wait_for_events(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const gint64 deadline = tm_deadline_in((gint64)WAIT_MS << tm_fuzz_pick(args, 11));
    TmReaderEvent event;

    if (!tm_reader_wait(reader, deadline, NULL, error))
        return FALSE;
    while (tm_reader_pop_event(reader, &event))
        g_assert_cmpuint(event.number, <=,
                         event.kind == TM_READER_EVENT_BATTERY ? 100 : TM_MAX_PIN);
    return TRUE;
}

/* Mostly within the range, and often at an end of it. */
static gchar *
take_value(const TmParam *param, TmCursor *args)
{
    const guint pick = tm_fuzz_pick(args, 256);
    const gint64 number = pick < 128 ? MIN(param->min + pick, param->max)
                                     : MAX(param->max - (255 - pick), param->min);
    const gsize length = (gsize)CLAMP(number, 0, MAX(param->min, MAX_HEX_BYTES));
    g_autofree guint8 *data = param->kind == TM_PARAM_HEX ? take_data(args, length) : NULL;

    if (param->kind == TM_PARAM_BOOLEAN)
        return g_strdup(pick % 2 != 0 ? "on" : "off");
    if (param->kind == TM_PARAM_CHOICE)
        return g_strdup(param->choices[pick % g_strv_length((GStrv)param->choices)]);
    if (param->kind == TM_PARAM_HEX)
        return tm_hex_encode(data, length);
    if (param->kind == TM_PARAM_TEXT)
        return g_strnfill(length, 'x');
    return g_strdup_printf("%" G_GINT64_FORMAT, number);
}

static gboolean
use_setting(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const TmSetting *settings = tm_reader_list_settings(reader);
    g_autofree gchar *value = NULL;
    guint count = 1;

    while (settings[count].param.name != NULL)
        count++;

    const TmParam *param = &settings[tm_fuzz_pick(args, count)].param;

    if (args->left > 0) {
        value = take_value(param, args);
        return tm_reader_set_setting(reader, param->name, value, error);
    }
    value = tm_reader_get_setting(reader, param->name, error);
    if (value != NULL)
        tm_fuzz_check_text(value);
    return value != NULL;
}

static GStrv
take_arguments(const TmAction *action, TmCursor *args)
{
    g_autoptr(GStrvBuilder) words = g_strv_builder_new();

    for (guint i = 0; i < TM_ACTION_MAX_PARAMS && action->params[i].name != NULL; i++) {
        const TmParam *param = &action->params[i];

        if (param->fallback == NULL || tm_fuzz_pick(args, 2) != 0) {
            g_autofree gchar *value = take_value(param, args);
            g_autofree gchar *word = g_strconcat(param->name, "=", value, NULL);

            g_strv_builder_add(words, word);
        }
    }
    return g_strv_builder_end(words);
}

static gboolean
do_action(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    const TmAction *actions = tm_reader_list_actions(reader);
    guint count = 1;

    while (actions[count].name != NULL)
        count++;

    const TmAction *action = &actions[tm_fuzz_pick(args, count)];
    g_auto(GStrv) words = take_arguments(action, args);
    g_autoptr(TmTable) table =
        tm_reader_do(reader, action->name, (const gchar *const *)words, error);

    for (guint row = 0; table != NULL && row < table->rows->len; row++) {
        for (guint column = 0; table->columns[column] != NULL; column++)
            tm_fuzz_check_text(tm_table_get(table, row, column));
    }
    return table != NULL;
}

static gboolean
console(TmReader *reader, TmTarget *target, TmCursor *args, GError **error)
{
    g_autofree gchar *typed = tm_fuzz_take_text(args);
    g_autofree gchar *command = g_utf8_make_valid(typed, -1);
    g_autofree gchar *answer = tm_reader_console(reader, command, error);

    if (answer != NULL)
        tm_fuzz_check_text(answer);
    return answer != NULL;
}

gboolean
tm_fuzz_call(TmReader *reader, TmTarget *target, TmCursor part, GError **error)
{
    static const struct {
        Call gen2;
        Call iso15693;
        guint8 letter;
    } calls[] = {
        {inventory, inventory, 'i'},
        {transfer, use_blocks, 'm'},
        {lock, use_register, 'l'},
        {set_passwords, get_system_info, 'p'},
        {kill_tag, use_blocks, 'k'},
        {permalock, use_blocks, 'b'},
        {switch_features, inventory, 'f'},
        {enumerate, enumerate, 'e'},
        {use_pins, use_pins, 'g'},
        {beep, beep, 'z'},
        {wait_for_events, wait_for_events, 'w'},
        {use_setting, use_setting, 's'},
        {do_action, do_action, 'a'},
        {console, console, 'c'},
    };
    const guint8 letter = tm_cursor_u8(&part);
    gsize chosen = letter % G_N_ELEMENTS(calls);

    for (gsize i = 0; i < G_N_ELEMENTS(calls); i++) {
        if (calls[i].letter == letter)
            chosen = i;
    }
    return (tm_reader_get_info(reader)->air == TM_AIR_GEN2
                ? calls[chosen].gen2
                : calls[chosen].iso15693)(reader, target, &part, error);
}
