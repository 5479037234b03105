#include "common/choice.h"

struct _TmChoice {
    GObject parent;
    gchar *value;
    gchar *title;
    gchar *subtitle;
};

G_DEFINE_FINAL_TYPE(TmChoice, tm_choice, G_TYPE_OBJECT)

enum {
    PROP_TITLE = 1,
    PROP_SUBTITLE,
};

const gchar *
tm_choice_get_value(TmChoice *self)
{
    return self->value;
}

GPtrArray *
tm_choices_new(void)
{
    return g_ptr_array_new_with_free_func(g_object_unref);
}

void
tm_choices_add(GPtrArray *choices, const gchar *value, const gchar *title, const gchar *subtitle)
{
    TmChoice *self = NULL;

    for (guint i = 0; i < choices->len; i++) {
        if (g_str_equal(tm_choice_get_value(g_ptr_array_index(choices, i)), value))
            return;
    }
    self = g_object_new(TM_TYPE_CHOICE, NULL);
    self->value = g_strdup(value);
    self->title = g_utf8_make_valid(title, -1);
    self->subtitle = g_utf8_make_valid(subtitle, -1);
    g_ptr_array_add(choices, self);
}

static void
tm_choice_get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    const TmChoice *self = TM_CHOICE(object);

    g_value_set_string(value, id == PROP_TITLE ? self->title : self->subtitle);
}

static void
tm_choice_finalize(GObject *object)
{
    TmChoice *self = TM_CHOICE(object);

    g_free(self->value);
    g_free(self->title);
    g_free(self->subtitle);
    G_OBJECT_CLASS(tm_choice_parent_class)->finalize(object);
}

static void
tm_choice_class_init(TmChoiceClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);

    object_class->get_property = tm_choice_get_property;
    object_class->finalize = tm_choice_finalize;
    g_object_class_install_property(object_class, PROP_TITLE,
                                    g_param_spec_string("title", NULL, NULL, "", G_PARAM_READABLE));
    g_object_class_install_property(
        object_class, PROP_SUBTITLE,
        g_param_spec_string("subtitle", NULL, NULL, "", G_PARAM_READABLE));
}

static void
tm_choice_init(TmChoice *self)
{
}
