#include "benchmark/meter.h"

#include "reader/driver.h"
#include "store/query.h"

typedef enum {
    STEP_FIND,
    STEP_WRITE,
    STEP_READ,
    STEP_LOCK,
    STEP_PROVE,
    STEP_SIGNAL,
    N_STEPS,
} Step;

static const gchar *const step_names[N_STEPS] = {"find", "write", "read",
                                                 "lock", "prove", "signal"};

typedef struct {
    gint64 time_us;
    gdouble busy_us;
    guint64 commits;
    gint64 step_us[N_STEPS];
    guint64 step_exchanges[N_STEPS];
} Sums;

static struct {
    const TmLaunch *launch;
    TmReaderClass driver;
    _Atomic guint64 exchanges; /* counted on the emulator's thread */

    gint64 step_start_us;
    guint64 step_start_exchanges;
    gboolean has_locked; /* the label in hand */

    Sums now;
    Sums first;
    Sums last;
    GArray *passes_us;
} meter;

static void
begin_step(void)
{
    meter.step_start_us = g_get_monotonic_time();
    meter.step_start_exchanges = meter.exchanges;
}

static gboolean
end_step(Step step, gboolean ok)
{
    if (meter.has_locked && (step == STEP_READ || step == STEP_WRITE))
        step = STEP_PROVE;
    meter.has_locked = step == STEP_LOCK || step == STEP_PROVE;
    meter.now.time_us = g_get_monotonic_time();
    meter.now.step_us[step] += meter.now.time_us - meter.step_start_us;
    meter.now.step_exchanges[step] += meter.exchanges - meter.step_start_exchanges;
    return ok;
}

#define METERED(step, operation, ...)                                                              \
    (begin_step(), end_step(step, meter.driver.operation(__VA_ARGS__)))

static void
take_sums(Sums *sums)
{
    TmSimServer *server = meter.launch->endpoint->server;

    *sums = meter.now;
    sums->busy_us = tm_emulator_get_busy_us(tm_sim_server_lock(server));
    tm_sim_server_unlock(server);
}

static void
note_pass(void)
{
    g_array_append_val(meter.passes_us, meter.now.time_us);
    if (meter.passes_us->len == 1)
        take_sums(&meter.first);
    if (meter.passes_us->len == meter.launch->batch->target)
        take_sums(&meter.last);
}

static gboolean
set_output(TmReader *reader, guint pin, gboolean level, GError **error)
{
    const gboolean ok = METERED(STEP_SIGNAL, set_output, reader, pin, level, error);

    if (level && pin == meter.launch->job.wiring.outputs[TM_OUTPUT_PASS])
        note_pass();
    return ok;
}

static gboolean
beep(TmReader *reader, gboolean pass, GError **error)
{
    const gboolean ok = METERED(STEP_SIGNAL, beep, reader, pass, error);

    if (pass)
        note_pass();
    return ok;
}

static gboolean
inventory(TmReader *reader, guint id_words, GArray *sightings, GError **error)
{
    return METERED(STEP_FIND, inventory, reader, id_words, sightings, error);
}

static gboolean
read_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, guint8 *data,
           guint words, GError **error)
{
    return METERED(STEP_READ, read, reader, target, bank, word, data, words, error);
}

static gboolean
write_words(TmReader *reader, const TmTarget *target, TmBank bank, guint word, const guint8 *data,
            guint words, guint block_words, GError **error)
{
    return METERED(STEP_WRITE, write, reader, target, bank, word, data, words, block_words, error);
}

static gboolean
lock(TmReader *reader, const TmTarget *target, TmLocks locks, GError **error)
{
    return METERED(STEP_LOCK, lock, reader, target, locks, error);
}

static gboolean
get_system_info(TmReader *reader, const TmTarget *target, TmSystemInfo *info, GError **error)
{
    return METERED(STEP_READ, get_system_info, reader, target, info, error);
}

static gboolean
read_blocks(TmReader *reader, const TmTarget *target, TmBlocks blocks, guint8 *data, GError **error)
{
    return METERED(STEP_READ, read_blocks, reader, target, blocks, data, error);
}

static gboolean
write_blocks(TmReader *reader, const TmTarget *target, TmBlocks blocks, const guint8 *data,
             GError **error)
{
    return METERED(STEP_WRITE, write_blocks, reader, target, blocks, data, error);
}

static gboolean
write_register(TmReader *reader, const TmTarget *target, TmRegister which, guint8 value,
               GError **error)
{
    return METERED(STEP_WRITE, write_register, reader, target, which, value, error);
}

static gboolean
lock_block(TmReader *reader, const TmTarget *target, guint block, GError **error)
{
    return METERED(STEP_LOCK, lock_block, reader, target, block, error);
}

static gboolean
get_block_locks(TmReader *reader, const TmTarget *target, TmBlocks blocks, gboolean *locked,
                GError **error)
{
    return METERED(STEP_READ, get_block_locks, reader, target, blocks, locked, error);
}

static void
count_exchange(TmEmulator *emulator, gpointer unused)
{
    meter.exchanges++;
}

static gint
count_commit(gpointer unused)
{
    meter.now.commits++;
    return SQLITE_OK;
}

void
tm_bench_attach_meter(TmLaunch *launch)
{
    TmReaderClass *klass = TM_READER_GET_CLASS(launch->job.reader);

    meter.launch = launch;
    meter.driver = *klass;
    meter.passes_us = g_array_new(FALSE, FALSE, sizeof(gint64));
    klass->set_output = set_output;
    klass->beep = beep;
    klass->inventory = inventory;
    klass->read = read_words;
    klass->write = write_words;
    klass->lock = lock;
    klass->get_system_info = get_system_info;
    klass->read_blocks = read_blocks;
    klass->write_blocks = write_blocks;
    klass->write_register = write_register;
    klass->lock_block = lock_block;
    klass->get_block_locks = get_block_locks;
    sqlite3_commit_hook(launch->store->db, count_commit, NULL);
    g_signal_connect(tm_sim_server_lock(launch->endpoint->server), "exchange",
                     G_CALLBACK(count_exchange), NULL);
    tm_sim_server_unlock(launch->endpoint->server);
}

static void
add_number(JsonBuilder *json, const gchar *name, gdouble value)
{
    json_builder_add_double_value(json_builder_set_member_name(json, name), value);
}

JsonNode *
tm_bench_read_meter(void)
{
    const Sums *first = &meter.first;
    const Sums *last = &meter.last;
    const GArray *passes = meter.passes_us;
    g_autoptr(JsonBuilder) json = json_builder_new();

    json_builder_begin_object(json);
    add_number(json, "busy_us", last->busy_us - first->busy_us);
    add_number(json, "commits", (gdouble)(last->commits - first->commits));
    json_builder_begin_object(json_builder_set_member_name(json, "steps"));
    for (Step step = 0; step < N_STEPS; step++) {
        json_builder_begin_object(json_builder_set_member_name(json, step_names[step]));
        add_number(json, "us", (gdouble)(last->step_us[step] - first->step_us[step]));
        add_number(json, "exchanges",
                   (gdouble)(last->step_exchanges[step] - first->step_exchanges[step]));
        json_builder_end_object(json);
    }
    json_builder_end_object(json);
    json_builder_begin_array(json_builder_set_member_name(json, "cycles_us"));
    for (guint i = 1; i < passes->len; i++)
        json_builder_add_int_value(json, g_array_index(passes, gint64, i) -
                                             g_array_index(passes, gint64, i - 1));
    json_builder_end_array(json);
    json_builder_end_object(json);
    return json_builder_get_root(json);
}
