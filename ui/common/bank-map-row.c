#include "common/bank-map-row.h"

#include <glib/gi18n.h>

#include "base/hex.h"

#define WORD_BYTES 2
/* A longer run of zeros at the end is counted rather than shown. */
#define MAX_ZERO_BYTES_SHOWN 16
#define EMPTY_ALPHA 0.15F
#define MIN_SPAN_PX 3.0
#define BLOCK_GAP_PX 1.0

struct _TmBankMapRow {
    GtkBox parent;
    GtkLabel *title;
    GtkLabel *size;
    GtkWidget *badge;
    GtkImage *lock_icon;
    GtkLabel *lock;
    GtkDrawingArea *bar;
    GtkDrawingArea *block_bar;
    GtkLabel *bytes;
    GtkLabel *note;

    gdouble size_bytes;
    gdouble offset;
    gdouble length;
    gdouble block_bytes;
    TmProtection blocks;
};

G_DEFINE_FINAL_TYPE(TmBankMapRow, tm_bank_map_row, GTK_TYPE_BOX)

/* In the widget's own colour, which the style sheet gives. */
static void
fill(GtkDrawingArea *area, cairo_t *cr, gdouble x, gdouble width, gfloat alpha)
{
    GdkRGBA colour;

    gtk_style_context_get_color(gtk_widget_get_style_context(GTK_WIDGET(area)), &colour);
    colour.alpha *= alpha;
    gdk_cairo_set_source_rgba(cr, &colour);
    cairo_rectangle(cr, x, 0, width, gtk_widget_get_height(GTK_WIDGET(area)));
    cairo_fill(cr);
}

static void
draw_bar(GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
    const TmBankMapRow *self = data;
    const gdouble scale = width / self->size_bytes;

    fill(area, cr, 0, width, EMPTY_ALPHA);
    if (self->length > 0)
        fill(area, cr, self->offset * scale, MAX(self->length * scale, MIN_SPAN_PX), 1);
}

static void
draw_blocks(GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
    const TmBankMapRow *self = data;
    const gdouble step = self->block_bytes * width / self->size_bytes;

    for (guint block = 0; block < tm_protection_get_block_end(&self->blocks); block++) {
        if (tm_protection_has_block(&self->blocks, block))
            fill(area, cr, block * step, step > MIN_SPAN_PX ? step - BLOCK_GAP_PX : step, 1);
    }
}

static void
show_text(GtkLabel *label, const gchar *text)
{
    gtk_label_set_text(label, text);
    gtk_widget_set_visible(GTK_WIDGET(label), *text != '\0');
}

static void
add_note(GString *notes, const gchar *note)
{
    if (note != NULL)
        g_string_append_printf(notes, "%s%s", notes->len > 0 ? " · " : "", note);
}

static void
show_bytes(TmBankMapRow *self, const TmBankArea *area, GString *notes)
{
    const gsize group = area->group_bytes > 0 ? area->group_bytes : WORD_BYTES;
    g_autoptr(GString) text = g_string_new(NULL);
    g_autofree gchar *zeros = NULL;
    g_autofree gchar *start = NULL;
    gsize end = area->length;

    while (end > 0 && area->data[end - 1] == 0)
        end--;
    end = MAX((end + group - 1) / group, 1) * group;
    if (end + MAX_ZERO_BYTES_SHOWN >= area->length)
        end = area->length;
    for (gsize at = 0; at < end; at += group) {
        g_string_append(text, at > 0 ? " " : "");
        tm_hex_append(text, area->data + at, MIN(group, end - at));
    }
    show_text(self->bytes, text->str);
    if (area->offset > 0)
        start = g_strdup_printf(_("From byte %u"), (guint)area->offset);
    if (end < area->length)
        zeros =
            g_strdup_printf(ngettext("Then %u zero byte", "Then %u zero bytes", area->length - end),
                            (guint)(area->length - end));
    add_note(notes, start);
    add_note(notes, zeros);
}

static void
show_size(TmBankMapRow *self, const TmBankArea *area)
{
    const guint size_bits = (guint)(8 * MAX(area->size_bytes, area->offset + area->length));
    g_autofree gchar *text = NULL;

    if (area->is_written)
        text = g_strdup_printf(_("%u of %u bits written"), (guint)(8 * area->length), size_bits);
    else
        text = g_strdup_printf(ngettext("%u bit", "%u bits", size_bits), size_bits);
    show_text(self->size, size_bits > 0 ? text : "");
    gtk_widget_set_visible(GTK_WIDGET(self->bar), size_bits > 0);
    self->size_bytes = size_bits / 8.0;
    self->offset = (gdouble)area->offset;
    self->length = (gdouble)area->length;
}

static void
show_lock(TmBankMapRow *self, const TmBankArea *area)
{
    gtk_widget_set_visible(self->badge, area->has_lock);
    gtk_widget_add_css_class(self->badge, tm_lock_state_names[area->lock]);
    gtk_label_set_text(self->lock, tm_bank_map_get_lock_title(area->lock));
    gtk_image_set_from_icon_name(self->lock_icon, tm_lock_state_is_locked(area->lock)
                                                      ? "changes-prevent-symbolic"
                                                      : "changes-allow-symbolic");
}

static void
show_blocks(TmBankMapRow *self, const TmBankArea *area, GString *notes)
{
    g_autofree gchar *blocks = tm_protection_format_blocks(area->blocks);
    g_autofree gchar *note = g_strdup_printf(_("Permalocked blocks: %s"), blocks);

    if (*blocks == '\0' || self->size_bytes == 0)
        return;
    self->blocks = *area->blocks;
    self->block_bytes = (gdouble)area->block_bytes;
    gtk_widget_set_visible(GTK_WIDGET(self->block_bar), TRUE);
    add_note(notes, note);
}

GtkWidget *
tm_bank_map_row_new(const TmBankArea *area)
{
    TmBankMapRow *self = g_object_new(TM_TYPE_BANK_MAP_ROW, NULL);
    g_autoptr(GString) notes = g_string_new(NULL);

    gtk_label_set_text(self->title, area->title);
    if (area->is_written)
        gtk_widget_add_css_class(GTK_WIDGET(self), "written");
    show_size(self, area);
    show_lock(self, area);
    if (area->data != NULL)
        show_bytes(self, area, notes);
    if (area->blocks != NULL)
        show_blocks(self, area, notes);
    add_note(notes, area->note);
    show_text(self->note, notes->str);
    return GTK_WIDGET(self);
}

static void
tm_bank_map_row_class_init(TmBankMapRowClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_css_name(widget_class, "bank");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_LIST_ITEM);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/bank-map-row.ui");
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, title);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, size);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, badge);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, lock_icon);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, lock);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, bar);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, block_bar);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, bytes);
    gtk_widget_class_bind_template_child(widget_class, TmBankMapRow, note);
}

static void
tm_bank_map_row_init(TmBankMapRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_drawing_area_set_draw_func(self->bar, draw_bar, self, NULL);
    gtk_drawing_area_set_draw_func(self->block_bar, draw_blocks, self, NULL);
}
