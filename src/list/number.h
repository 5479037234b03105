/* A workbook's numeric cells as text: exact digits, padded codes, dates and times. */
#pragma once

#include "list/cell.h"

typedef enum {
    TM_NUMBER_PLAIN,
    TM_NUMBER_PADDED,
    TM_NUMBER_SCIENTIFIC,
    TM_NUMBER_DATE,
    TM_NUMBER_DATE_TIME,
    TM_NUMBER_TIME,
} TmNumberKind;

/* Stands for a digit in a mask, whose fixed text may hold zeros. */
#define TM_NUMBER_DIGIT '\1'

typedef struct {
    TmNumberKind kind;
    gchar mask[48]; /* of a padded number: its fixed text, and TM_NUMBER_DIGIT for each digit */
} TmNumberFormat;

/* From a format code such as "00000" or "dd/mm/yyyy". */
TmNumberFormat tm_number_format_parse(const gchar *code);
/* From the number of a format that workbooks do not spell out. */
TmNumberFormat tm_number_format_builtin(guint id);

/* Turns `text`, a number as the XML holds it, into the cell's text. */
TmDamage tm_number_render(GString *text, const TmNumberFormat *format, gboolean from_1904);
