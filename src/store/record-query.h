/* Selecting whole records, for the files of the store alone. */
#pragma once

#include "store/query.h"
#include "store/record.h"

/* In the order of bind_state(), bind_tag() and bind_plan(), and of their take_ twins. */
#define STATE_COLUMNS "time, outcome, reason, detail, cycle_us, roll, position, may_hold, is_sealed"
#define TAG_COLUMNS "batch, tag, is_anonymous, is_decisive, chip, rssi"
#define PLAN_COLUMNS                                                                               \
    "job, list_row, row_number, from_counter, counter, serial, identity, pc, epc, user, "          \
    "user_offset, "                                                                                \
    "access_password, kill_password, current_password, protection"
#define RECORD_COLUMNS                                                                             \
    "id, sequence, released, replaced_by, " STATE_COLUMNS ", " TAG_COLUMNS ", " PLAN_COLUMNS

/* The next row of a query that starts with RECORD_COLUMNS, which the caller owns; NULL at the end
 * or on failure. Any further columns are still to be taken. */
TmRecord *tm_query_next_record(TmQuery *query);
