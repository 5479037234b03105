/* GS1 barcodes as a scanner types them. */
#pragma once

#include <glib.h>

/* Reads an element string, with brackets or with the separator GS, a Digital Link, or a bare GTIN;
 * each may have a symbology identifier such as ]d2 in front. Returns application identifier ->
 * value, which the caller owns, with a GTIN padded to 14 digits; or NULL if it is none of these.
 * Without brackets, it stops at the first identifier whose length it does not know. */
GHashTable *tm_barcode_read(const gchar *scan);
