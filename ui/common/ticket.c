#include "common/ticket.h"

#include "common/shelf.h"
#include "common/virtual-line.h"

#define DEMO_RECIPE TM_EXAMPLE_PREFIX "asset-protected.recipe"
#define DEMO_SETTING "lot=A1042"
#define DEMO_COUNT "100"

void
tm_ticket_clear(TmTicket *ticket)
{
    g_free(ticket->address);
    g_free(ticket->recipe);
    g_free(ticket->list_path);
    g_strfreev(ticket->settings);
    g_free(ticket->batch_name);
    g_free(ticket->count);
    g_free(ticket->database);
    g_free(ticket->sheet);
    g_free(ticket->encoding);
    g_free(ticket->roll);
    g_free(ticket->idle_timeout);
    g_free(ticket->wiring);
    g_free(ticket->trace_path);
    *ticket = (TmTicket){0};
}

void
tm_ticket_fill_demo(TmTicket *ticket)
{
    if (ticket->address == NULL)
        ticket->address = tm_virtual_line_get_address(&tm_families[0]);
    if (ticket->recipe == NULL && ticket->settings == NULL)
        ticket->settings = g_strdupv((gchar *[]){(gchar[]){DEMO_SETTING}, NULL});
    if (ticket->recipe == NULL)
        ticket->recipe = g_strdup(DEMO_RECIPE);
    if (ticket->batch_name == NULL)
        ticket->batch_name = tm_batch_name_new();
    if (ticket->count == NULL && ticket->list_path == NULL)
        ticket->count = g_strdup(DEMO_COUNT);
}

gchar *
tm_batch_name_new(void)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();

    return g_date_time_format(now, "batch-%Y%m%d-%H%M%S");
}
