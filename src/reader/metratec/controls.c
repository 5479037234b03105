/* The settings and actions that both families have. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/clock.h"
#include "base/parse.h"

#define RESTART_MS 200

gboolean
metratec_give_text(TmMetratec *self, const TmSetting *setting, const gchar *text, TmValue *value,
                   GError **error)
{
    gboolean flag = FALSE;
    gint64 number = 0;

    if (text == NULL)
        return tm_reader_fail_unsupported("report that setting", error);
    if (setting->param.kind == TM_PARAM_BOOLEAN && tm_parse_boolean(text, &flag, NULL))
        return tm_value_give(value, flag);
    if (g_ascii_string_to_signed(text, 10, G_MININT32, G_MAXINT32, &number, NULL))
        return tm_value_give(value, number);
    return metratec_fail_malformed(self, error);
}

const gchar *
metratec_find_field(GStrv reply, const gchar *word)
{
    for (gsize i = 0; reply[i] != NULL; i++) {
        if (g_str_has_prefix(reply[i], word) && reply[i][strlen(word)] == ' ')
            return reply[i] + strlen(word) + 1;
    }
    return NULL;
}

gboolean
metratec_get_crc(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, TM_METRATEC(reader)->has_crc);
}

gboolean
metratec_set_crc(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    g_auto(GStrv) reply = NULL;

    if (self->has_crc == (value->number != 0))
        return TRUE;
    /* Any ordinary exchange proves that the reader is awake and has not restarted. */
    reply = metratec_ask(self, error, "REV");
    return reply != NULL && metratec_set_link_crc(self, value->number != 0, error);
}

gboolean
metratec_get_heartbeat(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    return tm_value_give(value, TM_METRATEC(reader)->heartbeat_s);
}

gboolean
metratec_set_heartbeat(TmReader *reader, const TmSetting *setting, const TmValue *value,
                       GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    const guint seconds = (guint)value->number;

    if (seconds > 0 ? !metratec_tell(self, error, "HBT %u", seconds)
                    : !metratec_offer(self, "HBT OFF", error))
        return FALSE;
    self->heartbeat_s = seconds;
    return TRUE;
}

TmTable *
metratec_stand_by(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    g_auto(GStrv) reply = metratec_ask(self, error, "STB");

    if (reply == NULL || !(g_str_equal(reply[0], "GN8") || metratec_fail_malformed(self, error)))
        return NULL;
    self->is_asleep = TRUE;
    return tm_action_tell("result", "the reader is in standby");
}

TmTable *
metratec_restart(TmReader *reader, const TmValue *args, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    const gint64 deadline = tm_deadline_in(RESTART_MS);
    MetratecLine line;

    /* With its checksum, this works in every state. */
    self->is_set_up = FALSE;
    if (!metratec_send(self, "RST", TRUE, FALSE, error))
        return NULL;
    while (!tm_deadline_passed(deadline) && metratec_read_line(self, deadline, NULL, &line, NULL))
        continue;
    return tm_reader_connect(reader, NULL, error)
               ? tm_action_tell("result", "the reader has restarted")
               : NULL;
}
