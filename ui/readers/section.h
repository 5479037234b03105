/* One entry of the page's sidebar. The base class ties it to the connection. */
#pragma once

#include "common/notice.h"
#include "common/table-view.h"
#include "readers/connection.h"
#include "readers/fact-list.h"

#define TM_TYPE_SECTION (tm_section_get_type())
G_DECLARE_DERIVABLE_TYPE(TmSection, tm_section, TM, SECTION, AdwBin)

/* Each may be NULL. */
struct _TmSectionClass {
    AdwBinClass parent_class;

    /* Once, when it has its connection. */
    void (*start)(TmSection *self);
    /* After that, and whenever the connection's view changes. */
    void (*update)(TmSection *self);
    /* Whenever it comes to be both in sight and connected. */
    void (*refresh)(TmSection *self);
};

TmSection *tm_section_new(GType type, TmConnection *connection);
void tm_section_class_set_template(TmSectionClass *klass, const gchar *name);

/* For subclasses. The results belong to the connection. */
TmConnection *tm_section_get_connection(TmSection *self);
const TmConnectionView *tm_section_get_view(TmSection *self);
TmStation *tm_section_get_station(TmSection *self);
/* Whether the reader is connected and has no errand. */
gboolean tm_section_is_ready(TmSection *self);
void tm_section_send(TmSection *self, const TmErrand *errand);
void tm_section_authorise(TmSection *self, TmRight right, TmAuthorisedFunc authorised);
/* Calls the class's `update`. */
void tm_section_update(TmSection *self);
/* An action's function that stops the errand in hand. */
void tm_section_stop(GtkWidget *self, const gchar *action, GVariant *parameter);

/* NULL hides the notice. */
void tm_section_show_error(TmNotice *notice, const GError *error);
