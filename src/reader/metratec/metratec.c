/* The base of both metraTec drivers: connecting, leaving, and the console. */
#include "reader/metratec/metratec-private.h"

#include <string.h>

#include "base/error.h"

#define CONSOLE_WORK_MS 1000
#define MAX_CONSOLE_LENGTH 760

G_DEFINE_ABSTRACT_TYPE(TmMetratec, tm_metratec, TM_TYPE_READER)

static gboolean
get_serial(TmMetratec *self, TmReaderInfo *info, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_auto(GStrv) reply = metratec_ask(self, &cause, "RSN");

    if (reply == NULL)
        return metratec_is_lacking(cause) || tm_fail_with(error, &cause);
    g_strlcpy(info->serial, reply[0], sizeof info->serial);
    return TRUE;
}

static gboolean
tm_metratec_connect(TmReader *reader, TmReaderInfo *info, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);

    if (!metratec_shake_hands(self, info, error) ||
        !TM_METRATEC_GET_CLASS(self)->set_up(self, info, error))
        return FALSE;
    info->n_inputs = self->model->n_inputs;
    info->n_outputs = self->model->n_outputs;
    return get_serial(self, info, error);
}

/* The checksum goes off last, because the maker's libraries do not expect to find it on. */
static void
tm_metratec_disconnect(TmReader *reader)
{
    TmMetratec *self = TM_METRATEC(reader);
    const gchar *const *farewells = TM_METRATEC_GET_CLASS(self)->farewells;

    if (self->is_asleep)
        return;
    for (gsize i = 0; self->is_set_up && farewells[i] != NULL; i++) {
        if (!metratec_try(self, farewells[i], self->has_crc))
            return;
    }
    self->is_set_up = FALSE;
    metratec_try(self, "COF", TRUE);
}

static gboolean
check_console_command(const gchar *command, GError **error)
{
    const TmParam param = {"command", TM_PARAM_TEXT, 1, MAX_CONSOLE_LENGTH};
    g_auto(TmValue) value = {0};

    return tm_param_parse(&param, command, &value, error);
}

/* Reads until a reply ends or the reader falls silent. `text` may be NULL. */
static gboolean
read_raw(TmMetratec *self, gint64 deadline, GString *text, GError **error)
{
    g_autoptr(GError) cause = NULL;
    MetratecLine line;

    for (guint i = 0;
         i < METRATEC_MAX_LINES && metratec_read_line(self, deadline, NULL, &line, &cause); i++) {
        if (text == NULL)
            continue;
        if (line.kind == METRATEC_LINE_END && text->len > 0)
            break;
        if (line.kind == METRATEC_LINE_END)
            continue;
        g_string_append_printf(text, "%s%s", text->len > 0 ? "\n" : "", line.text);
        /* The command may have switched checksums on or off. */
        self->has_crc = line.had_crc;
    }
    return cause == NULL || tm_reader_is_timeout(cause) || tm_fail_with(error, &cause);
}

static gchar *
tm_metratec_console(TmReader *reader, const gchar *command, GError **error)
{
    TmMetratec *self = TM_METRATEC(reader);
    g_autoptr(GString) text = g_string_new(NULL);
    gboolean ok = FALSE;

    if (!check_console_command(command, error))
        return NULL;
    self->is_set_up = FALSE;
    /* Nothing is known of the command, so it and its answer may hold a password. */
    tm_link_conceal(tm_reader_get_link(reader), TRUE);
    ok = read_raw(self, 0, NULL, error) &&
         metratec_send(self, command, self->has_crc, TRUE, error) &&
         read_raw(self, tm_reader_reply_deadline(reader, CONSOLE_WORK_MS), text, error);
    tm_link_conceal(tm_reader_get_link(reader), FALSE);
    if (g_ascii_strcasecmp(command, "RST") == 0)
        self->has_crc = FALSE;
    return ok ? g_string_free(g_steal_pointer(&text), FALSE) : NULL;
}

static void
tm_metratec_finalize(GObject *object)
{
    g_byte_array_unref(TM_METRATEC(object)->input);
    G_OBJECT_CLASS(tm_metratec_parent_class)->finalize(object);
}

static void
tm_metratec_class_init(TmMetratecClass *klass)
{
    TmReaderClass *reader_class = TM_READER_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_metratec_finalize;
    reader_class->connect = tm_metratec_connect;
    reader_class->disconnect = tm_metratec_disconnect;
    reader_class->identify = metratec_identify;
    reader_class->console = tm_metratec_console;
    metratec_class_add_pins(reader_class);
}

static void
tm_metratec_init(TmMetratec *self)
{
    self->input = g_byte_array_new();
}
