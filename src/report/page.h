/* Lays text and tables out on A4 pages, from top to bottom. Text is never taken as markup. Lengths
 * are in points. The pages borrow their Cairo context and their texts. */
#pragma once

#include <pango/pangocairo.h>

#include "report/column.h"

#define TM_PAGE_WIDTH 595.28
#define TM_PAGE_HEIGHT 841.89
#define TM_PAGE_MARGIN 48.0
#define TM_BODY_WIDTH (TM_PAGE_WIDTH - 2 * TM_PAGE_MARGIN)

typedef enum {
    TM_INK_TEXT = 0x1B2430,
    TM_INK_MUTED = 0x5B6675,
    TM_INK_ACCENT = 0x1F4E79,
    TM_INK_BAR = 0x9DBBD9,
    TM_INK_RULE = 0xD5DBE3,
    TM_INK_SHADE = 0xF1F4F8,
    TM_INK_ALERT = 0xB3261E,
    TM_INK_ALERT_SHADE = 0xFCEDEB,
} TmInk;

typedef struct {
    gdouble size;
    TmInk ink;
    gboolean is_bold;
    PangoAlignment alignment;
    gboolean is_one_line; /* cut short with an ellipsis if need be */
} TmTextStyle;

typedef struct {
    cairo_t *cr;
    PangoLayout *layout;
    const gchar *footer;
    const gchar *banner;    /* at the top of every page; may be NULL */
    guint n_pages;          /* as the footer gives it */
    guint page;             /* from 1 */
    gdouble y;              /* where the next thing goes */
    const TmColumn *header; /* of the open table, to repeat on the next page; may be NULL */
} TmPages;

/* The caller has set `cr`, `footer`, `banner` and `n_pages`. */
void tm_pages_begin(TmPages *pages, PangoFontMap *fonts);
void tm_pages_clear(TmPages *pages);
/* Goes on to a new page unless that much fits on this one. */
void tm_pages_reserve(TmPages *pages, gdouble height);

/* These draw at the given place, and leave `y` alone. */
void tm_pages_set_ink(const TmPages *pages, TmInk ink);
void tm_pages_fill(const TmPages *pages, TmInk ink, cairo_rectangle_t box);
void tm_pages_draw_text(const TmPages *pages, TmTextStyle style, const gchar *text, gdouble x,
                        gdouble y, gdouble width);

/* These draw at `y`, move it on, and go on to further pages. */
void tm_pages_add_text(TmPages *pages, TmTextStyle style, const gchar *text);
/* `note` may be NULL. A heading keeps `height` of what follows on its page. */
void tm_pages_add_heading(TmPages *pages, TmInk ink, const gchar *title, const gchar *note,
                          gdouble height);
void tm_pages_add_header(TmPages *pages, const TmColumn *columns);
/* In a table with no header, the first cell is a label. */
void tm_pages_add_row(TmPages *pages, const TmColumn *columns, const gchar *const *cells);

/* "1 234 567", with spaces that do not break. The caller owns the result. */
gchar *tm_group_digits(const gchar *number);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmPages, tm_pages_clear)
