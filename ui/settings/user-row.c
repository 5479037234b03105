#include "settings/user-row.h"

#include "common/wording.h"

struct _TmUserRow {
    AdwActionRow parent;
};

G_DEFINE_FINAL_TYPE(TmUserRow, tm_user_row, ADW_TYPE_ACTION_ROW)

GtkWidget *
tm_user_row_new(const TmUser *user, guint position)
{
    return g_object_new(TM_TYPE_USER_ROW, "title", user->name, "subtitle",
                        tm_wording_role(user->role), "action-target",
                        g_variant_new_uint32(position), NULL);
}

static void
tm_user_row_class_init(TmUserRowClass *klass)
{
    gtk_widget_class_set_template_from_resource(GTK_WIDGET_CLASS(klass),
                                                "/org/tagmill/Station/user-row.ui");
}

static void
tm_user_row_init(TmUserRow *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
}
