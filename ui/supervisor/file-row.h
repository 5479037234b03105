/* A row that chooses a list's file. */
#pragma once

#include <adwaita.h>

#define TM_TYPE_FILE_ROW (tm_file_row_get_type())
G_DECLARE_FINAL_TYPE(TmFileRow, tm_file_row, TM, FILE_ROW, AdwActionRow)

/* NULL while there is none. It belongs to the row. */
const gchar *tm_file_row_get_path(TmFileRow *self);
