/* The driver for D.O.Tel's DOTR-900 handheld reader. */
#pragma once

#include <glib-object.h>

GType tm_dotr900_get_type(void);
