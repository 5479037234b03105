#include "common/virtual-line.h"

#include "base/error.h"
#include "station/launch.h"

#define GAP_MS 600
#define ROLL_LABELS 1000000
#define PERCENT_PER_FAULT 4u

gchar *
tm_virtual_line_get_address(const TmFamily *family)
{
    return g_strconcat("sim:", family->name, NULL);
}

static const TmChip *
choose_chip(TmEndpoint *endpoint, const TmOrder *order, GError **error)
{
    g_auto(TmOrderReport) report = {0};
    const TmChip *chip = NULL;

    if (!tm_reader_connect(endpoint->reader, NULL, error) ||
        !tm_order_check_against(order, tm_reader_get_info(endpoint->reader), NULL, &report, error))
        return NULL;
    chip = tm_choose_virtual_chip(&report, endpoint->address->family->air);
    if (chip == NULL)
        tm_set_refusal(error, "the virtual line has no chip that suits this recipe and reader");
    return chip;
}

/* The bad labels are too few to trip the recipe's yield limit. */
static void
append_demo_options(GString *address, const TmLimits *limits)
{
    const guint percent = MIN(PERCENT_PER_FAULT, (100 - limits->yield_percent) / 8);

    g_string_append_printf(address, "&gap=%d&tags=%d&bad-cell=0.%02u&prelocked=0.%02u", GAP_MS,
                           ROLL_LABELS, percent, percent);
}

gchar *
tm_virtual_line_load_roll(const gchar *address, const TmOrder *order, GError **error)
{
    g_autoptr(TmEndpoint) endpoint =
        tm_endpoint_new(address, order->recipe->catalogue, NULL, error);
    const gchar *const *options = NULL;
    const TmChip *chip = NULL;
    GString *loaded = NULL;

    if (endpoint == NULL)
        return NULL;
    options = (const gchar *const *)endpoint->address->options;
    if (tm_options_lookup(options, "chip") != NULL)
        return g_strdup(address);
    chip = choose_chip(endpoint, order, error);
    if (chip == NULL)
        return NULL;
    loaded = g_string_new(options[0] != NULL ? address : endpoint->shown_address);
    g_string_append_printf(loaded, "%cchip=%s", options[0] != NULL ? '&' : '?', chip->id);
    if (options[0] == NULL)
        append_demo_options(loaded, &order->recipe->limits);
    return g_string_free(loaded, FALSE);
}

void
tm_virtual_line_spoil_label(TmSimServer *server, const TmRecipe *recipe)
{
    TmFault fault = TM_FAULT_LEAVE;

    if (recipe->epc_format != NULL)
        fault = TM_FAULT_BAD_CELL;
    else if (recipe->user_kind != TM_USER_NONE && recipe->user_offset == 0)
        fault = TM_FAULT_BAD_USER_CELL;
    tm_sim_line_spoil_next(tm_emulator_get_line(tm_sim_server_lock(server)), fault);
    tm_sim_server_unlock(server);
}
