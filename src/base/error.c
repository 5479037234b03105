#include "base/error.h"

G_DEFINE_QUARK(TmInputError, tm_input_error)
