/* A record as reports show it: the same fields, under the same names, in every format. Passwords
 * are not among them. An entry owns its strings. */
#pragma once

#include "report/column.h"
#include "store/history.h"

/* Scripts rely on the names and, in CSV, on the order. Add at the end. */
typedef enum {
    TM_ENTRY_SEQUENCE,
    TM_ENTRY_TIME,
    TM_ENTRY_OUTCOME,
    TM_ENTRY_REASON,
    TM_ENTRY_ID,
    TM_ENTRY_CHIP,
    TM_ENTRY_EPC,
    TM_ENTRY_URI,
    TM_ENTRY_USER,
    TM_ENTRY_LOCKS, /* "area=state" items with spaces between them */
    TM_ENTRY_CYCLE_MS,
    TM_ENTRY_IDENTITY,
    TM_ENTRY_SERIAL,
    TM_ENTRY_USER_OFFSET,
    TM_ENTRY_LOCKED_BLOCKS,
    TM_ENTRY_LIST_ROW,
    TM_ENTRY_ROLL,
    TM_ENTRY_POSITION,
    TM_ENTRY_RSSI,
    TM_ENTRY_MAY_HOLD_IDENTITY,
    TM_ENTRY_REWORKED,
    TM_ENTRY_DETAIL,
    TM_ENTRY_ADVICE,
    TM_ENTRY_BATCH,
    TM_ENTRY_WITHDRAWN,
    TM_ENTRY_USER_TEXT,
    TM_N_ENTRY_FIELDS,
} TmEntryField;

extern const TmColumn tm_entry_columns[];

typedef struct {
    gchar *fields[TM_N_ENTRY_FIELDS]; /* NULL where one does not apply */
} TmEntry;

TmEntry tm_entry_new(const TmHistoryItem *item);
void tm_entry_clear(TmEntry *entry);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmEntry, tm_entry_clear)
