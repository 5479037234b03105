#include "operator/review.h"

#include <glib/gi18n.h>

#include "base/error.h"
#include "base/parse.h"
#include "common/shelf.h"
#include "common/virtual-line.h"
#include "recipe/order-check.h"
#include "station/endpoint.h"

TmReview *
tm_review_ref(TmReview *review)
{
    return g_atomic_rc_box_acquire(review);
}

static void
clear_review(TmReview *review)
{
    tm_ticket_clear(&review->ticket);
    g_clear_error(&review->problem);
    g_clear_pointer(&review->recipe, tm_recipe_unref);
    g_strfreev(review->fields);
    g_strfreev(review->settings);
    g_clear_pointer(&review->warnings, g_ptr_array_unref);
    g_free(review->address);
}

void
tm_review_unref(TmReview *review)
{
    g_atomic_rc_box_release_full(review, (GDestroyNotify)clear_review);
}

/* `list` may be NULL. */
static void
find_fields(TmReview *review, const TmList *list)
{
    const gchar *const *given = (const gchar *const *)review->ticket.settings;
    g_autoptr(GStrvBuilder) fields = g_strv_builder_new();
    g_autoptr(GStrvBuilder) settings = g_strv_builder_new();

    for (guint i = 0; i < review->recipe->names->len; i++) {
        const gchar *name = g_ptr_array_index(review->recipe->names, i);
        const gchar *value = given != NULL ? tm_options_lookup(given, name) : NULL;
        g_autofree gchar *setting = g_strconcat(name, "=", value, NULL);

        if (tm_name_is_built_in(name) || (list != NULL && tm_list_find_column(list, name) >= 0))
            continue;
        g_strv_builder_add(fields, name);
        g_strv_builder_add(settings, setting);
        if (review->empty_field == NULL && (value == NULL || *value == '\0'))
            review->empty_field = name;
    }
    review->fields = g_strv_builder_end(fields);
    review->settings = g_strv_builder_end(settings);
}

static TmOrder *
load_order(TmReview *review, GError **error)
{
    TmRecipe *recipe = review->recipe;
    const gchar *path = review->ticket.list_path;
    g_auto(GStrv) columns = tm_order_list_columns(recipe);
    const TmListOptions options = {(const gchar *const *)columns};
    g_autoptr(TmList) list = path != NULL ? tm_list_load(path, &options, error) : NULL;

    if (path != NULL && list == NULL)
        return NULL;
    find_fields(review, list);
    review->n_rows = list != NULL ? tm_list_get_n_rows(list) : 0;
    if (review->empty_field != NULL)
        tm_set_refusal(error, _("fill in “%s”, or choose an order list with that column"),
                       review->empty_field);
    else if (list == NULL && recipe->serial_source == TM_SERIAL_LIST)
        tm_set_refusal(error, _("this recipe takes its serials from an order list; choose one"));
    else
        return tm_order_new(recipe, list, (const gchar *const *)review->settings, NULL, error);
    return NULL;
}

static gboolean
check_reader(TmReview *review, const TmOrder *order, GError **error)
{
    const gchar *text = review->ticket.address;
    g_autoptr(TmEndpoint) endpoint = NULL;
    const TmFamily *family = NULL;

    if (*text == '\0')
        return tm_refuse(error, _("pick a reader, or type its address"));
    endpoint = tm_endpoint_new(text, review->recipe->catalogue, NULL, error);
    if (endpoint == NULL)
        return FALSE;
    family = endpoint->address->family;
    if (!review->recipe->suits_air[family->air])
        return tm_refuse(error, _("this reader is for %s tags and the recipe is not; pick another"),
                         tm_air_band_names[family->air]);
    review->is_virtual = endpoint->address->kind == TM_ADDRESS_SIM;
    review->address =
        review->is_virtual ? tm_virtual_line_load_roll(text, order, error) : g_strdup(text);
    return review->address != NULL;
}

static gboolean
check(TmReview *review, GError **error)
{
    const TmTicket *ticket = &review->ticket;
    g_autoptr(TmOrder) order = NULL;
    g_auto(TmOrderReport) report = {0};

    review->place = TM_PLACE_RECIPE;
    review->recipe = tm_shelf_load(ticket->recipe, error);
    if (review->recipe == NULL)
        return FALSE;

    review->place = TM_PLACE_ORDER;
    order = load_order(review, error);
    if (order == NULL || !tm_order_check(order, NULL, &report, error))
        return FALSE;
    review->total = order->list != NULL ? report.total : 0;
    review->warnings = g_steal_pointer(&report.warnings);
    if (review->depth == TM_REVIEW_ORDER)
        return TRUE;

    review->place = TM_PLACE_BATCH;
    if (*ticket->count != '\0' &&
        !tm_parse_uint64(ticket->count, 1, TM_MAX_QUANTITY, &review->count, error))
        return tm_fail_within(error, _("the number of labels: "));

    review->place = TM_PLACE_READER;
    return check_reader(review, order, error);
}

/* The form names the list once, so its faults need not each begin with the path. */
static void
drop_list_path(GError *problem, const gchar *path)
{
    g_autofree gchar *start = g_strconcat(path, ": row ", NULL);
    GString *text = g_string_new(problem->message);

    g_string_replace(text, start, "row ", 0);
    g_free(problem->message);
    problem->message = g_string_free(text, FALSE);
}

static void
review_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    TmReview *review = data;

    if (!check(review, &review->problem) && review->ticket.list_path != NULL)
        drop_list_path(review->problem, review->ticket.list_path);
    g_task_return_pointer(task, tm_review_ref(review), (GDestroyNotify)tm_review_unref);
}

void
tm_review_async(TmTicket *ticket, TmReviewDepth depth, GCancellable *cancellable,
                GAsyncReadyCallback callback, gpointer data)
{
    g_autoptr(GTask) task = g_task_new(NULL, cancellable, callback, data);
    TmReview *review = g_atomic_rc_box_new0(TmReview);

    review->ticket = *ticket;
    review->depth = depth;
    *ticket = (TmTicket){0};
    g_task_set_task_data(task, review, (GDestroyNotify)tm_review_unref);
    g_task_run_in_thread(task, review_in_thread);
}

TmReview *
tm_review_finish(GAsyncResult *result)
{
    return g_task_propagate_pointer(G_TASK(result), NULL);
}
