/* Chooses a list's file, and then the sheet of a workbook or the encoding of any other file. The
 * signal "changed" tells of another choice. */
#pragma once

#include "common/station.h"

/* It owns its members. */
typedef struct {
    gchar *path;     /* NULL while there is none */
    gchar *encoding; /* these two are NULL where that is left to the station */
    gchar *sheet;
} TmListChoice;

void tm_list_choice_clear(TmListChoice *choice);

#define TM_TYPE_LIST_CHOOSER (tm_list_chooser_get_type())
G_DECLARE_FINAL_TYPE(TmListChooser, tm_list_chooser, TM, LIST_CHOOSER, AdwBin)

/* Before a file is chosen. */
void tm_list_chooser_set_up(TmListChooser *self, TmStation *station, const gchar *title);
/* `path` may be NULL. */
void tm_list_chooser_set_path(TmListChooser *self, const gchar *path);
TmListChoice tm_list_chooser_read(TmListChooser *self);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmListChoice, tm_list_choice_clear)
