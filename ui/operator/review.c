#include "operator/review.h"

#include <string.h>

#include "base/error.h"
#include "base/file.h"
#include "base/parse.h"
#include "common/memory.h"
#include "common/shelf.h"
#include "common/virtual-line.h"
#include "recipe/order-check.h"
#include "station/launch.h"
#include "station/permit.h"
#include "store/register.h"
#include "store/resume.h"
#include "store/stored-order.h"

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
    g_clear_pointer(&review->list, tm_list_unref);
    g_strfreev(review->sheets);
    g_strfreev(review->wiring);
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

static gboolean
is_given(const gchar *text)
{
    return text != NULL && *text != '\0';
}

static gchar *
get_database(const TmTicket *ticket, gboolean is_virtual)
{
    return ticket->database != NULL ? g_strdup(ticket->database)
                                    : tm_store_get_default_path(is_virtual);
}

/* A database that cannot be read is for the launch to refuse. */
static void
find_right(TmReview *review)
{
    g_autofree gchar *path = get_database(&review->ticket, review->is_virtual);
    g_autoptr(TmStore) store = tm_store_open(path, TM_STORE_EXISTING, NULL);
    gboolean has_users = FALSE;

    if (store != NULL && tm_store_has_users(store, &has_users, NULL) && has_users)
        tm_permit_get_right(store, review->recipe, FALSE, &review->right, NULL);
}

static void
find_fields(TmReview *review)
{
    const TmList *list = review->list;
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

static gboolean
load_list(TmReview *review, GError **error)
{
    const TmTicket *ticket = &review->ticket;
    g_auto(GStrv) columns = tm_order_list_columns(review->recipe);
    const TmListOptions options = {(const gchar *const *)columns, ticket->encoding, ticket->sheet};
    g_autoptr(GBytes) content = tm_file_read(ticket->list_path, TM_LIST_MAX_FILE_BYTES, error);
    g_autofree gchar *name = g_filename_display_name(ticket->list_path);

    if (content == NULL)
        return FALSE;
    review->sheets = tm_list_name_sheets(content);
    review->list = tm_list_parse(content, name, &options, error);
    return review->list != NULL;
}

static TmOrder *
load_order(TmReview *review, GError **error)
{
    g_autofree gchar *database = get_database(&review->ticket, FALSE);

    review->place = TM_PLACE_RECIPE;
    review->recipe = tm_shelf_load_any(review->ticket.recipe, database, error);
    if (review->recipe == NULL)
        return NULL;
    find_right(review);

    review->place = TM_PLACE_ORDER;
    if (review->ticket.list_path != NULL && !load_list(review, error))
        return NULL;
    find_fields(review);
    if (review->empty_field != NULL)
        tm_set_refusal(error, "fill in “%s”, or choose an order list with that column",
                       review->empty_field);
    else if (review->list == NULL && review->recipe->serial_source == TM_SERIAL_LIST)
        tm_set_refusal(error, "this recipe takes its serials from an order list; choose one");
    else
        return tm_order_new(review->recipe, review->list, (const gchar *const *)review->settings,
                            NULL, error);
    return NULL;
}

/* The form's reader if it is of the batch's kind, so that a rehearsal never goes on with real tags
 * nor a real batch with virtual ones. Otherwise the batch's own, whose options only the window's
 * memory has. */
static gchar *
choose_reader(const TmReview *review, const gchar *earlier)
{
    g_autoptr(TmAddress) picked = tm_address_parse(review->ticket.address, NULL);
    g_auto(GStrv) recent = tm_recent_load(TM_RECENT_READERS);
    g_autofree gchar *start = g_strconcat(earlier, "?", NULL);

    if (picked != NULL && (picked->kind == TM_ADDRESS_SIM) == review->is_virtual &&
        review->recipe->suits_air[picked->family->air])
        return g_strdup(review->ticket.address);
    for (gsize i = 0; recent[i] != NULL; i++) {
        if (g_str_equal(recent[i], earlier) || g_str_has_prefix(recent[i], start))
            return g_strdup(recent[i]);
    }
    return g_strdup(earlier);
}

static TmOrder *
load_stored_order(TmReview *review, GError **error)
{
    TmTicket *ticket = &review->ticket;
    g_autofree gchar *path = get_database(ticket, review->is_virtual);
    g_autoptr(TmCatalogue) catalogue = tm_catalogue_load(error);
    g_autoptr(TmStore) store =
        catalogue != NULL ? tm_store_open(path, TM_STORE_EXISTING, error) : NULL;
    g_autoptr(TmBatch) batch =
        store != NULL ? tm_store_find_batch(store, ticket->batch_name, error) : NULL;
    g_autoptr(TmOrder) order =
        batch != NULL ? tm_store_load_order(store, batch->id, catalogue, error) : NULL;
    g_auto(TmBookmark) bookmark = {0};
    gchar *address = NULL;

    if (order == NULL || !tm_store_get_bookmark(store, batch->id, &bookmark, error) ||
        (review->settings = tm_store_load_settings(store, batch->id, error)) == NULL)
        return NULL;
    review->recipe = tm_recipe_ref(order->recipe);
    review->list = order->list != NULL ? tm_list_ref(order->list) : NULL;
    review->count = batch->target;
    ticket->encoding = g_steal_pointer(&bookmark.list_encoding);
    ticket->sheet = g_steal_pointer(&bookmark.list_sheet);
    ticket->roll = g_steal_pointer(&bookmark.roll);
    address = choose_reader(review, batch->reader);
    g_free(ticket->address);
    ticket->address = address;
    find_right(review);
    return g_steal_pointer(&order);
}

static gboolean
check_options(TmReview *review, GError **error)
{
    const TmTicket *ticket = &review->ticket;
    g_auto(GStrv) items = g_strsplit(ticket->wiring != NULL ? ticket->wiring : "", " ", -1);
    g_autoptr(GStrvBuilder) wiring = g_strv_builder_new();

    for (gsize i = 0; items[i] != NULL; i++) {
        if (*items[i] != '\0')
            g_strv_builder_add(wiring, items[i]);
    }
    if (ticket->uses_key)
        g_strv_builder_add(wiring, "trigger=key");
    review->wiring = g_strv_builder_end(wiring);
    return !is_given(ticket->idle_timeout) ||
           tm_parse_idle_timeout(ticket->idle_timeout, &review->idle_timeout_s, error) ||
           tm_fail_within(error, "the seconds with no label: ");
}

static gboolean
check_reader(TmReview *review, const TmOrder *order, GError **error)
{
    const gchar *text = review->ticket.address;
    g_autoptr(TmEndpoint) endpoint = NULL;
    const TmFamily *family = NULL;

    if (*text == '\0')
        return tm_refuse(error, "pick a reader, or type its address");
    endpoint = tm_endpoint_new(text, review->recipe->catalogue, NULL, error);
    if (endpoint == NULL)
        return FALSE;
    family = endpoint->address->family;
    if (!review->recipe->suits_air[family->air])
        return tm_refuse(error, "this reader is for %s tags and the recipe is not; pick another",
                         tm_air_band_names[family->air]);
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

    review->is_virtual =
        ticket->resumes ? ticket->resumes_rehearsal : tm_address_is_rehearsal(ticket->address);
    order = ticket->resumes ? load_stored_order(review, error) : load_order(review, error);
    if (order == NULL || !tm_order_check(order, NULL, &report, error))
        return FALSE;
    review->total = order->list != NULL ? report.total : 0;
    review->warnings = g_steal_pointer(&report.warnings);
    if (review->depth == TM_REVIEW_ORDER)
        return TRUE;

    review->place = TM_PLACE_BATCH;
    if (is_given(ticket->count) &&
        !tm_parse_uint64(ticket->count, 1, TM_MAX_QUANTITY, &review->count, error))
        return tm_fail_within(error, "the number of labels: ");

    review->place = TM_PLACE_OPTIONS;
    if (!check_options(review, error))
        return FALSE;

    review->place = TM_PLACE_READER;
    return check_reader(review, order, error);
}

static gchar *
get_row_prefix(const TmReview *review)
{
    const gchar *path = review->ticket.list_path;
    g_autofree gchar *name = review->list != NULL ? g_strdup(tm_list_get_name(review->list))
                             : path != NULL       ? g_filename_display_name(path)
                                                  : NULL;

    return name != NULL ? g_strconcat(name, ": row ", NULL) : NULL;
}

gboolean
tm_review_blames_list(const TmReview *review, const gchar *message)
{
    g_autofree gchar *prefix = get_row_prefix(review);

    return prefix != NULL && strstr(message, prefix) != NULL;
}

gchar *
tm_review_reword(const TmReview *review, const gchar *message)
{
    g_autofree gchar *prefix = get_row_prefix(review);
    GString *text = g_string_new(message);

    /* The form names the list once, so its faults need not each begin with the path. */
    if (prefix != NULL)
        g_string_replace(text, prefix, "row ", 0);
    return g_string_free(text, FALSE);
}

static void
review_in_thread(GTask *task, gpointer source, gpointer data, GCancellable *cancellable)
{
    TmReview *review = data;

    check(review, &review->problem);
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
