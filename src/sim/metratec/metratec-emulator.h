/* The emulators of metraTec's ASCII readers: UHF, and ISO 15693. */
#pragma once

#include "sim/emulator.h"

GType tm_metratec_uhf_emulator_get_type(void);
GType tm_metratec_hf_emulator_get_type(void);
