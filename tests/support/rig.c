#include "support/rig.h"

#include "support/support.h"

#define DEFAULT_OPTIONS "timing=none&seed=1&tags=20"

TmEndpoint *
tm_test_endpoint_new(const gchar *address, const gchar *options)
{
    g_auto(GStrv) halves = g_strsplit(address, "?", 2);
    g_autofree gchar *text = g_strdup_printf("%s?" DEFAULT_OPTIONS "&%s&%s", halves[0],
                                             halves[1] != NULL ? halves[1] : "", options);
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_autoptr(GError) error = NULL;
    TmEndpoint *endpoint = tm_endpoint_new(text, catalogue, NULL, &error);

    g_assert_no_error(error);
    return endpoint;
}

TmEndpoint *
tm_test_connect(const gchar *address, const gchar *options)
{
    TmEndpoint *endpoint = tm_test_endpoint_new(address, options);
    g_autoptr(GError) error = NULL;

    tm_reader_connect(endpoint->reader, NULL, &error);
    g_assert_no_error(error);
    return endpoint;
}

JsonNode *
tm_test_dump(TmEndpoint *endpoint)
{
    JsonNode *dump = tm_emulator_dump(tm_sim_server_lock(endpoint->server));

    tm_sim_server_unlock(endpoint->server);
    return dump;
}

static JsonArray *
get_tags(JsonNode *root)
{
    return json_object_get_array_member(json_node_get_object(root), "tags");
}

JsonObject *
tm_test_json_tag(JsonNode *root, guint index)
{
    return json_array_get_object_element(get_tags(root), index);
}

guint
tm_test_json_count_tags(JsonNode *root)
{
    return json_array_get_length(get_tags(root));
}

const gchar *
tm_test_json_text(JsonObject *object, const gchar *member)
{
    JsonNode *node = json_object_get_member(object, member);

    return node != NULL && !JSON_NODE_HOLDS_NULL(node) ? json_node_get_string(node) : NULL;
}

const gchar *
tm_test_json_lock(JsonObject *tag, const gchar *area)
{
    return tm_test_json_text(json_object_get_object_member(tag, "locks"), area);
}

TmTagId
tm_test_tag_id(TmEndpoint *endpoint, guint index)
{
    TmSimLine *line = tm_emulator_get_line(tm_sim_server_lock(endpoint->server));
    const TmTagId id = tm_sim_line_get_tag(line, index)->id;

    tm_sim_server_unlock(endpoint->server);
    return id;
}

TmEmulator *
tm_test_emulator_new(const gchar *family, const gchar *options)
{
    g_autofree gchar *text = g_strconcat(DEFAULT_OPTIONS "&", options, NULL);
    g_auto(GStrv) items = g_strsplit(text, "&", -1);
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_new();
    g_auto(TmSimOptions) parsed = {0};
    g_autoptr(GError) error = NULL;
    TmEmulator *emulator = NULL;

    tm_sim_options_init(&parsed);
    for (gsize i = 0; items[i] != NULL && *items[i] != '\0'; i++) {
        g_auto(GStrv) pair = g_strsplit(items[i], "=", 2);

        tm_sim_options_set(&parsed, pair[0], pair[1], &error);
        g_assert_no_error(error);
    }
    emulator = tm_emulator_new(family, catalogue, &parsed, &error);
    g_assert_no_error(error);
    tm_emulator_set_host(emulator, TRUE);
    return emulator;
}

GByteArray *
tm_test_talk(TmEmulator *emulator, const guint8 *data, gsize length)
{
    GByteArray *output = g_byte_array_new();

    tm_emulator_feed(emulator, data, length);
    tm_emulator_poll(emulator, output);
    return output;
}

gchar *
tm_test_talk_hex(TmEmulator *emulator, const gchar *hex)
{
    g_autoptr(GByteArray) input = tm_test_hex(hex);
    g_autoptr(GByteArray) output = tm_test_talk(emulator, input->data, input->len);

    return tm_hex_encode(output->data, output->len);
}

gchar *
tm_test_talk_text(TmEmulator *emulator, const gchar *text)
{
    GByteArray *output = tm_test_talk(emulator, (const guint8 *)text, strlen(text));

    return (gchar *)g_byte_array_free(g_byte_array_append(output, (const guint8 *)"", 1), FALSE);
}
