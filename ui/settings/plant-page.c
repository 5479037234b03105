#include "settings/plant-page.h"

#include <glib/gi18n.h>

#include "common/authorise.h"
#include "common/dialogs.h"
#include "common/notice.h"
#include "common/table-view.h"
#include "common/wording.h"
#include "plant/member.h"
#include "settings/plant-task.h"

struct _TmPlantPage {
    AdwPreferencesPage parent;
    GtkWidget *notice_group;
    TmNotice *notice;
    GtkWidget *alarm_group;
    TmNotice *alarms;
    TmTableView *clashes;
    GtkWidget *station_group;
    AdwActionRow *state;
    AdwActionRow *exchange;
    GtkWidget *doubt;
    GtkWidget *lease_group;
    TmTableView *leases;
    GtkWidget *roster_group;
    TmTableView *stations;
    GtkEditable *connection;
    GtkSpinButton *block;
    GtkSwitch *replaces;
    GtkButton *join_button;
    GtkSpinner *spinner;
    GtkWidget *leave_group;
    GtkSwitch *takes_counters;
    GtkEditable *owner;
    GtkEditable *roles;

    TmStation *station;
    GCancellable *working;
    GPtrArray *shown_alarms; /* of TmAlarm; may be NULL */
    TmPlantStep step;        /* that is being confirmed or authorised */
    TmUser actor;            /* of the latest step */
    gboolean has_asked_server;
};

G_DEFINE_FINAL_TYPE(TmPlantPage, tm_plant_page, ADW_TYPE_PREFERENCES_PAGE)

static const gchar *const actions[] = {"plant.sync",  "plant.set-up",      "plant.join",
                                       "plant.leave", "plant.acknowledge", "plant.trust"};

static void start(TmPlantPage *self, TmPlantStep step);

static void
set_busy(TmPlantPage *self, gboolean is_busy)
{
    gtk_spinner_set_spinning(self->spinner, is_busy);
    for (gsize i = 0; i < G_N_ELEMENTS(actions); i++)
        gtk_widget_action_set_enabled(GTK_WIDGET(self), actions[i], !is_busy);
}

static void
set_notice(TmPlantPage *self, TmNoticeKind kind, const gchar *message)
{
    tm_notice_set(self->notice, kind, message);
    gtk_widget_set_visible(self->notice_group, message != NULL);
}

static void
show_trouble(TmPlantPage *self, const TmMembership *membership, const GError *error)
{
    g_autofree gchar *recovery =
        membership->awaited != NULL
            ? g_strdup_printf(_("The plant’s server was restored or has failed over. It gives no "
                                "serials until it has heard from %s."),
                              membership->awaited)
            : NULL;

    if (error != NULL && !g_error_matches(error, TM_STORE_ERROR, TM_STORE_ERROR_NOT_FOUND))
        set_notice(self, TM_NOTICE_ERROR, error->message);
    else if (membership->state == TM_MEMBERSHIP_COPY)
        set_notice(self, TM_NOTICE_ERROR,
                   _("This database was restored, moved or cloned, so its leases are void and it "
                     "runs nothing. If it takes the station’s place, switch on Replace and join "
                     "again. A new station needs an empty database and a role of its own."));
    else
        set_notice(self, TM_NOTICE_WARNING, recovery);
}

static void
show_alarms(TmPlantPage *self, GPtrArray *alarms)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; alarms != NULL && i < alarms->len; i++)
        g_string_append_printf(text, "%s%s", i > 0 ? "\n" : "",
                               ((const TmAlarm *)g_ptr_array_index(alarms, i))->text);
    tm_notice_set(self->alarms, TM_NOTICE_ERROR, text->str);
    gtk_widget_set_visible(self->alarm_group, text->len > 0);
    g_clear_pointer(&self->shown_alarms, g_ptr_array_unref);
    self->shown_alarms = alarms != NULL ? g_ptr_array_ref(alarms) : NULL;
}

static void
show_membership(TmPlantPage *self, const TmStanding *standing)
{
    static const gchar *const states[] = {
        [TM_MEMBERSHIP_JOINING] = N_("Joining was cut short; join again"),
        [TM_MEMBERSHIP_MEMBER] = N_("Member of the plant"),
        [TM_MEMBERSHIP_COPY] = N_("A copy, which runs nothing"),
    };
    const TmMembership *membership = &standing->membership;
    g_autofree gchar *time = tm_wording_time(membership->answered_us);
    g_autofree gchar *count = tm_wording_number(standing->outbox.records);
    g_autofree gchar *exchange =
        g_strdup_printf(ngettext("%s; %s record is waiting", "%s; %s records are waiting",
                                 (gulong)standing->outbox.records),
                        membership->answered_us > 0 ? time : _("Never"), count);

    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(self->state), membership->name);
    adw_action_row_set_subtitle(self->state, _(states[membership->state]));
    adw_action_row_set_subtitle(self->exchange, exchange);
    gtk_widget_set_visible(self->doubt, tm_standing_has_doubts(standing));
    tm_table_view_set_table(self->leases, standing->leases);
}

static void
show_task(TmPlantPage *self, const TmPlantTask *task)
{
    const TmMembership *membership = &task->standing.membership;
    const gboolean is_in_plant = tm_membership_is_in_plant(membership);

    gtk_widget_set_visible(self->station_group, is_in_plant);
    gtk_widget_set_visible(self->lease_group, is_in_plant);
    gtk_widget_set_visible(self->leave_group, is_in_plant);
    gtk_button_set_label(self->join_button,
                         membership->state == TM_MEMBERSHIP_MEMBER ? _("_Apply") : _("_Join"));
    show_alarms(self, task->standing.alarms);
    if (is_in_plant)
        show_membership(self, &task->standing);
    if (task->stations != NULL || !is_in_plant) {
        tm_table_view_set_table(self->stations, task->stations);
        tm_table_view_set_table(self->clashes, task->clashes);
        gtk_widget_set_visible(self->roster_group, task->stations != NULL);
        gtk_widget_set_visible(GTK_WIDGET(self->clashes),
                               task->clashes != NULL && task->clashes->rows->len > 0);
    }
    if (task->step == TM_PLANT_LOOK && membership->connection != NULL) {
        gtk_editable_set_text(self->connection, membership->connection);
        gtk_spin_button_set_value(self->block, (gdouble)membership->block);
    }
}

static void
leave_anyway(TmPlantPage *self)
{
    start(self, TM_PLANT_LEAVE_ANYWAY);
}

static void
confirm(TmPlantPage *self, const gchar *heading, const gchar *body, const gchar *accept_label,
        void (*accepted)(TmPlantPage *self))
{
    g_signal_connect_object(
        tm_dialog_confirm(GTK_WIDGET(self), heading, body, _("_Cancel"), accept_label),
        "response::accept", G_CALLBACK(accepted), self, G_CONNECT_SWAPPED);
}

/* The server is asked only once the page is looked at. */
static void
ask_server_once(TmPlantPage *self)
{
    if (self->has_asked_server || !gtk_widget_get_mapped(self->station_group))
        return;
    self->has_asked_server = TRUE;
    start(self, TM_PLANT_SYNC);
}

static void
on_done(GtkWidget *widget, gpointer data, const GError *error)
{
    TmPlantPage *self = TM_PLANT_PAGE(widget);
    const TmPlantTask *task = data;
    const TmMembership *membership = &task->standing.membership;

    set_busy(self, FALSE);
    if (task->step == TM_PLANT_SET_UP && error == NULL) {
        tm_toast(widget, _("The plant is set up"));
    } else if (task->step == TM_PLANT_SET_UP || (task->step == TM_PLANT_JOIN && error != NULL)) {
        tm_dialog_fail(widget,
                       task->step == TM_PLANT_JOIN ? _("Could Not Join the Plant")
                                                   : _("Could Not Set Up the Plant"),
                       error);
        error = NULL;
    }
    if (task->step == TM_PLANT_SET_UP)
        return;
    self->has_asked_server |= task->step == TM_PLANT_JOIN;
    show_task(self, task);
    show_trouble(self, membership,
                 task->step == TM_PLANT_SYNC && membership->state == TM_MEMBERSHIP_COPY ? NULL
                                                                                        : error);
    if (task->step == TM_PLANT_LEAVE && error != NULL && error->domain != TM_STORE_ERROR)
        confirm(self, _("Leave Without Telling the Server?"),
                _("The records that are waiting stay on this station, and reach the plant only if "
                  "it joins again."),
                _("_Leave Anyway"), leave_anyway);
    if (task->step == TM_PLANT_LOOK)
        ask_server_once(self);
}

static void
start(TmPlantPage *self, TmPlantStep step)
{
    const gboolean is_owners = step == TM_PLANT_SET_UP;
    TmPlantTask *task = g_new0(TmPlantTask, 1);

    gtk_spin_button_update(self->block);
    *task = (TmPlantTask){
        .step = step,
        .connection = g_strdup(gtk_editable_get_text(is_owners ? self->owner : self->connection)),
        .roles = g_strdup(gtk_editable_get_text(self->roles)),
        .block = (guint64)gtk_spin_button_get_value(self->block),
        .replaces = gtk_switch_get_active(self->replaces),
        .takes_counters = gtk_switch_get_active(self->takes_counters),
        .seen_alarms = self->shown_alarms != NULL ? g_ptr_array_ref(self->shown_alarms) : NULL,
    };
    set_busy(self, TRUE);
    tm_work_start(self->station, GTK_WIDGET(self),
                  &(const TmWork){tm_plant_task_run, on_done, task,
                                  (GDestroyNotify)tm_plant_task_free,
                                  is_owners ? NULL : tm_station_get_database(self->station, FALSE),
                                  step == TM_PLANT_JOIN ? TM_STORE_CREATE : TM_STORE_EXISTING,
                                  &self->actor, tm_work_renew(&self->working),
                                  .announces = !is_owners && step != TM_PLANT_LOOK});
}

static void
on_authorised(GtkWidget *widget, const TmUser *user)
{
    TmPlantPage *self = TM_PLANT_PAGE(widget);

    self->actor = *user;
    start(self, self->step);
}

static void
authorise(TmPlantPage *self)
{
    tm_authorise(self->station, GTK_WIDGET(self), TM_RIGHT_MANAGE_PLANT, on_authorised);
}

static void
synchronise(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    start(TM_PLANT_PAGE(widget), TM_PLANT_SYNC);
}

static void
set_up(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    start(TM_PLANT_PAGE(widget), TM_PLANT_SET_UP);
}

static void
join(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TM_PLANT_PAGE(widget)->step = TM_PLANT_JOIN;
    authorise(TM_PLANT_PAGE(widget));
}

static void
acknowledge(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TM_PLANT_PAGE(widget)->step = TM_PLANT_ACKNOWLEDGE;
    authorise(TM_PLANT_PAGE(widget));
}

static void
leave(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmPlantPage *self = TM_PLANT_PAGE(widget);

    self->step = TM_PLANT_LEAVE;
    confirm(self, _("Leave the Plant?"),
            gtk_switch_get_active(self->takes_counters)
                ? _("This station will go on with the plant’s counters by itself. If any other "
                    "station still uses them, tags will get the same serials.")
                : _("This station gives up its leases, and can no longer number the plant’s "
                    "products. The plant keeps its records."),
            _("_Leave"), authorise);
}

static void
trust(GtkWidget *widget, const gchar *action, GVariant *parameter)
{
    TmPlantPage *self = TM_PLANT_PAGE(widget);

    self->step = TM_PLANT_TRUST;
    confirm(self, _("Use the Leases from Before the Restart?"),
            _("Do so only if this station’s disk was neither restored nor cloned. If it was, tags "
              "will get serials that are already in use."),
            _("_Use Them"), authorise);
}

AdwPreferencesPage *
tm_plant_page_new(TmStation *station)
{
    TmPlantPage *self = g_object_new(TM_TYPE_PLANT_PAGE, NULL);

    self->station = g_object_ref(station);
    start(self, TM_PLANT_LOOK);
    return ADW_PREFERENCES_PAGE(self);
}

static void
tm_plant_page_finalize(GObject *object)
{
    TmPlantPage *self = TM_PLANT_PAGE(object);

    g_clear_object(&self->working);
    g_clear_pointer(&self->shown_alarms, g_ptr_array_unref);
    g_object_unref(self->station);
    G_OBJECT_CLASS(tm_plant_page_parent_class)->finalize(object);
}

static void
tm_plant_page_class_init(TmPlantPageClass *klass)
{
    GtkWidgetClass *widget_class = GTK_WIDGET_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = tm_plant_page_finalize;
    g_type_ensure(TM_TYPE_NOTICE);
    g_type_ensure(TM_TYPE_TABLE_VIEW);
    gtk_widget_class_install_action(widget_class, "plant.sync", NULL, synchronise);
    gtk_widget_class_install_action(widget_class, "plant.set-up", NULL, set_up);
    gtk_widget_class_install_action(widget_class, "plant.join", NULL, join);
    gtk_widget_class_install_action(widget_class, "plant.leave", NULL, leave);
    gtk_widget_class_install_action(widget_class, "plant.acknowledge", NULL, acknowledge);
    gtk_widget_class_install_action(widget_class, "plant.trust", NULL, trust);
    gtk_widget_class_set_template_from_resource(widget_class, "/org/tagmill/Station/plant-page.ui");
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, notice_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, notice);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, alarm_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, alarms);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, clashes);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, station_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, state);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, exchange);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, doubt);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, lease_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, leases);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, roster_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, stations);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, connection);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, block);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, replaces);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, join_button);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, spinner);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, leave_group);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, takes_counters);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, owner);
    gtk_widget_class_bind_template_child(widget_class, TmPlantPage, roles);
    gtk_widget_class_bind_template_callback(widget_class, ask_server_once);
}

static void
tm_plant_page_init(TmPlantPage *self)
{
    gtk_widget_init_template(GTK_WIDGET(self));
    gtk_spin_button_set_range(self->block, TM_MIN_BLOCK, TM_MAX_BLOCK);
    gtk_spin_button_set_value(self->block, TM_DEFAULT_BLOCK);
}
