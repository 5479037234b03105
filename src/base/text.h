/* Text files as people save them, turned into clean UTF-8: no byte-order mark, every line end a
 * line feed, accents composed with their letters, and a space for each NUL of padding.
 *
 * The input is UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a legacy code page.
 * `encoding` is an iconv name, or NULL to detect it; a byte-order mark overrules it. */
#pragma once

#include <glib.h>

/* The whole text, which the caller owns. */
gchar *tm_text_decode(GBytes *content, const gchar *encoding, GError **error);

/* Decodes a large text piece by piece. The reader keeps a reference to `content`. */
typedef struct TmTextReader TmTextReader;

TmTextReader *tm_text_reader_new(GBytes *content, const gchar *encoding, GError **error);
void tm_text_reader_free(TmTextReader *reader);
/* The code page, if it had to be inferred from the spelling; else NULL. A static string. */
const gchar *tm_text_reader_get_guess(const TmTextReader *reader);
gboolean tm_text_reader_is_done(const TmTextReader *reader);
/* Replaces `piece` with the next whole lines, some tens of kilobytes of them. */
gboolean tm_text_reader_read(TmTextReader *reader, GString *piece, GError **error);

/* Joins accents that are stored apart from their letters, as macOS does, in valid UTF-8. */
void tm_text_compose(GString *text);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTextReader, tm_text_reader_free)
