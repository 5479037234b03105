/* The operator's cases share one program, because an X server and GTK are slow to start. */
#pragma once

#include "ui/desk.h"

void tm_test_add_run_cases(void);
void tm_test_add_setup_cases(void);
