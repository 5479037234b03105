/* The part of a form that says which reader, and what triggers it. Serial ports are listed and
 * asked only by the action "reader.find".
 *
 * Its properties are "address", and "shows-trigger", which a page with no use for that row clears.
 */
#pragma once

#include <adwaita.h>

#include "common/ticket.h"

#define TM_TYPE_READER_GROUP (tm_reader_group_get_type())
G_DECLARE_FINAL_TYPE(TmReaderGroup, tm_reader_group, TM, READER_GROUP, AdwPreferencesGroup)

/* As typed, and not yet checked. The caller owns it. */
gchar *tm_reader_group_get_address(TmReaderGroup *self);
void tm_reader_group_set_address(TmReaderGroup *self, const gchar *address);

/* From the ticket to the form, and back into an empty ticket. */
void tm_reader_group_fill(TmReaderGroup *self, const TmTicket *ticket);
void tm_reader_group_read(TmReaderGroup *self, TmTicket *ticket);
