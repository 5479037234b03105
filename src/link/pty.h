/* A pseudo-terminal, as from socat or the emulator. libserialport refuses these. */
#pragma once

#include <glib.h>

/* Whether `path` leads to one. */
gboolean tm_is_pty(const gchar *path);
/* Opens it raw and non-blocking. The caller owns the descriptor; -1 with errno on failure. */
gint tm_pty_open(const gchar *path);
