#include "sim/emulator.h"

#include "base/bytes.h"
#include "base/clock.h"
#include "base/parse.h"

#define DEFAULT_BAUD 115200
#define WIRE_BITS_PER_BYTE 10
#define MAX_JUNK_BYTES 8

typedef enum {
    NOISE_JUNK_FIRST,
    NOISE_FLIPPED_BIT,
    NOISE_DROPPED_BYTE,
    NOISE_LOST_COMMAND,
    N_NOISES,
} Noise;

typedef struct {
    gint64 due_us;
    GByteArray *bytes;
} Chunk;

typedef struct {
    TmSimOptions options;
    guint model;
    TmSimLine *line;
    GRand *random;
    gboolean is_started;

    GByteArray *input;
    GQueue output; /* of Chunk */
    guint baud;
    guint32 outputs;

    guint64 exchanges;
    gdouble busy_us;
    gdouble free_at_us; /* when the reader will have done all it was given */

    TmFault fault;
    Noise noise;
} TmEmulatorPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(TmEmulator, tm_emulator, G_TYPE_OBJECT)

static guint exchange_signal;

static TmEmulatorPrivate *
private_of(TmEmulator *self)
{
    return tm_emulator_get_instance_private(self);
}

static void
free_chunk(Chunk *chunk)
{
    g_byte_array_unref(chunk->bytes);
    g_free(chunk);
}

static void
tm_emulator_finalize(GObject *object)
{
    TmEmulatorPrivate *priv = private_of(TM_EMULATOR(object));

    g_clear_pointer(&priv->line, tm_sim_line_free);
    g_clear_pointer(&priv->random, g_rand_free);
    tm_sim_options_clear(&priv->options);
    g_byte_array_unref(priv->input);
    g_queue_clear_full(&priv->output, (GDestroyNotify)free_chunk);
    G_OBJECT_CLASS(tm_emulator_parent_class)->finalize(object);
}

static void
tm_emulator_class_init(TmEmulatorClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_emulator_finalize;
    exchange_signal = g_signal_new("exchange", TM_TYPE_EMULATOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL,
                                   NULL, G_TYPE_NONE, 0);
}

static void
tm_emulator_init(TmEmulator *self)
{
    TmEmulatorPrivate *priv = private_of(self);

    priv->input = g_byte_array_new();
    priv->baud = DEFAULT_BAUD;
    priv->fault = TM_FAULT_NONE;
}

TmEmulator *
tm_emulator_new_of_type(GType type, TmCatalogue *catalogue, TmSimOptions *options, GError **error)
{
    g_autoptr(TmEmulator) self = g_object_new(type, NULL);
    const TmEmulatorClass *klass = TM_EMULATOR_GET_CLASS(self);
    TmEmulatorPrivate *priv = private_of(self);

    priv->options = *options;
    *options = (TmSimOptions){0};
    options = &priv->options;
    if (options->model != NULL &&
        !tm_parse_choice(options->model, klass->models, &priv->model, error)) {
        g_prefix_error(error, "model: ");
        return NULL;
    }
    priv->line = tm_sim_line_new(catalogue, klass->tag_model, klass->air,
                                 options->chips != NULL ? options->chips : klass->default_chip,
                                 options, error);
    if (priv->line == NULL)
        return NULL;
    priv->random = g_rand_new_with_seed(~options->seed);
    klass->power_up(self, FALSE);
    return g_steal_pointer(&self);
}

TmSimLine *
tm_emulator_get_line(TmEmulator *self)
{
    return private_of(self)->line;
}

TmSimOptions *
tm_emulator_get_options(TmEmulator *self)
{
    return &private_of(self)->options;
}

GRand *
tm_emulator_get_random(TmEmulator *self)
{
    return private_of(self)->random;
}

guint
tm_emulator_get_model(TmEmulator *self)
{
    return private_of(self)->model;
}

guint64
tm_emulator_get_exchanges(TmEmulator *self)
{
    return private_of(self)->exchanges;
}

gdouble
tm_emulator_get_busy_us(TmEmulator *self)
{
    return private_of(self)->busy_us;
}

guint
tm_emulator_get_baud(TmEmulator *self)
{
    return private_of(self)->baud;
}

void
tm_emulator_set_baud(TmEmulator *self, guint baud)
{
    private_of(self)->baud = baud;
}

void
tm_emulator_spend(TmEmulator *self, gdouble us)
{
    TmEmulatorPrivate *priv = private_of(self);

    priv->busy_us += us;
    if (priv->options.real_timing)
        priv->free_at_us = MAX(priv->free_at_us, (gdouble)g_get_monotonic_time()) + us;
}

static void
spend_on_wire(TmEmulator *self, gsize length)
{
    tm_emulator_spend(self, (gdouble)length * WIRE_BITS_PER_BYTE * G_USEC_PER_SEC /
                                private_of(self)->baud);
}

static void
add_noise(TmEmulatorPrivate *priv, GByteArray *bytes)
{
    const guint at = g_rand_int(priv->random) % bytes->len;

    if (priv->noise == NOISE_FLIPPED_BIT)
        bytes->data[at] ^= (guint8)(1U << g_rand_int(priv->random) % 8);
    if (priv->noise == NOISE_DROPPED_BYTE)
        g_byte_array_remove_index(bytes, at);
    for (guint i = 0; priv->noise == NOISE_JUNK_FIRST && i <= at % MAX_JUNK_BYTES; i++)
        g_byte_array_prepend(bytes, &(const guint8){(guint8)g_rand_int(priv->random)}, 1);
}

void
tm_emulator_send(TmEmulator *self, const guint8 *data, gsize length)
{
    TmEmulatorPrivate *priv = private_of(self);
    Chunk *chunk = NULL;

    /* A reader that is about to reset obeys, and is gone before it can say so. */
    if (length == 0 || priv->fault == TM_FAULT_RESET)
        return;
    spend_on_wire(self, length);
    chunk = g_new(Chunk, 1);
    *chunk = (Chunk){(gint64)priv->free_at_us, g_byte_array_sized_new((guint)length)};
    tm_put_bytes(chunk->bytes, data, length);
    if (priv->fault == TM_FAULT_NOISE) {
        add_noise(priv, chunk->bytes);
        priv->fault = TM_FAULT_NONE;
    }
    g_queue_push_tail(&priv->output, chunk);
}

static void
tell_edges(TmEmulator *self)
{
    const TmEmulatorClass *klass = TM_EMULATOR_GET_CLASS(self);
    gboolean level = FALSE;

    while (tm_sim_line_take_edge(private_of(self)->line, &level)) {
        if (klass->input_changed != NULL)
            klass->input_changed(self, TM_SIM_LABEL_INPUT, level);
    }
}

void
tm_emulator_restart(TmEmulator *self)
{
    TmEmulatorPrivate *priv = private_of(self);

    priv->fault = TM_FAULT_NONE;
    priv->outputs = 0;
    tm_sim_line_set_attenuation(priv->line, 0);
    TM_EMULATOR_GET_CLASS(self)->power_up(self, TRUE);
}

gboolean
tm_emulator_begin_exchange(TmEmulator *self, gsize length)
{
    TmEmulatorPrivate *priv = private_of(self);

    priv->exchanges++;
    spend_on_wire(self, length);
    priv->fault = tm_fault_draw(priv->options.fault_rates, TM_FIRST_EXCHANGE_FAULT, TM_FAULT_NONE,
                                priv->random);
    priv->noise = g_rand_int(priv->random) % N_NOISES;
    if (priv->fault == TM_FAULT_RESET && g_rand_boolean(priv->random)) {
        tm_emulator_restart(self);
        return FALSE;
    }
    if (priv->fault == TM_FAULT_NOISE && priv->noise == NOISE_LOST_COMMAND) {
        priv->fault = TM_FAULT_NONE;
        return FALSE;
    }
    return TRUE;
}

void
tm_emulator_end_exchange(TmEmulator *self)
{
    TmEmulatorPrivate *priv = private_of(self);

    if (priv->fault == TM_FAULT_RESET)
        tm_emulator_restart(self);
    priv->fault = TM_FAULT_NONE;
    tell_edges(self);
    g_signal_emit(self, exchange_signal, 0);
}

gboolean
tm_emulator_is_losing_reply(TmEmulator *self)
{
    return private_of(self)->fault == TM_FAULT_LOST_REPLY;
}

void
tm_emulator_set_output(TmEmulator *self, guint pin, gboolean level)
{
    TmEmulatorPrivate *priv = private_of(self);
    const gboolean rises = level && !tm_emulator_get_output(self, pin);

    priv->outputs = (priv->outputs & ~(1U << pin)) | (level ? 1U << pin : 0);
    if (rises && (pin == TM_SIM_PASS_OUTPUT || pin == TM_SIM_FAIL_OUTPUT))
        tm_sim_line_signal(priv->line, pin == TM_SIM_PASS_OUTPUT ? TM_SIGNAL_PASS : TM_SIGNAL_FAIL);
}

gboolean
tm_emulator_get_output(TmEmulator *self, guint pin)
{
    return (private_of(self)->outputs >> pin & 1) != 0;
}

gboolean
tm_emulator_get_input(TmEmulator *self, guint pin)
{
    return pin == TM_SIM_LABEL_INPUT && tm_sim_line_has_label(private_of(self)->line);
}

void
tm_emulator_set_host(TmEmulator *self, gboolean is_connected)
{
    TmEmulatorPrivate *priv = private_of(self);
    const TmEmulatorClass *klass = TM_EMULATOR_GET_CLASS(self);

    g_byte_array_set_size(priv->input, 0);
    g_queue_clear_full(&priv->output, (GDestroyNotify)free_chunk);
    if (klass->host_changed != NULL)
        klass->host_changed(self, is_connected);
}

void
tm_emulator_feed(TmEmulator *self, const guint8 *data, gsize length)
{
    TmEmulatorPrivate *priv = private_of(self);

    /* The web waits for the first word from a host, so that no label passes unseen. */
    priv->is_started = TRUE;
    tm_sim_line_tick(priv->line);
    tell_edges(self);
    tm_put_bytes(priv->input, data, length);
    TM_EMULATOR_GET_CLASS(self)->receive(self, priv->input);
}

gint64
tm_emulator_poll(TmEmulator *self, GByteArray *output)
{
    TmEmulatorPrivate *priv = private_of(self);
    const TmEmulatorClass *klass = TM_EMULATOR_GET_CLASS(self);
    gint64 next = TM_NEVER;
    Chunk *chunk = NULL;

    if (!tm_deadline_passed((gint64)priv->free_at_us))
        next = (gint64)priv->free_at_us;
    else if (klass->tick != NULL)
        next = klass->tick(self);
    if (priv->is_started) {
        const gint64 move = tm_sim_line_tick(priv->line);

        next = MIN(next, move);
        tell_edges(self);
    }
    while ((chunk = g_queue_peek_head(&priv->output)) != NULL &&
           tm_deadline_passed(chunk->due_us)) {
        tm_put_bytes(output, chunk->bytes->data, chunk->bytes->len);
        free_chunk(g_queue_pop_head(&priv->output));
    }
    return chunk != NULL ? MIN(next, chunk->due_us) : next;
}

JsonNode *
tm_emulator_dump(TmEmulator *self)
{
    const TmEmulatorPrivate *priv = private_of(self);
    g_autoptr(JsonBuilder) json = json_builder_new();

    json_builder_begin_object(json);
    json_builder_add_int_value(json_builder_set_member_name(json, "exchanges"),
                               (gint64)priv->exchanges);
    json_builder_add_double_value(json_builder_set_member_name(json, "busy_ms"),
                                  priv->busy_us / 1000);
    json_builder_add_int_value(json_builder_set_member_name(json, "seed"), priv->options.seed);
    json_builder_begin_array(json_builder_set_member_name(json, "tags"));
    for (guint i = 0; i < tm_sim_line_get_n_tags(priv->line); i++)
        tm_sim_tag_dump(tm_sim_line_get_tag(priv->line, i), json);
    json_builder_end_array(json);
    json_builder_end_object(json);
    return json_builder_get_root(json);
}

gboolean
tm_emulator_save_dump(TmEmulator *self, GError **error)
{
    const gchar *path = private_of(self)->options.dump;
    g_autoptr(JsonNode) dump = path != NULL ? tm_emulator_dump(self) : NULL;
    g_autofree gchar *text = dump != NULL ? json_to_string(dump, FALSE) : NULL;

    return text == NULL || g_file_set_contents(path, text, -1, error);
}
