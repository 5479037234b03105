#include "report/page.h"

#include <string.h>

#define FONT_FAMILY "Noto Sans,sans-serif"
#define BODY_END (TM_PAGE_HEIGHT - 58)
#define FOOTER_Y (TM_PAGE_HEIGHT - 44)
#define RULE_WIDTH 0.5
#define CELL_SIZE 8.5
#define CELL_PAD_X 4.0
#define CELL_PAD_Y 2.0
#define HEADING_GAP 13.0
#define HEADING_HEIGHT 19.0
/* A cell is cut short at this, so that every row fits on a page. */
#define MAX_CELL_HEIGHT 560
#define NO_BREAK_SPACE "\xC2\xA0"

void
tm_pages_set_ink(const TmPages *pages, TmInk ink)
{
    cairo_set_source_rgb(pages->cr, (ink >> 16U) / 255.0, (ink >> 8U & 0xFFU) / 255.0,
                         (ink & 0xFFU) / 255.0);
}

void
tm_pages_fill(const TmPages *pages, TmInk ink, cairo_rectangle_t box)
{
    tm_pages_set_ink(pages, ink);
    cairo_rectangle(pages->cr, box.x, box.y, box.width, box.height);
    cairo_fill(pages->cr);
}

/* Line breaks stay within one paragraph, which is what a height limit applies to. */
static gchar *
clean_text(const gchar *text, gboolean is_one_line)
{
    g_autofree gchar *valid = g_utf8_make_valid(text != NULL ? text : "", -1);
    GString *clean = g_string_sized_new(strlen(valid));

    for (const gchar *at = valid; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        const gboolean breaks = character == '\n' || character == 0x2028 || character == 0x2029;

        if (breaks && !is_one_line)
            g_string_append_unichar(clean, 0x2028);
        else
            g_string_append_unichar(clean,
                                    breaks || g_unichar_iscntrl(character) ? ' ' : character);
    }
    return g_string_free(clean, FALSE);
}

/* Returns the text's height. */
static gdouble
set_text(const TmPages *pages, TmTextStyle style, const gchar *text, gdouble width)
{
    PangoFontDescription *font = pango_font_description_new();
    g_autofree gchar *clean = clean_text(text, style.is_one_line);
    gint height = 0;

    pango_font_description_set_family_static(font, FONT_FAMILY);
    pango_font_description_set_absolute_size(font, style.size * PANGO_SCALE);
    pango_font_description_set_weight(font,
                                      style.is_bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
    pango_layout_set_font_description(pages->layout, font);
    pango_font_description_free(font);
    pango_layout_set_width(pages->layout, pango_units_from_double(width));
    pango_layout_set_height(pages->layout, style.is_one_line ? -1 : MAX_CELL_HEIGHT * PANGO_SCALE);
    pango_layout_set_alignment(pages->layout, style.alignment);
    pango_layout_set_text(pages->layout, clean, -1);
    pango_layout_get_size(pages->layout, NULL, &height);
    return pango_units_to_double(height);
}

static void
show_text(const TmPages *pages, TmInk ink, gdouble x, gdouble y)
{
    tm_pages_set_ink(pages, ink);
    cairo_move_to(pages->cr, x, y);
    pango_cairo_show_layout(pages->cr, pages->layout);
    cairo_new_path(pages->cr);
}

void
tm_pages_draw_text(const TmPages *pages, TmTextStyle style, const gchar *text, gdouble x, gdouble y,
                   gdouble width)
{
    set_text(pages, style, text, width);
    show_text(pages, style.ink, x, y);
}

static void
draw_rule(const TmPages *pages, TmInk ink, gdouble y)
{
    tm_pages_fill(pages, ink, (cairo_rectangle_t){TM_PAGE_MARGIN, y, TM_BODY_WIDTH, RULE_WIDTH});
}

static void
begin_page(TmPages *pages)
{
    g_autofree gchar *number = g_strdup_printf("Page %u of %u", ++pages->page, pages->n_pages);
    TmTextStyle style = {7.5, TM_INK_MUTED, .is_one_line = TRUE};

    draw_rule(pages, TM_INK_RULE, FOOTER_Y - 4);
    tm_pages_draw_text(pages, style, pages->footer, TM_PAGE_MARGIN, FOOTER_Y, TM_BODY_WIDTH - 80);
    style.alignment = PANGO_ALIGN_RIGHT;
    tm_pages_draw_text(pages, style, number, TM_PAGE_MARGIN, FOOTER_Y, TM_BODY_WIDTH);
    if (pages->banner != NULL) {
        tm_pages_fill(pages, TM_INK_ALERT_SHADE,
                      (cairo_rectangle_t){TM_PAGE_MARGIN, 22, TM_BODY_WIDTH, 18});
        tm_pages_draw_text(pages, (TmTextStyle){9, TM_INK_ALERT, TRUE, PANGO_ALIGN_CENTER},
                           pages->banner, TM_PAGE_MARGIN, 24.5, TM_BODY_WIDTH);
    }
    pages->y = TM_PAGE_MARGIN;
}

void
tm_pages_begin(TmPages *pages, PangoFontMap *fonts)
{
    PangoContext *context = pango_font_map_create_context(fonts);
    PangoAttrList *attributes = pango_attr_list_new();

    pango_cairo_update_context(pages->cr, context);
    pango_context_set_round_glyph_positions(context, FALSE);
    pages->layout = pango_layout_new(context);
    g_object_unref(context);
    pango_layout_set_wrap(pages->layout, PANGO_WRAP_WORD_CHAR);
    pango_layout_set_ellipsize(pages->layout, PANGO_ELLIPSIZE_END);
    pango_layout_set_auto_dir(pages->layout, FALSE);
    /* A hyphen in a wrapped identifier would read as part of it. */
    pango_attr_list_insert(attributes, pango_attr_insert_hyphens_new(FALSE));
    pango_layout_set_attributes(pages->layout, attributes);
    pango_attr_list_unref(attributes);
    begin_page(pages);
}

void
tm_pages_clear(TmPages *pages)
{
    g_clear_object(&pages->layout);
}

void
tm_pages_reserve(TmPages *pages, gdouble height)
{
    if (pages->y + height <= BODY_END)
        return;
    cairo_show_page(pages->cr);
    begin_page(pages);
}

void
tm_pages_add_text(TmPages *pages, TmTextStyle style, const gchar *text)
{
    const gdouble height = set_text(pages, style, text, TM_BODY_WIDTH);

    tm_pages_reserve(pages, height);
    tm_pages_draw_text(pages, style, text, TM_PAGE_MARGIN, pages->y, TM_BODY_WIDTH);
    pages->y += height;
}

void
tm_pages_add_heading(TmPages *pages, TmInk ink, const gchar *title, const gchar *note,
                     gdouble height)
{
    const TmTextStyle note_style = {8, ink == TM_INK_ALERT ? ink : TM_INK_MUTED};

    pages->header = NULL;
    pages->y += HEADING_GAP;
    tm_pages_reserve(pages,
                     HEADING_HEIGHT + height +
                         (note != NULL ? set_text(pages, note_style, note, TM_BODY_WIDTH) : 0));
    tm_pages_draw_text(pages, (TmTextStyle){11, ink, TRUE}, title, TM_PAGE_MARGIN, pages->y,
                       TM_BODY_WIDTH);
    pages->y += HEADING_HEIGHT - 2;
    draw_rule(pages, ink, pages->y);
    pages->y += 2;
    if (note != NULL) {
        tm_pages_add_text(pages, note_style, note);
        pages->y += 3;
    }
}

gchar *
tm_group_digits(const gchar *number)
{
    GString *text = g_string_new(number);
    const gsize digits = strspn(number, "0123456789");

    for (gsize at = digits; digits > 4 && at > 3; at -= 3)
        g_string_insert(text, (gssize)at - 3, NO_BREAK_SPACE);
    return g_string_free(text, FALSE);
}

/* Returns the row's height, and draws it only if asked. NULL `cells` stand for the header. */
static gdouble
lay_row(const TmPages *pages, const TmColumn *columns, const gchar *const *cells, gboolean draws)
{
    gdouble x = TM_PAGE_MARGIN;
    gdouble height = 0;
    guint shares = 0;

    for (gsize i = 0; columns[i].name != NULL; i++)
        shares += columns[i].width;
    for (gsize i = 0; columns[i].name != NULL; i++) {
        const gboolean is_number = columns[i].kind == TM_COLUMN_NUMBER;
        const gboolean is_label = cells == NULL || (pages->header == NULL && i == 0);
        const gdouble width = TM_BODY_WIDTH * columns[i].width / shares;
        const TmTextStyle style = {
            cells == NULL || columns[i].kind == TM_COLUMN_DIGITS ? CELL_SIZE - 1 : CELL_SIZE,
            is_label ? TM_INK_MUTED : TM_INK_TEXT, cells == NULL,
            is_number ? PANGO_ALIGN_RIGHT : PANGO_ALIGN_LEFT};
        const gchar *text = cells != NULL ? cells[i] : columns[i].name;
        g_autofree gchar *grouped = is_number && text != NULL ? tm_group_digits(text) : NULL;
        const gdouble cell_height =
            set_text(pages, style, grouped != NULL ? grouped : text, width - 2 * CELL_PAD_X);

        height = MAX(height, cell_height);
        if (draws)
            show_text(pages, style.ink, x + CELL_PAD_X,
                      pages->y + CELL_PAD_Y + (cells != NULL ? CELL_SIZE - style.size : 0));
        x += width;
    }
    return height + 2 * CELL_PAD_Y;
}

void
tm_pages_add_header(TmPages *pages, const TmColumn *columns)
{
    pages->header = columns;
    tm_pages_fill(pages, TM_INK_SHADE,
                  (cairo_rectangle_t){TM_PAGE_MARGIN, pages->y, TM_BODY_WIDTH,
                                      lay_row(pages, columns, NULL, FALSE)});
    pages->y += lay_row(pages, columns, NULL, TRUE);
}

void
tm_pages_add_row(TmPages *pages, const TmColumn *columns, const gchar *const *cells)
{
    const guint page = pages->page;

    tm_pages_reserve(pages, lay_row(pages, columns, cells, FALSE));
    if (pages->page != page && pages->header != NULL)
        tm_pages_add_header(pages, pages->header);
    pages->y += lay_row(pages, columns, cells, TRUE);
    if (pages->header != NULL)
        draw_rule(pages, TM_INK_RULE, pages->y - RULE_WIDTH);
    else
        pages->y -= CELL_PAD_Y;
}
