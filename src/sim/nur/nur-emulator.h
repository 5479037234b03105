/* An emulated Nordic ID NUR module. */
#pragma once

#include "sim/emulator.h"

G_DECLARE_FINAL_TYPE(TmNurEmulator, tm_nur_emulator, TM, NUR_EMULATOR, TmEmulator)
