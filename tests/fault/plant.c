#include "fault/plant.h"

#include <glib/gstdio.h>
#include <sodium.h>

#include "support/program.h"
#include "support/rig.h"
#include "support/support.h"

/* In simulated time. A line that has stalled ends this way, and its case sees that. */
#define IDLE_TIMEOUT_S 60
#define WATCHED_OUTPUTS 4

static guint32 n_drawn;

/* What noise does to a command depends on the password in it, so those repeat from run to run. */
static void
draw_bytes(void *const bytes, const size_t length)
{
    guint8 seed[randombytes_SEEDBYTES] = {0};

    memcpy(seed, &n_drawn, sizeof n_drawn);
    n_drawn++;
    randombytes_buf_deterministic(bytes, length, seed);
}

static guint32
draw_number(void)
{
    guint32 number = 0;

    draw_bytes(&number, sizeof number);
    return number;
}

static void
on_exchange(TmTestPlant *plant)
{
    const GArray *log = plant->outputs;
    TmTestOutputs now = {g_get_monotonic_time()};

    for (guint pin = 1; pin <= WATCHED_OUTPUTS; pin++)
        now.pins |= tm_emulator_get_output(plant->emulator, pin) ? TM_PIN_BIT(pin) : 0;
    if (!plant->is_quiet &&
        (log->len == 0 || g_array_index(log, TmTestOutputs, log->len - 1).pins != now.pins))
        g_array_append_val(plant->outputs, now);
    tm_test_plant_follow_script(plant);
}

static gint64
on_time(gpointer data)
{
    return tm_test_plant_follow_script(data);
}

static void
on_sync(gpointer data)
{
    TmTestPlant *plant = data;

    plant->n_syncs++;
    tm_test_plant_follow_script(plant);
}

TmTestPlant *
tm_test_plant_new(const gchar *family, const gchar *options)
{
    static randombytes_implementation repeatable = {.random = draw_number, .buf = draw_bytes};
    static guint n_plants;
    TmTestPlant *plant = g_new0(TmTestPlant, 1);
    g_autofree gchar *all_options = g_strconcat("timing=real&", options, NULL);
    g_autofree gchar *name = g_strdup_printf("station-%u.db", n_plants++);
    g_autofree gchar *address = g_strconcat("sim:", family, NULL);
    TmEndpoint *endpoint = g_new0(TmEndpoint, 1);

    randombytes_set_implementation(&repeatable);
    g_assert_cmpint(sodium_init(), >=, 0);
    n_drawn = 0;
    plant->family = tm_family_find(family, NULL);
    plant->emulator = tm_test_emulator_new(family, all_options);
    plant->line = tm_emulator_get_line(plant->emulator);
    plant->wire = tm_test_wire_new(plant->emulator);
    plant->wire->on_time = on_time;
    plant->disk = tm_test_disk_reset();
    plant->disk->on_sync = on_sync;
    plant->wire->data = plant->disk->data = plant;
    g_signal_connect_swapped(plant->emulator, "exchange", G_CALLBACK(on_exchange), plant);

    endpoint->address = tm_address_parse(address, NULL);
    endpoint->shown_address = g_strdup(address);
    endpoint->reader =
        tm_reader_new(plant->family, TM_LINK(plant->wire),
                      TM_ARGS(TM_EMULATOR_GET_CLASS(plant->emulator)->address_option), NULL);
    plant->endpoint = endpoint;
    plant->database = tm_test_path(name);
    plant->verdicts = g_string_new(NULL);
    plant->messages = g_string_new(NULL);
    plant->outputs = g_array_new(FALSE, FALSE, sizeof(TmTestOutputs));
    return plant;
}

void
tm_test_plant_free(TmTestPlant *plant)
{
    tm_endpoint_free(plant->endpoint);
    g_object_unref(plant->wire);
    g_object_unref(plant->emulator);
    tm_test_disk_reset();
    g_remove(plant->database);
    g_free(plant->database);
    g_string_free(plant->verdicts, TRUE);
    g_string_free(plant->messages, TRUE);
    g_array_unref(plant->outputs);
    g_free(plant);
}

static TmRecipe *
load_recipe(const TmTestPlant *plant, const TmTestShift *shift)
{
    static TmCatalogue *catalogue;
    g_autofree gchar *text = tm_test_edit_recipe(shift->recipe, plant->family->air, shift->changes);
    g_autoptr(GError) error = NULL;
    TmRecipe *recipe = NULL;

    if (catalogue == NULL)
        catalogue = tm_catalogue_new();
    recipe = tm_recipe_parse(text, "job.recipe", catalogue, &error);
    g_assert_no_error(error);
    return recipe;
}

static TmLaunch *
launch_shift(TmTestPlant *plant, const TmTestShift *shift, GError **error)
{
    TmReader *reader = plant->endpoint->reader;
    g_autoptr(TmRecipe) recipe = load_recipe(plant, shift);
    g_autofree gchar *list = shift->list != NULL ? tm_test_write("list.csv", shift->list) : NULL;
    g_autofree gchar *text = NULL;
    g_auto(GStrv) wiring = NULL;
    g_autoptr(GError) cause = NULL;

    /* On a bad link, an operator would start the program again too. */
    for (guint tries = 0; !tm_reader_connect(reader, NULL, &cause); tries++) {
        if (tries == 10 || plant->is_cut) {
            g_propagate_error(error, g_steal_pointer(&cause));
            return NULL;
        }
        g_clear_error(&cause);
    }
    text = g_strjoin(";",
                     tm_reader_get_info(reader)->n_outputs >= 2 ? "pass-output=1;fail-output=2"
                                                                : "beep=true",
                     shift->wiring, NULL);
    wiring = g_strsplit(text, ";", -1);
    return tm_launch_new(
        &(const TmLaunchRequest){
            .order = {.recipe = recipe,
                      .list_path = list,
                      .settings = tm_recipe_uses(recipe, "lot") ? TM_ARGS("lot=A7") : NULL,
                      .batch_name = shift->batch != NULL ? shift->batch : "first"},
            .database = plant->database,
            .wiring = (const gchar *const *)wiring,
            .count = shift->count,
            .idle_timeout_s = IDLE_TIMEOUT_S,
            .roll = shift->roll,
            .has_consent = TRUE,
            .is_rework = shift->is_rework,
            .checks_first_article = shift->checks_first_article,
            .endpoint = plant->endpoint,
        },
        error);
}

static void
on_event(TmTestPlant *plant, const TmEvent *event)
{
    const TmRecord *record = event->record;

    plant->status = event->status;
    if (plant->is_quiet && !tm_engine_state_is_final(event->status.state))
        return;
    if (event->message != NULL)
        g_string_append_printf(plant->messages, "%s\n", event->message);
    if (event->kind == TM_EVENT_VERDICT)
        g_string_append_printf(plant->verdicts, "%s%s", plant->verdicts->len > 0 ? " " : "",
                               event->passed ? tm_outcome_names[record->outcome]
                                             : tm_reason_get_code(record->reason));
}

static void
run_engine(TmTestPlant *plant, const TmLaunch *launch)
{
    g_autoptr(TmEngine) engine = tm_engine_new(&launch->job);

    for (guint i = 0; i < launch->warnings->len; i++)
        g_string_append_printf(plant->messages, "%s\n",
                               (gchar *)g_ptr_array_index(launch->warnings, i));
    plant->status.state = TM_STATE_RUNNING;
    plant->engine = engine;
    g_signal_connect_swapped(engine, "event", G_CALLBACK(on_event), plant);
    tm_engine_start(engine);
    while (!tm_engine_state_is_final(plant->status.state))
        g_main_context_iteration(NULL, TRUE);
    plant->engine = NULL;
}

void
tm_test_plant_run(TmTestPlant *plant, TmTestShift shift)
{
    g_auto(GStrv) steps = g_strsplit(shift.script != NULL ? shift.script : "", ", ", -1);
    g_autoptr(GError) error = NULL;
    TmLaunch *launch = NULL;

    g_string_truncate(plant->verdicts, 0);
    g_string_truncate(plant->messages, 0);
    g_array_set_size(plant->outputs, 0);
    plant->status = (TmStatus){.state = TM_STATE_FAILED};
    plant->steps = steps;
    plant->step = 0;
    plant->step_has_begun = plant->is_cut = FALSE;
    tm_test_plant_follow_script(plant);

    launch = launch_shift(plant, &shift, &error);
    if (launch != NULL)
        run_engine(plant, launch);
    else
        g_string_append(plant->messages, error->message);
    plant->steps = NULL;
    tm_transaction_clear(&plant->rival_lock);
    g_clear_pointer(&plant->rival, tm_store_free);
    g_clear_pointer(&launch, tm_launch_free);
    tm_reader_disconnect(plant->endpoint->reader);

    if (plant->is_cut)
        tm_test_disk_lose_unsynced(plant->database);
    plant->disk->write_result = 0;
    tm_test_wire_set_plugged(plant->wire, TRUE);
    if (!shift.may_break_promises)
        tm_test_assert_promises(plant->emulator, plant->database,
                                shift.script != NULL ? shift.script : "in a plain run");
}

gchar *
tm_test_plant_get_signals(const TmTestPlant *plant)
{
    GString *letters = g_string_new(NULL);

    for (guint i = 0; i < tm_sim_line_get_n_tags(plant->line); i++)
        g_string_append_c(letters, "-PF"[tm_sim_line_get_tag(plant->line, i)->signal]);
    while (g_str_has_suffix(letters->str, "-"))
        g_string_truncate(letters, letters->len - 1);
    return g_string_free(letters, FALSE);
}

gdouble
tm_test_plant_get_sound_yield(const TmTestPlant *plant)
{
    guint sound = 0;
    guint passed = 0;

    for (guint i = 0; i < tm_sim_line_get_n_tags(plant->line); i++) {
        const TmSimTag *tag = tm_sim_line_get_tag(plant->line, i);

        sound += tag->fault == TM_FAULT_NONE ? 1 : 0;
        passed += tag->fault == TM_FAULT_NONE && tag->signal == TM_SIGNAL_PASS ? 1 : 0;
    }
    g_assert_cmpuint(sound, >, 0);
    return (gdouble)passed / sound;
}
