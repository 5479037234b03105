/* Raising the baud rate after connecting. A restart takes the module back to its stored rate, and
 * a host that died leaves it at the raised one, so the driver keeps both and tries them in turn. */
#include "reader/nur/nur-private.h"

#include "base/parse.h"

static const guint rates[NUR_N_BAUD_RATES] = NUR_BAUD_RATES;

const gchar *const nur_baud_names[] = {"115200",  "230400", "500000", "1000000",
                                       "1500000", "38400",  "9600",   NULL};

static guint
get_rate_option(TmNur *self, const gchar *name, guint fallback)
{
    const gchar *text = tm_reader_get_option(TM_READER(self), name);
    guint baud = 0;

    return text != NULL && tm_parse_uint(text, 1, G_MAXUINT, &baud, NULL) ? baud : fallback;
}

void
nur_init_baud(TmNur *self)
{
    if (self->baud != 0)
        return;
    self->baud = self->start_baud = get_rate_option(self, "baud", rates[0]);
    self->other_baud = get_rate_option(self, "line-rate", 0);
}

gboolean
nur_swap_baud(TmNur *self, GError **error)
{
    const guint baud = self->other_baud;

    if (baud == 0)
        return TRUE;
    if (!tm_link_set_baud(tm_reader_get_link(TM_READER(self)), baud, error))
        return FALSE;
    self->other_baud = self->baud;
    self->baud = baud;
    return TRUE;
}

gboolean
nur_set_baud(TmNur *self, guint baud, GError **error)
{
    TmLink *link = tm_reader_get_link(TM_READER(self));
    g_auto(NurRequest) request = nur_request_new(NUR_BAUD);
    const guint canary_ms = self->canary_ms;
    guint index = 0;
    gboolean ok = FALSE;

    if (baud == self->baud)
        return TRUE;
    while (index < NUR_N_BAUD_RATES && rates[index] != baud)
        index++;
    if (index == NUR_N_BAUD_RATES)
        return tm_reader_fail_unsupported("use that baud rate", error);
    /* The module must not go where the port cannot follow. */
    if (!tm_link_set_baud(link, baud, error) || !tm_link_set_baud(link, self->baud, error))
        return FALSE;

    /* If the reply is lost, finding the module at the new rate means no restart. */
    self->canary_ms = 0;
    self->other_baud = baud;
    tm_put_u8(request.payload, index);
    ok =
        nur_call(self, &request, NULL, error) && (self->baud == baud || nur_swap_baud(self, error));
    self->canary_ms = canary_ms;
    if (self->baud != self->start_baud)
        self->other_baud = self->start_baud;
    return ok;
}

gboolean
nur_get_line_rate(TmReader *reader, const TmSetting *setting, TmValue *value, GError **error)
{
    g_auto(NurMessage) reply = {0};

    if (!nur_call_bare(TM_NUR(reader), NUR_BAUD, &reply, error))
        return FALSE;

    TmCursor data = nur_message_cursor(&reply);

    value->number = tm_cursor_u8(&data);
    value->is_set = !data.overrun && value->number < NUR_N_BAUD_RATES;
    return TRUE;
}

gboolean
nur_set_line_rate(TmReader *reader, const TmSetting *setting, const TmValue *value, GError **error)
{
    return nur_set_baud(TM_NUR(reader), rates[value->number], error);
}
