#pragma once

/* Gives the program a scratch home, which is removed at its end. tm_test_init() calls this. */
void tm_test_make_home(void);
