#include "support/script.h"

#include <sys/socket.h>
#include <unistd.h>

#include "base/bytes.h"
#include "support/support.h"

struct _TmTestScript {
    TmLink parent;
    GQueue steps; /* of GByteArray: a command, its reply, a command, ... */
    GByteArray *sent;
    gint ends[2];
    gboolean is_finished;
};

G_DEFINE_FINAL_TYPE(TmTestScript, tm_test_script, TM_TYPE_LINK)

static gchar *
show(const GByteArray *bytes)
{
    g_autofree gchar *hex = tm_hex_encode(bytes->data, bytes->len);
    g_autofree gchar *text =
        g_strndup(bytes->len > 0 ? (const gchar *)bytes->data : "", bytes->len);
    g_autofree gchar *escaped = g_strescape(text, NULL);

    return g_strdup_printf("%s \"%s\"", hex, escaped);
}

static void
play(TmTestScript *self)
{
    while (self->ends[1] >= 0) {
        const GByteArray *command = g_queue_peek_head(&self->steps);
        const guint common = command != NULL ? MIN(command->len, self->sent->len) : 0;
        g_autoptr(GByteArray) reply = NULL;

        if (command == NULL && self->sent->len > 0)
            g_error("the driver sent %s after the script's end", show(self->sent));
        if (common > 0 && memcmp(command->data, self->sent->data, common) != 0)
            g_error("the driver sent %s, not %s", show(self->sent), show(command));
        if (command == NULL || common < command->len)
            return;
        if (common > 0)
            g_byte_array_remove_range(self->sent, 0, common);
        g_byte_array_unref(g_queue_pop_head(&self->steps));
        reply = g_queue_pop_head(&self->steps);
        if (reply->len > 0)
            g_assert_cmpint(write(self->ends[1], reply->data, reply->len), ==, reply->len);
    }
}

static gint
tm_test_script_open(TmLink *link, GCancellable *cancellable, GError **error)
{
    TmTestScript *self = TM_TEST_SCRIPT(link);

    g_assert_cmpint(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, self->ends), ==, 0);
    play(self);
    return self->ends[0];
}

static void
tm_test_script_close(TmLink *link)
{
    TmTestScript *self = TM_TEST_SCRIPT(link);

    close(self->ends[0]);
    close(self->ends[1]);
    self->ends[1] = -1;
}

static gssize
tm_test_script_write(TmLink *link, gint fd, const guint8 *data, gsize length)
{
    TmTestScript *self = TM_TEST_SCRIPT(link);

    if (!self->is_finished) {
        tm_put_bytes(self->sent, data, length);
        play(self);
    }
    return (gssize)length;
}

static void
tm_test_script_finalize(GObject *object)
{
    TmTestScript *self = TM_TEST_SCRIPT(object);

    g_queue_clear_full(&self->steps, (GDestroyNotify)g_byte_array_unref);
    g_byte_array_unref(self->sent);
    G_OBJECT_CLASS(tm_test_script_parent_class)->finalize(object);
}

static void
tm_test_script_class_init(TmTestScriptClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_test_script_finalize;
    TM_LINK_CLASS(klass)->open = tm_test_script_open;
    TM_LINK_CLASS(klass)->close = tm_test_script_close;
    TM_LINK_CLASS(klass)->write = tm_test_script_write;
}

static void
tm_test_script_init(TmTestScript *self)
{
    self->sent = g_byte_array_new();
    self->ends[1] = -1;
}

TmTestScript *
tm_test_script_new(void)
{
    return g_object_new(tm_test_script_get_type(), NULL);
}

static void
add_step(TmTestScript *self, GByteArray *command, GByteArray *reply)
{
    g_assert_false(self->is_finished);
    g_queue_push_tail(&self->steps, command);
    g_queue_push_tail(&self->steps, reply);
    play(self);
}

void
tm_test_script_add_hex(TmTestScript *self, const gchar *command, const gchar *reply)
{
    add_step(self, tm_test_hex(command), tm_test_hex(reply));
}

static GByteArray *
bytes_of(const gchar *text)
{
    GByteArray *bytes = g_byte_array_new();

    tm_put_text(bytes, text);
    return bytes;
}

void
tm_test_script_add_text(TmTestScript *self, const gchar *command, const gchar *reply)
{
    add_step(self, bytes_of(command), bytes_of(reply));
}

void
tm_test_script_finish(TmTestScript *self)
{
    if (!g_queue_is_empty(&self->steps))
        g_error("the driver never sent %s", show(g_queue_peek_head(&self->steps)));
    self->is_finished = TRUE;
}

TmReader *
tm_test_script_new_reader(TmTestScript *self, const gchar *family, const gchar *options)
{
    g_autofree gchar *text = g_strconcat("timeout=10", *options != '\0' ? "&" : "", options, NULL);
    g_auto(GStrv) items = g_strsplit(text, "&", -1);
    g_autoptr(GError) error = NULL;
    TmReader *reader = tm_reader_new(tm_family_find(family, NULL), TM_LINK(self),
                                     (const gchar *const *)items, &error);

    g_assert_no_error(error);
    return reader;
}
