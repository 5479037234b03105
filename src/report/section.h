/* The short tables that sum a report up, in words for people. The summary sheet and the PDF show
 * the same ones. A section owns its rows; its other members are static. */
#pragma once

#include "report/column.h"
#include "report/content.h"

typedef enum {
    TM_SECTION_TABLE,
    TM_SECTION_FACTS,   /* a name and a value to a row, with no header */
    TM_SECTION_WARNING, /* a table that must not be overlooked */
} TmSectionKind;

typedef struct {
    TmSectionKind kind;
    const gchar *title;
    const gchar *note; /* may be NULL */
    const TmColumn *columns;
    GPtrArray *rows; /* of GStrv */
} TmSection;

/* Of TmSection, none of them empty. The caller owns the result. */
GPtrArray *tm_report_get_sections(const TmReport *report);

/* "97.5 %", rounded down so that only a flawless batch has 100; or a dash. The caller owns it. */
gchar *tm_format_yield(const TmTotals *totals);

/* For the files that make sections. A cell is added after the last, and starts a row if need be. */

TmSection *tm_section_add(GPtrArray *sections, TmSectionKind kind, const gchar *title,
                          const TmColumn *columns);
TmSection *tm_section_add_facts(GPtrArray *sections, const gchar *title);
void tm_section_put(TmSection *section, const gchar *text);
/* Frees `text`. */
void tm_section_put_owned(TmSection *section, gchar *text);
void tm_section_put_count(TmSection *section, guint64 count);
/* These leave the row out if there is no value. */
void tm_section_put_fact(TmSection *section, const gchar *name, const gchar *value);
void tm_section_put_time(TmSection *section, const gchar *name, gint64 time_us);

void tm_sections_add_production(GPtrArray *sections, const TmReport *report);
void tm_sections_add_audit(GPtrArray *sections, const TmRollAudit *audit);
