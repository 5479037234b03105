/* An engineer's hands on the recipes page. Keys are "GROUP.KEY". The caller owns every result. */
#pragma once

#include "ui/desk.h"

/* Empties the library, which all cases share, and forgets unsaved edits. */
void tm_engineer_clear_library(void);
gchar *tm_engineer_path(const gchar *file_name);
void tm_engineer_write(const gchar *file_name, const gchar *text);

/* Shows the page in the open window, and waits until it has read the library. */
void tm_engineer_arrive(void);
/* Opens the recipe of that name in "recipes" or in "examples", and waits for its first check. */
void tm_engineer_open(const gchar *list, const gchar *name);
void tm_engineer_view(const gchar *name);
void tm_engineer_type(const gchar *key, const gchar *text);
/* Picks the item whose title starts like that. */
void tm_engineer_pick(const gchar *path, const gchar *title);
void tm_engineer_tick_chip(const gchar *id, gboolean is_ticked);
/* The text of the view "source" or "revisions". */
gchar *tm_engineer_read(const gchar *view);

#define tm_engineer_wait_for(path, part) tm_desk_wait(tm_desk_shows(path, part))

void tm_test_add_editor_cases(void);
void tm_test_add_library_cases(void);
