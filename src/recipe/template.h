/* Text with {name} and {name:format} in it, as recipes write values. {{ and }} are plain braces.
 *
 *     {serial:08}    zeros on the left, to 8 characters      {lot:<10}  spaces on the right
 *     {serial:08X}   the same, with the number in hex        {lot:>10}  spaces on the left
 *     {date:%y%m%d}  a date given as YYYY-MM-DD, as g_date_time_format() writes it
 *
 * A value is never cut to fit, and never read as a template itself. */
#pragma once

#include <glib.h>

typedef struct TmTemplate TmTemplate;
/* Whatever the caller of tm_template_fill() looks values up in. */
typedef struct TmValues TmValues;

/* Returns the value of `name`, which the template frees, or NULL on failure. */
typedef gchar *(*TmLookup)(const TmValues *values, const gchar *name, GError **error);

TmTemplate *tm_template_parse(const gchar *text, GError **error);
void tm_template_free(TmTemplate *self);

/* Names are in lower case. `self` may be NULL, and then uses none. */
gboolean tm_template_uses(const TmTemplate *self, const gchar *name);
/* Adds those that `names` lacks. The strings stay the template's. */
void tm_template_collect_names(const TmTemplate *self, GPtrArray *names);

/* The caller owns the result. */
gchar *tm_template_fill(const TmTemplate *self, TmLookup lookup, const TmValues *values,
                        GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmTemplate, tm_template_free)
