/* A serial port that is found again when it returns under another name. */
#pragma once

#include "link/link.h"

/* As tm_link_new_for_port(). Once the port has been opened, the link goes by the symbolic link to
 * it in the directory `names`, if there is one. `names` is copied, and may be NULL. */
TmLink *tm_serial_link_new(const gchar *path, guint baud, const gchar *names);
