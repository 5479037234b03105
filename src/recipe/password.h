/* Making passwords, and the site key that derived ones come from. No password made here is zero. */
#pragma once

#include "chip/tag-id.h"

#define TM_SITE_KEY_BYTES 32

typedef struct {
    guint8 bytes[TM_SITE_KEY_BYTES];
} TmSiteKey;

guint32 tm_password_random(void);
/* The first non-zero 32 bits, high byte first, of HMAC-SHA-256 over `purpose`, a zero byte and the
 * TID. `purpose` is "access" or "kill". */
guint32 tm_password_derive(const TmSiteKey *key, const gchar *purpose, const TmTagId *tid);

/* The file that TAGMILL_SITE_KEY names, else tagmill/site.key in the user's configuration
 * directory. It holds 64 hex digits. The caller owns the result. */
gchar *tm_site_key_get_path(void);
gboolean tm_site_key_load(TmSiteKey *key, GError **error);
/* Makes a random key that only its owner can read. Never replaces one. */
gboolean tm_site_key_create(GError **error);
