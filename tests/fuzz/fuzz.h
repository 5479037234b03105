/* The fuzz targets, which libFuzzer and the replay test both run, and what they share.
 *
 * A target takes any bytes, and dies if Tagmill breaks a promise over them. An input is a series of
 * parts, each ended by a line feed and a tilde, so that a mutation in one leaves the others whole.
 * The caller owns every result unless a function says otherwise. */
#pragma once

#include "base/bytes.h"
#include "chip/catalogue.h"

#define TM_FUZZ_SEPARATOR "\n~"

typedef struct {
    const gchar *name;
    const gchar *seeds; /* its folder in seeds/ */
    void (*run)(TmCursor input);
    guint n_mutations; /* that the replay test tries */
} TmFuzzTarget;

/* Ends with an entry that has no name. */
extern const TmFuzzTarget tm_fuzz_targets[];

void tm_fuzz_nur_replies(TmCursor input);
void tm_fuzz_metratec_uhf_replies(TmCursor input);
void tm_fuzz_metratec_hf_replies(TmCursor input);
void tm_fuzz_dotr900_replies(TmCursor input);
void tm_fuzz_nur_commands(TmCursor input);
void tm_fuzz_text_commands(TmCursor input);
void tm_fuzz_recipe(TmCursor input);
void tm_fuzz_list(TmCursor input);
void tm_fuzz_epc(TmCursor input);
void tm_fuzz_station(TmCursor input);

/* The next part, empty after the last. */
TmCursor tm_fuzz_take_part(TmCursor *input);
/* The same as text, cut at a NUL. It may be invalid UTF-8. */
gchar *tm_fuzz_take_text(TmCursor *input);
/* A number below `count` from one byte. It counts from '0', so that seeds can be plain text, and is
 * 0 past the end. */
guint tm_fuzz_pick(TmCursor *input, guint count);

/* The built-in chips, which are never freed. */
TmCatalogue *tm_fuzz_get_catalogue(void);

/* That `text` is UTF-8. */
void tm_fuzz_check_text(const gchar *text);
/* That there is an error exactly if not `ok`, and that it can be shown. Clears it, and returns
 * `ok`. */
gboolean tm_fuzz_check(gboolean ok, GError **error);
