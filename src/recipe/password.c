#include "recipe/password.h"

#include <sodium.h>
#include <string.h>

#include "base/bits.h"
#include "base/error.h"
#include "base/file.h"
#include "base/hex.h"
#include "base/text.h"

#define MAX_KEY_FILE_BYTES 4096

static void
start_sodium(void)
{
    if (sodium_init() < 0)
        g_error("libsodium cannot start");
}

guint32
tm_password_random(void)
{
    start_sodium();
    return 1 + randombytes_uniform(G_MAXUINT32);
}

guint32
tm_password_derive(const TmSiteKey *key, const gchar *purpose, const TmTagId *tid)
{
    crypto_auth_hmacsha256_state state;
    guint8 digest[crypto_auth_hmacsha256_BYTES];
    guint32 password = 0;

    start_sodium();
    crypto_auth_hmacsha256_init(&state, key->bytes, sizeof key->bytes);
    crypto_auth_hmacsha256_update(&state, (const guint8 *)purpose, strlen(purpose) + 1);
    crypto_auth_hmacsha256_update(&state, tid->bytes, tid->length);
    crypto_auth_hmacsha256_final(&state, digest);
    for (gsize bit = 0; password == 0 && bit < 8 * sizeof digest; bit += 32)
        password = (guint32)tm_bits_get(digest, bit, 32);
    return password;
}

gchar *
tm_site_key_get_path(void)
{
    const gchar *named = g_getenv("TAGMILL_SITE_KEY");

    return named != NULL ? g_strdup(named)
                         : g_build_filename(g_get_user_config_dir(), "tagmill", "site.key", NULL);
}

gboolean
tm_site_key_load(TmSiteKey *key, GError **error)
{
    g_autofree gchar *path = tm_site_key_get_path();
    g_autoptr(GBytes) content = NULL;
    g_autofree gchar *text = NULL;
    g_autoptr(GByteArray) bytes = NULL;

    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return tm_refuse(error,
                         "derived passwords need the site key %s; copy your plant's key there, or "
                         "make the first one with 'tagmill key create'",
                         path);
    content = tm_file_read(path, MAX_KEY_FILE_BYTES, error);
    if (content == NULL)
        return FALSE;
    text = tm_text_decode(content, NULL, NULL);
    bytes = text != NULL ? tm_hex_parse(text, NULL) : NULL;
    if (bytes == NULL || bytes->len != sizeof key->bytes)
        return tm_refuse(error, "%s: a site key is %d hex digits", path, 2 * TM_SITE_KEY_BYTES);
    memcpy(key->bytes, bytes->data, sizeof key->bytes);
    return TRUE;
}

gboolean
tm_site_key_create(GError **error)
{
    g_autofree gchar *path = tm_site_key_get_path();
    g_autofree gchar *directory = g_path_get_dirname(path);
    g_autoptr(GString) text = g_string_new(NULL);
    TmSiteKey key;

    if (g_file_test(path, G_FILE_TEST_EXISTS))
        return tm_refuse(error, "%s exists, and passwords on tags may depend on it", path);
    start_sodium();
    randombytes_buf(key.bytes, sizeof key.bytes);
    tm_hex_append(text, key.bytes, sizeof key.bytes);
    g_string_append_c(text, '\n');
    g_mkdir_with_parents(directory, 0700);
    return g_file_set_contents_full(path, text->str, (gssize)text->len,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                    0600, error);
}
