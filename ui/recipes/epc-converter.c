#include "recipes/epc-converter.h"

#include <glib/gi18n.h>
#include <string.h>

#include "base/error.h"
#include "base/hex.h"
#include "base/parse.h"
#include "common/notice.h"
#include "common/table-view.h"
#include "common/widgets.h"
#include "epc/epc.h"

#define MAX_FILTER 63

struct _TmEpcConverter {
    AdwWindow parent;
    GtkEditable *input;
    GtkWidget *options;
    GtkDropDown *scheme;
    GtkStringList *schemes;
    GtkEditable *filter;
    GtkEditable *prefix_length;
    TmNotice *notice;
    TmTableView *forms;
};

G_DEFINE_FINAL_TYPE(TmEpcConverter, tm_epc_converter, ADW_TYPE_WINDOW)

static gboolean
read_options(TmEpcConverter *self, TmEpcOptions *options, GError **error)
{
    const guint index = gtk_drop_down_get_selected(self->scheme);
    const gchar *filter = gtk_editable_get_text(self->filter);
    const gchar *prefix_length = gtk_editable_get_text(self->prefix_length);
    guint number = 0;

    if (index > 0 && index <= TM_EPC_SCHEME_COUNT)
        options->scheme = &tm_epc_schemes[index - 1];
    if (*filter != '\0' && !tm_parse_uint(filter, 0, MAX_FILTER, &number, error))
        return tm_fail_within(error, "the filter ");
    options->filter = *filter != '\0' ? (gint)number : TM_EPC_NO_FILTER;
    return *prefix_length == '\0' ||
           tm_parse_uint(prefix_length, TM_EPC_MIN_PREFIX_DIGITS, TM_EPC_MAX_PREFIX_DIGITS,
                         &options->prefix_length, error) ||
           tm_fail_within(error, "the prefix length ");
}

static gboolean
list_forms(const TmEpc *epc, TmTable *table, GError **error)
{
    static const gchar *const titles[] = {
        [TM_EPC_TAG_URI] = N_("Tag URI"),
        [TM_EPC_PURE_URI] = N_("Pure URI"),
        [TM_EPC_ELEMENT_STRING] = N_("Element string"),
        [TM_EPC_DIGITAL_LINK] = N_("Digital Link"),
    };
    g_autoptr(GString) text = g_string_new(NULL);
    TmEpcBank bank;

    if (!tm_epc_encode(epc, &bank, NULL, error))
        return FALSE;
    tm_hex_append(text, bank.bytes, 2 * (gsize)bank.words);
    tm_table_add_cells(table, (const gchar *const[]){_("Hex"), text->str});
    for (TmEpcForm form = 0; form < G_N_ELEMENTS(titles); form++) {
        if (tm_epc_append(g_string_truncate(text, 0), epc, form, NULL))
            tm_table_add_cells(table, (const gchar *const[]){_(titles[form]), text->str});
    }
    return TRUE;
}

static void
convert(TmEpcConverter *self)
{
    g_autofree gchar *text = tm_editable_read(self->input);
    /* Every written form has a bracket, a slash or the letters of "urn". */
    const gboolean is_hex = strpbrk(text, "(/uU") == NULL;
    const gboolean takes_options =
        !is_hex && g_ascii_strncasecmp(text, "urn:epc:tag:", strlen("urn:epc:tag:")) != 0;
    g_autoptr(TmTable) table = tm_table_new("form\tvalue");
    g_autoptr(GError) error = NULL;
    TmEpcOptions options = {.filter = TM_EPC_NO_FILTER};
    TmEpc epc = {0};

    gtk_widget_set_sensitive(self->options, takes_options || *text == '\0');
    if (*text != '\0' && (!takes_options || read_options(self, &options, &error)) &&
        (is_hex ? tm_epc_decode_hex(text, &epc, &error)
                : tm_epc_parse(text, &options, &epc, &error)))
        list_forms(&epc, table, &error);
    if (error != NULL)
        tm_notice_set(self->notice, TM_NOTICE_ERROR, error->message);
    else
        tm_notice_set(self->notice, TM_NOTICE_WARNING,
                      epc.has_more ? _("Further data follows the EPC, and is not shown.") : NULL);
    tm_table_view_set_table(self->forms, table);
}

void
tm_epc_converter_present(GtkWidget *widget)
{
    TmEpcConverter *self =
        g_object_new(TM_TYPE_EPC_CONVERTER, "transient-for", gtk_widget_get_root(widget), NULL);

    gtk_string_list_append(self->schemes, _("Not given"));
    for (gsize i = 0; i < TM_EPC_SCHEME_COUNT; i++)
        gtk_string_list_append(self->schemes, tm_epc_schemes[i].name);
    g_signal_connect_object(self->scheme, "notify::selected", G_CALLBACK(convert), self,
                            G_CONNECT_SWAPPED);
    gtk_window_set_focus(GTK_WINDOW(self), GTK_WIDGET(self->input));
    gtk_window_present(GTK_WINDOW(self));
}

static void
tm_epc_converter_class_init(TmEpcConverterClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_TABLE_VIEW);
    gtk_widget_class_add_binding_action(widget_class, GDK_KEY_Escape, 0, "window.close", NULL);
    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/epc-converter.ui");
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, input);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, options);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, scheme);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, schemes);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, filter);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, prefix_length);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, notice);
    gtk_widget_class_bind_template_child(widget_class, TmEpcConverter, forms);
    gtk_widget_class_bind_template_callback(widget_class, convert);
}

static void
tm_epc_converter_init(TmEpcConverter *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
