#include "operator/article.h"

#include <glib/gi18n.h>
#include <string.h>

#include "common/bank-map.h"
#include "common/wording.h"
#include "epc/ndef.h"

struct _TmArticle {
    GtkBox parent;
    AdwActionRow *meaning_row;
    AdwActionRow *uri_row;
    AdwActionRow *user_row;
    AdwActionRow *origin_row;
    TmBankMap *article_map;
};

G_DEFINE_FINAL_TYPE(TmArticle, tm_article, GTK_TYPE_BOX)

static void
set_row(AdwActionRow *row, const gchar *text)
{
    g_autofree gchar *valid = g_utf8_make_valid(text != NULL ? text : "", -1);

    adw_action_row_set_subtitle(row, valid);
    gtk_widget_set_visible(GTK_WIDGET(row), *valid != '\0');
}

/* NULL for bytes that stand for nothing; the map has those. */
static gchar *
decode_user(const TmPlan *plan, TmUserKind kind)
{
    gsize length = 0;
    const guint8 *data = plan->user != NULL ? g_bytes_get_data(plan->user, &length) : NULL;

    if (data != NULL && kind == TM_USER_NDEF_URI)
        return tm_ndef_parse(data, length, NULL);
    if (data == NULL || kind != TM_USER_TEXT)
        return NULL;
    /* Memory that is erased may come before the text. */
    for (; length > 0 && *data == 0; length--)
        data++;
    return g_strndup((const gchar *)data, length);
}

void
tm_article_show(TmArticle *self, const TmRecord *record, const TmRecipe *recipe)
{
    const TmPlan *plan = &record->plan;
    const TmChip *chip = tm_catalogue_find(recipe->catalogue, record->chip, NULL);
    g_autofree gchar *meaning = plan->has_epc ? tm_epc_bank_describe(&plan->epc) : NULL;
    g_autofree gchar *uri = plan->has_epc ? tm_epc_bank_uri(&plan->epc) : NULL;
    g_autofree gchar *user = decode_user(plan, recipe->user_kind);
    g_autofree gchar *position = tm_wording_number(record->position);
    g_autofree gchar *origin =
        record->row_number > 0
            ? g_strdup_printf(_("%s · %s · row %u of the list"), position,
                              chip != NULL ? chip->name : record->chip, record->row_number)
            : g_strjoin(" · ", position, chip != NULL ? chip->name : record->chip, NULL);

    set_row(self->meaning_row, record->outcome == TM_OUTCOME_KILLED ? _("Killed") : meaning);
    set_row(self->uri_row, g_strcmp0(uri, meaning) != 0 ? uri : NULL);
    set_row(self->user_row, user);
    set_row(self->origin_row, origin);
    tm_bank_map_clear(self->article_map);
    if (chip != NULL)
        tm_bank_map_show_plan(self->article_map, plan, chip, &record->tag);
}

static void
tm_article_class_init(TmArticleClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_BANK_MAP);
    gtk_widget_class_set_css_name(widget_class, "article");
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/article.ui");
    gtk_widget_class_bind_template_child(widget_class, TmArticle, meaning_row);
    gtk_widget_class_bind_template_child(widget_class, TmArticle, uri_row);
    gtk_widget_class_bind_template_child(widget_class, TmArticle, user_row);
    gtk_widget_class_bind_template_child(widget_class, TmArticle, origin_row);
    gtk_widget_class_bind_template_child(widget_class, TmArticle, article_map);
}

static void
tm_article_init(TmArticle *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
