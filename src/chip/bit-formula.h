/* A value that a chip's maker derives from the TID, written as data in the catalogue.
 *
 * A formula is a list of terms, joined left to right: "55-5F" or "34" are TID bits by their hex
 * address, "b101" and "x3008" are literal bits, and "z14" is that many zeros. */
#pragma once

#include <glib.h>

#include "chip/tag-id.h"

#define TM_BIT_FORMULA_MAX_BITS 128

typedef struct {
    guint8 sources[TM_BIT_FORMULA_MAX_BITS]; /* a TID bit address, or a mark for a literal */
    guint length;                            /* in bits; 0 for "no formula" */
} TmBitFormula;

gboolean tm_bit_formula_parse(const gchar *text, TmBitFormula *formula, GError **error);
/* Sets the leading formula->length bits of `result`. */
void tm_bit_formula_apply(const TmBitFormula *formula, const TmTagId *tid, guint8 *result);
/* The same as a number, for a formula of at most 64 bits. */
guint64 tm_bit_formula_evaluate(const TmBitFormula *formula, const TmTagId *tid);
