#include "base/error.h"

G_DEFINE_QUARK(tm - input - error - quark, tm_input_error)
