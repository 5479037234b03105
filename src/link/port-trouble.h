/* Why a serial port does not open, and what to do about it. */
#pragma once

#include <glib.h>

#define TM_STABLE_PORT_NAMES "/dev/serial/by-id"

/* Sets a TM_LINK_ERROR_UNAVAILABLE that explains the errno `cause`. */
void tm_port_explain(const gchar *path, gint cause, GError **error);

/* The name in the directory `names` that leads to the same port, which stays the same when the
 * reader is plugged in again; NULL if there is none. The caller owns the result. */
gchar *tm_port_find_stable_name(const gchar *path, const gchar *names);
