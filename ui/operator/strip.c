#include "operator/strip.h"

#include <glib/gi18n.h>

#include "common/wording.h"

/* As shares of the height. */
#define PITCH 0.85F
#define GAP 0.14F
#define CROSS 0.2F
#define STROKE 0.1F

struct _TmStrip {
    GtkWidget parent;
    const TmTally *tally;
    guint64 n_shown;
};

G_DEFINE_FINAL_TYPE(TmStrip, tm_strip, GTK_TYPE_WIDGET)

/* The sign's colours. */
static const GdkRGBA pass_colour = {0.11F, 0.48F, 0.26F, 1};
static const GdkRGBA fail_colour = {0.75F, 0.11F, 0.16F, 1};
static const GdkRGBA blank_colour = {0.5F, 0.5F, 0.5F, 0.15F};
static const GdkRGBA cross_colour = {1, 1, 1, 1};

static guint
count_places(GtkWidget *widget)
{
    const gfloat pitch = PITCH * (gfloat)MAX(gtk_widget_get_height(widget), 1);

    return CLAMP((guint)((gfloat)gtk_widget_get_width(widget) / pitch), 1, TM_TALLY_MARKS);
}

static const TmMark *
get_mark(const TmStrip *self, guint age)
{
    return self->tally != NULL ? tm_tally_get_mark(self->tally, age) : NULL;
}

static void
draw_cross(GtkSnapshot *snapshot, const graphene_rect_t *label)
{
    const gfloat arm = CROSS * label->size.height * (gfloat)G_SQRT2;
    const gfloat stroke = STROKE * label->size.height;
    graphene_point_t centre;

    graphene_rect_get_center(label, &centre);
    gtk_snapshot_save(snapshot);
    gtk_snapshot_translate(snapshot, &centre);
    gtk_snapshot_rotate(snapshot, 45);
    gtk_snapshot_append_color(snapshot, &cross_colour,
                              &GRAPHENE_RECT_INIT(-arm, -stroke / 2, 2 * arm, stroke));
    gtk_snapshot_append_color(snapshot, &cross_colour,
                              &GRAPHENE_RECT_INIT(-stroke / 2, -arm, stroke, 2 * arm));
    gtk_snapshot_restore(snapshot);
}

static void
tm_strip_snapshot(GtkWidget *widget, GtkSnapshot *snapshot)
{
    const guint places = count_places(widget);
    const gfloat height = (gfloat)gtk_widget_get_height(widget);
    const gfloat pitch = ((gfloat)gtk_widget_get_width(widget) + GAP * height) / (gfloat)places;

    for (guint age = 0; age < places; age++) {
        const TmMark *mark = get_mark(TM_STRIP(widget), age);
        const gboolean has_failed = mark != NULL && mark->reason != TM_REASON_NONE;
        const graphene_rect_t label =
            GRAPHENE_RECT_INIT(pitch * (gfloat)(places - 1 - age), 0, pitch - GAP * height, height);
        GskRoundedRect outline;

        gtk_snapshot_push_rounded_clip(
            snapshot, gsk_rounded_rect_init_from_rect(&outline, &label, GAP * height));
        gtk_snapshot_append_color(snapshot,
                                  has_failed     ? &fail_colour
                                  : mark != NULL ? &pass_colour
                                                 : &blank_colour,
                                  &label);
        gtk_snapshot_pop(snapshot);
        if (has_failed)
            draw_cross(snapshot, &label);
    }
}

static gboolean
tm_strip_query_tooltip(GtkWidget *widget, gint x, gint y, gboolean is_by_key, GtkTooltip *tooltip)
{
    const gint width = MAX(gtk_widget_get_width(widget), 1);
    const guint age = (guint)MAX(width - 1 - x, 0) * count_places(widget) / (guint)width;
    const TmMark *mark = get_mark(TM_STRIP(widget), age);
    g_autofree gchar *position = NULL;
    g_autofree gchar *text = NULL;

    if (mark == NULL)
        return FALSE;
    position = tm_wording_number(mark->position);
    text = g_strdup_printf(_("Label %s: %s"), position,
                           mark->reason != TM_REASON_NONE ? tm_reason_get_title(mark->reason)
                                                          : _("Pass"));
    gtk_tooltip_set_text(tooltip, text);
    return TRUE;
}

void
tm_strip_show(TmStrip *self, const TmTally *tally)
{
    if (self->tally == tally && self->n_shown == tally->n_marks)
        return;
    self->tally = tally;
    self->n_shown = tally->n_marks;
    gtk_widget_queue_draw(GTK_WIDGET(self));
}

static void
tm_strip_class_init(TmStripClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    widget_class->snapshot = tm_strip_snapshot;
    widget_class->query_tooltip = tm_strip_query_tooltip;
    gtk_widget_class_set_css_name(widget_class, "strip");
    gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void
tm_strip_init(TmStrip *self)
{
    gtk_widget_set_has_tooltip(GTK_WIDGET(self), TRUE);
}
