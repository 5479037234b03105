/* The DOTR-900's two sides, each against literal bytes. */
#pragma once

#include "reader/conformance.h"

void add_dotr900_driver_tests(void);
void add_dotr900_emulator_tests(void);
