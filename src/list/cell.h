/* The text of one cell: tidying it, and seeing through what a spreadsheet has done to it. */
#pragma once

#include <glib.h>

/* All that a spreadsheet keeps of a number; it silently makes the rest zeros. */
#define TM_EXACT_DIGITS 15

/* Damage that a workbook knows of, and that the text alone does not show. */
typedef enum {
    TM_DAMAGE_NONE,
    TM_DAMAGE_ERROR,
    TM_DAMAGE_ROUNDED,
    TM_DAMAGE_NO_RESULT,
    TM_DAMAGE_DATE,
} TmDamage;

typedef struct {
    const gchar *text; /* borrowed */
    TmDamage damage;
} TmCell;

/* Trims valid UTF-8, makes no-break spaces plain, and takes off the guards ="0001" and '0001. */
void tm_cell_tidy(GString *text);

/* Fails, with the cause and the fix, if a spreadsheet has damaged the cell. */
gboolean tm_cell_check(TmCell cell, GError **error);

/* A whole number as plain digits, which the caller owns. `comma_groups` says that the file cannot
 * have a decimal comma, so that 1,000 is a thousand. */
gchar *tm_cell_dup_digits(TmCell cell, gboolean comma_groups, GError **error);
