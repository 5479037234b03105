/* An emulated D.O.Tel DOTR-900 handheld reader, held over the line by an operator. */
#pragma once

#include <glib-object.h>

GType tm_dotr900_emulator_get_type(void);
