/* Setting up a metraTec UHF reader. */
#include "reader/metratec/uhf-private.h"

#include "base/error.h"

#define MAX_READ_WORDS 32
#define OLD_MAX_READ_WORDS 60
/* This fits the 128 bytes that firmware 2.1 can receive, and keeps a failing write short. */
#define MAX_WRITE_WORDS 16

G_DEFINE_FINAL_TYPE(TmMetratecUhf, tm_metratec_uhf, tm_metratec_get_type())

/* Stored commands that an input sets off could write to tags, and would pass for replies. */
static gboolean
silence(TmMetratec *base, GError **error)
{
    if (base->has_edge_commands && !(metratec_offer(base, "SEC EDGE 0 NONE", error) &&
                                     metratec_offer(base, "SEC EDGE 1 NONE", error)))
        return FALSE;
    return base->firmware < UHF_HEARTBEAT_FIRMWARE || metratec_offer(base, "HBT OFF", error);
}

static gboolean
study_start_up(TmMetratecUhf *self, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_auto(GStrv) reply = NULL;

    self->sets_own_region = FALSE;
    if (self->parent.firmware < UHF_START_UP_FIRMWARE)
        return TRUE;
    reply = metratec_ask(&self->parent, &cause, "RSC");
    for (gsize i = 0; reply != NULL && reply[i] != NULL; i++)
        self->sets_own_region |= metratec_matches(reply[i], "*STD *");
    return reply != NULL || metratec_is_lacking(cause) || tm_fail_with(error, &cause);
}

static gboolean
choose_replies(TmMetratec *base, GError **error)
{
    /* With every profile off, the reader falls back to profile 0 alone. */
    return (base->firmware >= UHF_ONE_PROFILE_FIRMWARE ||
            metratec_tell(base, error, "CFG PRO OFF ALL")) &&
           metratec_tell(base, error, "VBL 1") && metratec_tell(base, error, "SET EPC ON") &&
           (base->model->is_cut_down || metratec_tell(base, error, "SET TRS ON"));
}

/* The reader's own defaults suit a shelf of tags. One label needs fewer slots. */
static gboolean
apply_first_settings(TmReader *reader, GError **error)
{
    static const struct {
        const gchar *name;
        const gchar *fallback;
    } settings[] = {
        {"antenna-check", "on"}, {"region", NULL},         {"power-save", "off"}, {"q", "3"},
        {"retries", "3"},        {"command-time", "1000"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(settings); i++) {
        const gchar *text = tm_reader_get_option(reader, settings[i].name);

        if (!tm_reader_set_setting(reader, settings[i].name,
                                   text != NULL ? text : settings[i].fallback, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean
set_up(TmMetratec *base, TmReaderInfo *info, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(base);
    const gboolean is_full = !base->model->is_cut_down;

    self->info = info;
    self->region = -1;
    self->profile = 0;
    self->knows_mask = self->knows_password = self->field_is_on = FALSE;
    self->raw_takes_password = FALSE;
    self->knows_reply_form = self->adds_epc = TRUE;
    base->has_edge_commands =
        is_full && base->firmware >= UHF_EDGE_FIRMWARE && base->model->n_inputs > 0;

    info->max_read_bytes =
        2 * (base->firmware >= UHF_SHORT_READ_FIRMWARE ? MAX_READ_WORDS : OLD_MAX_READ_WORDS);
    info->max_write_bytes = 2 * MAX_WRITE_WORDS;
    info->caps =
        is_full ? TM_READER_CAN_LOCK_ALL | TM_READER_CAN_BLOCK_PERMALOCK | TM_READER_CAN_RSSI : 0;
    info->hides_tag_errors = !is_full;
    if (!silence(base, error) || !metratec_stop_antenna_cycling(base, error) ||
        !study_start_up(self, error) || !choose_replies(base, error) ||
        !apply_first_settings(TM_READER(self), error))
        return FALSE;
    /* A tag whose EPC was written before a lost link needs its power cut, too. */
    self->has_changed_epc = FALSE;
    return metratec_tell(base, error, "SRI OFF");
}

static gboolean
watch_pin(TmMetratec *base, guint index, const gchar *command, GError **error)
{
    return metratec_tell(base, error, "SEC COMM %u %s", index, command) &&
           metratec_tell(base, error, "SEC EDGE %u BOTH", index);
}

static void
tm_metratec_uhf_class_init(TmMetratecUhfClass *klass)
{
    static const gchar *const farewells[] = {"SRI OFF", "SET ACP OFF", "SET KLP 00000000",
                                             "SET MSK OFF", NULL};
    TmReaderClass *reader_class = TM_READER_CLASS(klass);

    klass->air = TM_AIR_GEN2;
    klass->set_up = set_up;
    klass->watch_pin = watch_pin;
    klass->farewells = farewells;
    reader_class->settings = uhf_settings;
    reader_class->actions = uhf_actions;
    uhf_class_add_tags(reader_class);
    uhf_class_add_raw(reader_class);
}

static void
tm_metratec_uhf_init(TmMetratecUhf *self)
{
}
