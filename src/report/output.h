/* A file that takes its name only once it is complete and on disk. It owns its members, and removes
 * what it has written unless it was finished. */
#pragma once

#include <stdio.h>
#include <sys/types.h>

#include "store/store.h"

typedef struct {
    FILE *stream;
    gchar *path; /* NULL for standard output */
    gchar *temporary;
    const TmStore *store; /* borrowed; once its work is cancelled, the file cannot be finished */
} TmOutputFile;

/* Refuses a path that is one of the store's own files, or is there and is no plain file. */
gboolean tm_output_file_open(TmOutputFile *output, const TmStore *store, const gchar *path,
                             mode_t mode, GError **error);
gboolean tm_output_file_finish(TmOutputFile *output, GError **error);
void tm_output_file_clear(TmOutputFile *output);

/* Fails with "cannot write WHAT" and what errno says. */
gboolean tm_fail_to_write(const gchar *what, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmOutputFile, tm_output_file_clear)
