/* Setting up a metraTec ISO 15693 reader. */
#include "reader/metratec/hf-private.h"

#define LONG_READ_FIRMWARE 308
#define EDGE_FIRMWARE 309
/* In hex, this fits the reader's buffers of 768 bytes with room to spare. */
#define MAX_TRANSFER_BYTES 256
#define OLD_MAX_READ_BYTES 100

G_DEFINE_FINAL_TYPE(TmMetratecHf, tm_metratec_hf, tm_metratec_get_type())

/* Stored commands that an input sets off could write to tags, and would pass for replies. */
static gboolean
disarm_inputs(TmMetratec *base, GError **error)
{
    for (guint index = 0; index < MIN(base->model->n_inputs, METRATEC_EDGE_PINS); index++) {
        g_autofree gchar *command =
            g_strdup_printf(base->has_edge_commands ? "EGC %u NONE" : "SET IHC %u OFF", index);

        if (!metratec_offer(base, command, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
release_outputs(TmMetratec *base, GError **error)
{
    return (base->model->n_outputs == 0 || metratec_offer(base, "SET HOT OFF", error)) &&
           metratec_stop_antenna_cycling(base, error);
}

static gboolean
set_up(TmMetratec *base, TmReaderInfo *info, GError **error)
{
    TmMetratecHf *self = TM_METRATEC_HF(base);

    self->field_is_on = self->has_two_subcarriers = self->is_shallow = FALSE;
    self->afi = 0;
    base->has_edge_commands = base->firmware >= EDGE_FIRMWARE;
    info->max_read_bytes =
        base->firmware >= LONG_READ_FIRMWARE ? MAX_TRANSFER_BYTES : OLD_MAX_READ_BYTES;
    info->max_write_bytes = MAX_TRANSFER_BYTES;
    /* Dropping the field wakes the tags that another program has told to stay quiet. */
    return disarm_inputs(base, error) && metratec_offer(base, "HBT OFF", error) &&
           metratec_tell(base, error, "VBL 2") && release_outputs(base, error) &&
           metratec_offer(base, "SRI SAV OFF", error) && metratec_tell(base, error, "SRI OFF");
}

static gboolean
watch_pin(TmMetratec *base, guint index, const gchar *command, GError **error)
{
    g_autofree gchar *stored = hf_get_edge_commands(base, index, error);

    /* Storing commands wears the reader's flash memory. */
    return stored != NULL &&
           (g_str_equal(stored, command) ||
            metratec_tell(base, error, "EGC %u %s", index, command)) &&
           metratec_tell(base, error, "EGC %u BOTH", index);
}

static void
tm_metratec_hf_class_init(TmMetratecHfClass *klass)
{
    static const gchar *const farewells[] = {"SRI OFF", NULL};
    TmReaderClass *reader_class = TM_READER_CLASS(klass);

    klass->air = TM_AIR_ISO15693;
    klass->set_up = set_up;
    klass->watch_pin = watch_pin;
    klass->farewells = farewells;
    reader_class->settings = hf_settings;
    reader_class->actions = hf_actions;
    hf_class_add_tags(reader_class);
}

static void
tm_metratec_hf_init(TmMetratecHf *self)
{
}
