/* The error domain for input that is refused, and shorthands for failing with a GError.
 *
 * A message is one sentence that names the cause and, where there is one, the fix. It starts in
 * lower case and has no full stop, so that callers can put the place in front of it.
 *
 * The shorthands translate their format. Only the window sets a language; the command line stays in
 * English. */
#pragma once

#include <glib.h>

#define TM_INPUT_ERROR (tm_input_error_quark())

typedef enum {
    TM_INPUT_ERROR_INVALID,
    TM_INPUT_ERROR_TOO_LARGE, /* past a stated limit */
    TM_INPUT_ERROR_MISSING,   /* sound so far, but something is still to be given */
} TmInputError;

GQuark tm_input_error_quark(void);

/* g_set_error() as an expression that is FALSE: `return tm_fail(error, DOMAIN, CODE, "...");` */
#define tm_fail(error, domain, code, format, ...)                                                  \
    (g_set_error(error, domain, code, g_dgettext(GETTEXT_PACKAGE, format), ##__VA_ARGS__), FALSE)

/* tm_fail() with TM_INPUT_ERROR_INVALID. */
#define tm_refuse(error, ...) tm_fail(error, TM_INPUT_ERROR, TM_INPUT_ERROR_INVALID, __VA_ARGS__)

/* tm_refuse() as a statement, for functions that go on to return NULL. */
#define tm_set_refusal(error, ...) ((void)tm_refuse(error, __VA_ARGS__))

/* g_prefix_error() as an expression that is FALSE. */
#define tm_fail_within(error, format, ...)                                                         \
    (g_prefix_error(error, g_dgettext(GETTEXT_PACKAGE, format), ##__VA_ARGS__), FALSE)

/* Moves *cause into *error, and is FALSE. */
#define tm_fail_with(error, cause) (g_propagate_error(error, g_steal_pointer(cause)), FALSE)

/* Makes the message of *error valid UTF-8, where it may quote raw or cut input, and is FALSE. */
gboolean tm_fail_readably(GError **error);
