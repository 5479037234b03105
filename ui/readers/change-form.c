#include "readers/change-form.h"

#include <glib/gi18n.h>

#include "base/error.h"

struct _TmChangeForm {
    GtkBox parent;
    GtkLabel *explanation;
    GtkWidget *data_group;
    GtkWidget *epc;
    AdwComboRow *user_kind; /* in the order of TmChangeField */
    GtkWidget *user;
    GtkWidget *lock_group;
    GtkWidget *kill_lock;
    GtkWidget *access_lock;
    GtkWidget *epc_lock;
    GtkWidget *tid_lock;
    GtkWidget *user_lock;
    GtkWidget *blocks;
    GtkWidget *hf_user_lock;
    GtkWidget *afi_lock;
    GtkWidget *dsfid_lock;
    GtkWidget *password_group;
    GtkWidget *password;
    GtkWidget *access_password;
    GtkWidget *kill_password;
    TmChangeKind kind;
};

G_DEFINE_FINAL_TYPE(TmChangeForm, tm_change_form, GTK_TYPE_BOX)

static const gchar *const explanations[] = {
    [TM_CHANGE_WRITE] = N_(
        "What is left empty stays as it is. A new password is 8 hex digits, or the word “random”."),
    [TM_CHANGE_LOCK] = N_("A lock that can be undone needs an access password that is itself "
                          "locked. A permanent one cannot be undone."),
    [TM_CHANGE_KILL] =
        N_("A killed tag never answers again. With no password given, the one on record is used."),
    [TM_CHANGE_VOID] = N_("The tag’s identity is overwritten with zeros, and it goes on record as "
                          "a reject. Its serial stays spent."),
};

/* The choices of a lock's row after the first, which leaves it alone. */
static const TmLockState lock_choices[] = {TM_LOCK_PERMALOCKED, TM_LOCK_LOCKED, TM_LOCK_OPEN,
                                           TM_LOCK_PERMAOPEN};

void
tm_change_text_clear(TmChangeText *text)
{
    for (TmChangeField field = 0; field < TM_N_CHANGE_FIELDS; field++)
        g_free(text->values[field]);
    g_strfreev(text->locks);
    *text = (TmChangeText){0};
}

void
tm_change_form_set_up(TmChangeForm *self, TmChangeKind kind, const TmChip *chip)
{
    const gboolean is_gen2 = chip->air == TM_AIR_GEN2;
    const gboolean has_user = chip->user_bits > 0;
    const gboolean has_access = is_gen2 && tm_chip_has_area(chip, TM_AREA_ACCESS_PASSWORD);
    const gboolean has_kill = is_gen2 && tm_chip_has_area(chip, TM_AREA_KILL_PASSWORD);
    const gboolean asks_access = has_access && kind != TM_CHANGE_KILL;
    const gboolean asks_kill = has_kill && kind != TM_CHANGE_VOID;
    const struct {
        GtkWidget *widget;
        gboolean is_of_use;
    } parts[] = {
        {self->data_group, kind == TM_CHANGE_WRITE},
        {self->epc, is_gen2},
        {GTK_WIDGET(self->user_kind), has_user},
        {self->user, has_user},
        {self->lock_group, kind == TM_CHANGE_LOCK},
        {self->kill_lock, has_kill},
        {self->access_lock, has_access},
        {self->epc_lock, is_gen2},
        {self->tid_lock, is_gen2},
        {self->user_lock, is_gen2 && has_user},
        {self->blocks, !is_gen2 || chip->permalock_block_bits > 0},
        {self->hf_user_lock, !is_gen2},
        {self->afi_lock, !is_gen2},
        {self->dsfid_lock, !is_gen2},
        {self->password_group, asks_access || asks_kill},
        {self->password, asks_access},
        {self->access_password, asks_access && kind != TM_CHANGE_VOID},
        {self->kill_password, asks_kill},
    };

    self->kind = kind;
    for (gsize i = 0; i < G_N_ELEMENTS(parts); i++)
        gtk_widget_set_visible(parts[i].widget, parts[i].is_of_use);
    gtk_label_set_text(self->explanation, is_gen2 || kind == TM_CHANGE_VOID ? _(explanations[kind])
                                          : kind == TM_CHANGE_LOCK
                                              ? _("An HF tag’s locks cannot be undone.")
                                              : _("The data goes to the start of user memory."));
    if (kind == TM_CHANGE_KILL)
        adw_preferences_row_set_title(ADW_PREFERENCES_ROW(self->kill_password), _("Kill password"));
}

/* NULL if it is empty. */
static gchar *
read_entry(GtkWidget *entry)
{
    const gchar *text = gtk_editable_get_text(GTK_EDITABLE(entry));

    return *text != '\0' ? g_strdup(text) : NULL;
}

static GStrv
read_locks(TmChangeForm *self)
{
    const struct {
        GtkWidget *row;
        const gchar *key;
    } locks[] = {
        {self->kill_lock, tm_area_names[TM_AREA_KILL_PASSWORD]},
        {self->access_lock, tm_area_names[TM_AREA_ACCESS_PASSWORD]},
        {self->epc_lock, tm_area_names[TM_AREA_EPC]},
        {self->tid_lock, tm_area_names[TM_AREA_TID]},
        {self->user_lock, tm_area_names[TM_AREA_USER]},
        {self->hf_user_lock, tm_area_names[TM_AREA_USER]},
        {self->afi_lock, tm_register_names[TM_REGISTER_AFI]},
        {self->dsfid_lock, tm_register_names[TM_REGISTER_DSFID]},
    };
    g_autofree gchar *blocks = read_entry(self->blocks);
    GPtrArray *items = g_ptr_array_new();

    for (gsize i = 0; i < G_N_ELEMENTS(locks); i++) {
        const guint choice = adw_combo_row_get_selected(ADW_COMBO_ROW(locks[i].row));

        if (choice > 0)
            g_ptr_array_add(items, g_strconcat(locks[i].key, "=",
                                               tm_lock_verbs[lock_choices[choice - 1]], NULL));
    }
    if (blocks != NULL)
        g_ptr_array_add(items, g_strconcat("user-blocks=", blocks, NULL));
    g_ptr_array_add(items, NULL);
    return (GStrv)g_ptr_array_free(items, FALSE);
}

gboolean
tm_change_form_read(TmChangeForm *self, TmChangeText *text, GError **error)
{
    g_autofree gchar *epc = read_entry(self->epc);
    gboolean has_data = FALSE;

    if (epc != NULL && (text->values[TM_CHANGE_EPC] = tm_change_parse_epc(epc, error)) == NULL)
        return tm_fail_within(error, "the EPC: ");
    text->values[TM_CHANGE_USER_TEXT + adw_combo_row_get_selected(self->user_kind)] =
        read_entry(self->user);
    text->values[TM_CHANGE_PASSWORD] = read_entry(self->password);
    text->values[TM_CHANGE_ACCESS_PASSWORD] = read_entry(self->access_password);
    text->values[TM_CHANGE_KILL_PASSWORD] = read_entry(self->kill_password);
    text->locks = read_locks(self);
    for (TmChangeField field = 0; field < TM_N_CHANGE_FIELDS; field++)
        has_data |= field != TM_CHANGE_PASSWORD && text->values[field] != NULL;
    if (self->kind == TM_CHANGE_WRITE && !has_data)
        return tm_refuse(error, "fill in what to write");
    return self->kind != TM_CHANGE_LOCK || text->locks[0] != NULL ||
           tm_refuse(error, "choose what to lock");
}

static void
tm_change_form_class_init(TmChangeFormClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    gtk_widget_class_set_template_from_resource(widget_class,
                                                "/org/tagmill/Station/change-form.ui");
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, explanation);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, data_group);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, epc);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, user_kind);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, user);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, lock_group);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, kill_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, access_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, epc_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, tid_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, user_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, blocks);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, hf_user_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, afi_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, dsfid_lock);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, password_group);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, password);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, access_password);
    gtk_widget_class_bind_template_child(widget_class, TmChangeForm, kill_password);
}

static void
tm_change_form_init(TmChangeForm *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
