/* The window's cases share one program, because an X server and GTK are slow to start. */
#pragma once

#include "shelf.h"
#include "store/batch.h"
#include "ui/desk.h"

#define TM_EXAMPLE(name) TM_TEXT(TM_EXAMPLE_PREFIX name ".recipe")
#define TM_SETTINGS(setting) ((gchar *[]){TM_TEXT(setting), NULL})

/* A batch from the running case's database, which the caller owns; NULL if it is not there. */
TmBatch *tm_test_find_batch(const gchar *name);

void tm_test_add_run_cases(void);
void tm_test_add_setup_cases(void);
