#include "operator/ruling.h"

#include <glib/gi18n.h>

#include "common/wording.h"

struct _TmRuling {
    GObject parent;
    TmRulingText text;
};

G_DEFINE_FINAL_TYPE(TmRuling, tm_ruling, G_TYPE_OBJECT)

static gchar *
summarise(const TmRecord *record)
{
    const TmPlan *plan = &record->plan;
    g_autofree gchar *meaning = NULL;

    if (record->reason != TM_REASON_NONE)
        return g_strdup(tm_reason_get_title(record->reason));
    if (record->outcome == TM_OUTCOME_ALREADY_ENCODED)
        return g_strdup(_("Already encoded, and not counted again"));
    if (record->outcome == TM_OUTCOME_KILLED)
        return g_strdup(_("Killed"));
    if (plan->has_epc) {
        meaning = tm_epc_bank_describe(&plan->epc);
        return meaning != NULL ? g_utf8_make_valid(meaning, -1) : tm_plan_format_epc(plan);
    }
    if (!plan->has_serial)
        return g_strdup(_("Good"));
    meaning = g_strdup_printf("%" G_GUINT64_FORMAT, plan->serial);
    return g_strdup_printf(_("Serial %s"), meaning);
}

TmRuling *
tm_ruling_new(const TmEvent *event)
{
    TmRuling *self = g_object_new(TM_TYPE_RULING, NULL);
    const TmRecord *record = event->record;
    g_autofree gchar *position = tm_wording_number(record->position);

    self->text = (TmRulingText){
        .passed = event->passed,
        .label = g_strdup_printf(_("Label %s"), position),
        .summary = summarise(record),
        .advice = tm_reason_get_advice(record->reason),
        .tag_id = tm_tag_id_format(&record->tag),
        .detail = tm_wording_sentences(record->detail),
    };
    return self;
}

const TmRulingText *
tm_ruling_get_text(TmRuling *self)
{
    return &self->text;
}

static void
tm_ruling_finalize(GObject *object)
{
    TmRulingText *text = &TM_RULING(object)->text;

    g_free(text->label);
    g_free(text->summary);
    g_free(text->tag_id);
    g_free(text->detail);
    G_OBJECT_CLASS(tm_ruling_parent_class)->finalize(object);
}

static void
tm_ruling_class_init(TmRulingClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = tm_ruling_finalize;
}

static void
tm_ruling_init(TmRuling *self)
{
}
