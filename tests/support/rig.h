/* Emulators for tests, alone or behind their real driver. The caller owns every result unless a
 * function says otherwise. */
#pragma once

#include "station/endpoint.h"

/* An endpoint for `address` (sim:...) with `options` (a=1&b=2, or "") added to it. It runs with
 * timing=none and seed=1 unless told otherwise. The second function also connects it. */
TmEndpoint *tm_test_endpoint_new(const gchar *address, const gchar *options);
TmEndpoint *tm_test_connect(const gchar *address, const gchar *options);

/* The emulator's dump at this moment, and a tag in it, which belongs to the dump. */
JsonNode *tm_test_dump(TmEndpoint *endpoint);
JsonObject *tm_test_json_tag(JsonNode *root, guint index);
guint tm_test_json_count_tags(JsonNode *root);
/* A text member, NULL if it is null or absent; and the state of one area in "locks". */
const gchar *tm_test_json_text(JsonObject *object, const gchar *member);
const gchar *tm_test_json_lock(JsonObject *tag, const gchar *area);
/* The ID of a tag on the emulator's roll. */
TmTagId tm_test_tag_id(TmEndpoint *endpoint, guint index);

/* An emulator with no thread and no driver, with a host connected; options as above. */
TmEmulator *tm_test_emulator_new(const gchar *family, const gchar *options);
/* Feeds it bytes, and returns all that it then has to say. */
GByteArray *tm_test_talk(TmEmulator *emulator, const guint8 *data, gsize length);
gchar *tm_test_talk_hex(TmEmulator *emulator, const gchar *hex);
gchar *tm_test_talk_text(TmEmulator *emulator, const gchar *text);
