/* Changes a key file one line at a time, and leaves every other byte as it is: comments, order and
 * spacing. The text need not load; a line that makes no sense is kept and passed over.
 *
 * An editor owns the strings that it returns, until its next change. */
#pragma once

#include "base/keyfile.h"

typedef struct TmKeyfileEditor TmKeyfileEditor;

/* Typed or pasted text as it would come back from a file. The caller owns the result. */
gchar *tm_keyfile_normalise(const gchar *text);

/* `text` is UTF-8 with line feeds. */
TmKeyfileEditor *tm_keyfile_editor_new(const gchar *text);
void tm_keyfile_editor_free(TmKeyfileEditor *self);
/* The caller owns the result. */
gchar *tm_keyfile_editor_to_text(const TmKeyfileEditor *self);

guint tm_keyfile_editor_get_n_lines(const TmKeyfileEditor *self);
/* Lines count from 1. NULL if that line is no group and no key. */
const TmKeyfileEntry *tm_keyfile_editor_get_line(const TmKeyfileEditor *self, guint line);
/* As tm_keyfile_find(); of a repeated key, the first. */
const TmKeyfileEntry *tm_keyfile_editor_find(const TmKeyfileEditor *self, const gchar *group,
                                             const gchar *key);
/* NULL if the key is absent. */
const gchar *tm_keyfile_editor_get(const TmKeyfileEditor *self, const gchar *group,
                                   const gchar *key);

/* Any text stays one value of that key. A new key goes after its group's last, and a new group at
 * the end. NULL removes the key, and the group's line with its last key. */
void tm_keyfile_editor_set(TmKeyfileEditor *self, const gchar *group, const gchar *key,
                           const gchar *value);
/* Removes its line and its keys. Comments stay. */
void tm_keyfile_editor_remove_group(TmKeyfileEditor *self, const gchar *group);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmKeyfileEditor, tm_keyfile_editor_free)
