#include "report/section.h"

#include <math.h>

#include "base/clock.h"

static void
free_section(TmSection *section)
{
    g_ptr_array_unref(section->rows);
    g_free(section);
}

TmSection *
tm_section_add(GPtrArray *sections, TmSectionKind kind, const gchar *title, const TmColumn *columns)
{
    TmSection *section = g_new0(TmSection, 1);

    *section = (TmSection){kind, title, NULL, columns,
                           g_ptr_array_new_with_free_func((GDestroyNotify)g_strfreev)};
    g_ptr_array_add(sections, section);
    return section;
}

TmSection *
tm_section_add_facts(GPtrArray *sections, const gchar *title)
{
    static const TmColumn columns[] = {
        {"Name", TM_COLUMN_TEXT, 22}, {"Value", TM_COLUMN_TEXT, 78}, {NULL}};

    return tm_section_add(sections, TM_SECTION_FACTS, title, columns);
}

void
tm_section_put(TmSection *section, const gchar *text)
{
    const guint width = tm_columns_count(section->columns);
    GPtrArray *rows = section->rows;
    GStrv row = rows->len > 0 ? g_ptr_array_index(rows, rows->len - 1) : NULL;

    if (row == NULL || g_strv_length(row) == width) {
        row = g_new0(gchar *, width + 1);
        g_ptr_array_add(rows, row);
    }
    row[g_strv_length(row)] = g_strdup(text != NULL ? text : "");
}

void
tm_section_put_owned(TmSection *section, gchar *text)
{
    tm_section_put(section, text);
    g_free(text);
}

void
tm_section_put_count(TmSection *section, guint64 count)
{
    tm_section_put_owned(section, g_strdup_printf("%" G_GUINT64_FORMAT, count));
}

void
tm_section_put_fact(TmSection *section, const gchar *name, const gchar *value)
{
    if (value == NULL || *value == '\0')
        return;
    tm_section_put(section, name);
    tm_section_put(section, value);
}

void
tm_section_put_time(TmSection *section, const gchar *name, gint64 time_us)
{
    g_autofree gchar *text = time_us != 0 ? tm_time_describe(time_us) : NULL;

    tm_section_put_fact(section, name, text);
}

gchar *
tm_format_yield(const TmTotals *totals)
{
    const gdouble yield = tm_totals_get_yield(totals);

    return yield >= 0 ? g_strdup_printf("%.1f %%", floor(10 * yield) / 10) : g_strdup("–");
}

GPtrArray *
tm_report_get_sections(const TmReport *report)
{
    GPtrArray *sections = g_ptr_array_new_with_free_func((GDestroyNotify)free_section);

    if (report->audit != NULL)
        tm_sections_add_audit(sections, report->audit);
    else
        tm_sections_add_production(sections, report);
    for (guint i = sections->len; i > 0; i--) {
        const TmSection *section = g_ptr_array_index(sections, i - 1);

        if (section->rows->len == 0)
            g_ptr_array_remove_index(sections, i - 1);
    }
    return sections;
}
