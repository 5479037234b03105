/* The settings and service actions of a metraTec UHF reader. */
#include "reader/metratec/uhf-private.h"

#include <math.h>
#include <stddef.h>

#include "base/error.h"

#define REGION_EU 0

/* A profile element's key is its three-letter name. */
#define ELEMENT(a, b, c) get_element, set_element, (guint32)((a) << 16 | (b) << 8 | (c))
/* The key of a setting that the driver remembers is where it does so. */
#define KEPT(member, set) get_kept, set, offsetof(TmMetratecUhf, member)

static const gchar *const regions[] = {"eu", "us", NULL};
static const gchar *const encodings[] = {"fm0", "miller-2", "miller-4", "miller-8", NULL};

static gboolean
has_profiles(const TmMetratecUhf *self)
{
    return self->parent.firmware < UHF_ONE_PROFILE_FIRMWARE;
}

static gboolean
get_kept(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, G_STRUCT_MEMBER(gint, reader, setting->key));
}

static gboolean
keep(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    G_STRUCT_MEMBER(gint, reader, setting->key) = (gint)value->number;
    return TRUE;
}

static gboolean
set_region(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    if (self->region == value->number)
        return TRUE;
    self->field_is_on = FALSE;
    /* Every firmware knows the old command, but only for Europe. */
    return metratec_tell(&self->parent, error, "%s%s",
                         value->number == REGION_EU ? "MOD STD ETSI" : "STD FCC",
                         self->checks_antenna ? "" : " AWI") &&
           keep(reader, setting, value, error);
}

static gboolean
set_power_save(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    self->field_is_on = FALSE;
    return metratec_tell(&self->parent, error, "SRI SPM %s", value->number != 0 ? "ON" : "OFF") &&
           keep(reader, setting, value, error);
}

static gboolean
set_search(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    const gchar *command = setting->key == offsetof(TmMetratecUhf, q)         ? "SQV"
                           : setting->key == offsetof(TmMetratecUhf, retries) ? "SIR"
                                                                              : "SET GTO";

    return metratec_tell(TM_METRATEC(reader), error, "%s %d", command, (gint)value->number) &&
           keep(reader, setting, value, error);
}

static gboolean
set_profile(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    TmMetratec *base = &self->parent;

    if (value->number == self->profile)
        return TRUE;
    if (!has_profiles(self))
        return tm_reader_fail_unsupported("switch profiles; its firmware has only one", error);
    if (metratec_tell(base, error, "CFG PRO ON %d", (gint)value->number) &&
        metratec_tell(base, error, "CFG PRO OFF %u", self->profile))
        return keep(reader, setting, value, error);
    /* Two may be active now, and every tag command would then run twice. */
    base->is_set_up = FALSE;
    return FALSE;
}

static gboolean
get_block_write(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value,
                         (tm_reader_get_info(reader)->caps & TM_READER_CAN_BLOCK_WRITE) != 0);
}

static gboolean
set_block_write(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    if (value->number == 0)
        self->info->caps &= ~(TmReaderCaps)TM_READER_CAN_BLOCK_WRITE;
    else if (self->parent.model->is_cut_down)
        return tm_reader_fail_unsupported("send BlockWrite", error);
    else
        self->info->caps |= TM_READER_CAN_BLOCK_WRITE;
    return TRUE;
}

static gchar *
name_element(const TmSetting *setting)
{
    return g_strdup_printf("%c%c%c", (gchar)(setting->key >> 16), (gchar)(setting->key >> 8),
                           (gchar)setting->key);
}

/* What ends a CFG command: the profile's number, where there are several. */
static gchar *
name_slot(const TmMetratecUhf *self)
{
    return has_profiles(self) ? g_strdup_printf(" %u", self->profile) : g_strdup("");
}

static gboolean
get_element(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    g_autofree gchar *name = name_element(setting);
    g_autofree gchar *slot = name_slot(self);
    g_auto(GStrv) reply = metratec_ask(&self->parent, error, "CFG PRP%s", slot);

    return reply != NULL && metratec_give_text(&self->parent, setting,
                                               metratec_find_field(reply, name), value, error);
}

static gboolean
set_element(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);
    g_autofree gchar *name = name_element(setting);
    g_autofree gchar *slot = name_slot(self);

    if (setting->param.kind == TM_PARAM_BOOLEAN)
        return metratec_tell(&self->parent, error, "CFG %s %s%s", name,
                             value->number != 0 ? "ON" : "OFF", slot);
    return metratec_tell(&self->parent, error, "CFG %s %d%s", name, (gint)value->number, slot);
}

const TmSetting uhf_settings[] = {
    {{"region", TM_PARAM_CHOICE, .help = "The radio rules to follow", .choices = regions},
     KEPT(region, set_region)},
    {{"antenna-check", TM_PARAM_BOOLEAN,
      .help = "Refuse a badly matched antenna when the region is set"},
     KEPT(checks_antenna, keep)},
    {{"power", TM_PARAM_INTEGER, -2, 27, "dBm",
      "Transmit power: 12 to 27 on a PulsarMX, -2 to 17 on a DeskID or DwarfG2"},
     ELEMENT('P', 'W', 'R')},
    {{"power-save", TM_PARAM_BOOLEAN, .help = "Drop the field after every tag command"},
     KEPT(saves_power, set_power_save)},
    {{"q", TM_PARAM_INTEGER, 0, 15, NULL, "An inventory starts with 2^q slots"},
     KEPT(q, set_search)},
    {{"retries", TM_PARAM_INTEGER, 0, 10, NULL, "Further inventory rounds after collisions"},
     KEPT(retries, set_search)},
    {{"command-time", TM_PARAM_INTEGER, 100, 4000, "ms",
      "When the reader gives up on a tag command; at most 1800 on firmware 2.1"},
     KEPT(command_ms, set_search)},
    {{"block-write", TM_PARAM_BOOLEAN,
      .help = "Write with BlockWrite. Each block is an exchange, so this is usually slower"},
     get_block_write,
     set_block_write},
    {{"profile", TM_PARAM_INTEGER, 0, 7, NULL,
      "The radio profile in use, on firmware before 2.13. Set it before its parts"},
     KEPT(profile, set_profile)},
    {{"encoding", TM_PARAM_CHOICE, .help = "How tags code their answers", .choices = encodings},
     ELEMENT('M', 'I', 'L')},
    {{"tari", TM_PARAM_INTEGER, 1, 2, "x 12.5 us", "The length of a zero bit to the tag"},
     ELEMENT('T', 'A', 'R')},
    {{"link-frequency", TM_PARAM_INTEGER, 0, 15, NULL,
      "Of tags' answers: 0 is 40 kHz, 6 is 160, 9 is 256, 12 is 320 and 15 is 640"},
     ELEMENT('L', 'K', 'F')},
    {{"trcal", TM_PARAM_INTEGER, 0, 4095, "x 0.1 us", "TRcal, which must suit the link frequency"},
     ELEMENT('T', 'R', 'C')},
    {{"pr-ask", TM_PARAM_BOOLEAN, .help = "Modulate with PR-ASK instead of ASK"},
     ELEMENT('P', 'A', 'S')},
    {{"rx-gain", TM_PARAM_INTEGER, -3, 3, "x 3 dB", "Receiver gain"}, ELEMENT('R', 'X', 'G')},
    {{"rx-wait", TM_PARAM_INTEGER, 0, 255, "x 6.4 us", "Delay before the receiver listens"},
     ELEMENT('R', 'W', 'T')},
    {{"slot-wait", TM_PARAM_INTEGER, 0, 255, "x 25.6 us", "When a slot counts as empty"},
     ELEMENT('N', 'R', 'W')},
    {{"hysteresis", TM_PARAM_INTEGER, 0, 7, "x 3 dB", "Of the receiver's digitiser"},
     ELEMENT('D', 'H', 'S')},
    {{"low-pass", TM_PARAM_INTEGER, 0, 7, NULL, "Receive filter: 0 for 640 kHz, 7 for 160 kHz"},
     ELEMENT('L', 'P', 'F')},
    {{"high-pass", TM_PARAM_INTEGER, 0, 7, NULL, "Receive filter: 0 to 4 for 320 kHz"},
     ELEMENT('H', 'P', 'F')},
    {{"mixer-gain", TM_PARAM_BOOLEAN, .help = "10 dB more gain in the mixer"},
     ELEMENT('D', 'M', 'G')},
    {{"mixer-attenuation", TM_PARAM_BOOLEAN, .help = "5 to 8 dB less signal into the mixer"},
     ELEMENT('M', 'I', 'A')},
    {{"fast-settling", TM_PARAM_BOOLEAN, .help = "Let the receiver settle sooner"},
     ELEMENT('S', 'S', 'U')},
    METRATEC_SETTINGS,
    {{NULL}},
};

static TmTable *
measure_reflection(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratec *base = TM_METRATEC(reader);
    g_auto(GStrv) reply = metratec_ask(base, error, "RRP");
    g_auto(GStrv) parts = reply != NULL ? g_strsplit(reply[0], " ", -1) : NULL;
    gint64 i = 0;
    gint64 q = 0;
    TmTable *table = NULL;

    if (reply == NULL || !metratec_check_code(reply[0], error))
        return NULL;
    if (g_strv_length(parts) != 2 ||
        !g_ascii_string_to_signed(parts[0], 10, G_MININT16, G_MAXINT16, &i, NULL) ||
        !g_ascii_string_to_signed(parts[1], 10, G_MININT16, G_MAXINT16, &q, NULL)) {
        metratec_fail_malformed(base, error);
        return NULL;
    }

    const gdouble amplitude = hypot((gdouble)i, (gdouble)q);

    table = tm_table_new("i\tq\treflected [dBm]");
    if (amplitude > 0 && base->model->reflection_gain > 0)
        tm_table_add(table, "%d\t%d\t%ld", (gint)i, (gint)q,
                     lround(20 * log10(amplitude / base->model->reflection_gain)));
    else
        tm_table_add(table, "%d\t%d", (gint)i, (gint)q);
    return table;
}

static TmTable *
save_profile(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    return metratec_tell(&self->parent, error, "CFG SPE %u", self->profile)
               ? tm_action_tell("result", "the profile is saved; load-profile brings it back")
               : NULL;
}

static TmTable *
load_profile(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratecUhf *self = TM_METRATEC_UHF(reader);

    return metratec_tell(&self->parent, error, "CFG LPE %u", self->profile)
               ? tm_action_tell("result", "the saved profile is in use")
               : NULL;
}

const TmAction uhf_actions[] = {
    {"reflected-power", "Measure what the antenna sends back; less is better", measure_reflection},
    {"save-profile", "Store the radio profile in the reader", save_profile, .erases_reader = TRUE},
    {"load-profile", "Use the radio profile that is stored in the reader", load_profile},
    METRATEC_ACTIONS,
    {NULL},
};
