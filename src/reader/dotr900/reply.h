/* What the lines of a DOTR-900's replies mean. No I/O. Keywords may come in any case, and results
 * that are pointers lead into the line. */
#pragma once

#include "reader/reader.h"

typedef enum {
    TM_DOTR_ID_UNCHECKED, /* it has no four more digits, or they are not its CRC */
    TM_DOTR_ID_CHECKED,
} TmDotrIdProof;

/* One tag's line in the reply to an operation. */
typedef struct {
    enum {
        TM_DOTR_RESULT_SEEN, /* the ID alone */
        TM_DOTR_RESULT_DONE,
        TM_DOTR_RESULT_DATA,
        TM_DOTR_RESULT_TAG_ERROR,
        TM_DOTR_RESULT_OP_ERROR,
    } kind;
    guint8 code;
    guint8 data[128];
    gsize length;
    TmSighting tag; /* all but its TID */
    TmDotrIdProof proof;
} TmDotrResult;

/* What follows `prefix` in `line`, or NULL if it does not start so. */
const gchar *tm_dotr_after(const gchar *line, const gchar *prefix);
gboolean tm_dotr_is_ok(const gchar *line);
/* Whether the whole reply (of strings) says that the command was not taken. */
gboolean tm_dotr_is_rejection(const GPtrArray *lines);
/* Whether `line` is the end of the operation that `command` started. */
gboolean tm_dotr_is_end(const gchar *line, const gchar *command);
/* The value in the reply to a query, or NULL if it has none. */
const gchar *tm_dotr_get_value(const GPtrArray *lines);
/* A number in decimal, or in hex after x or 0x. */
gboolean tm_dotr_parse_number(const gchar *text, gint64 *number);

/* PC and EPC in hex, with or without four more digits. */
gboolean tm_dotr_parse_id(const gchar *text, TmSighting *tag, TmDotrIdProof *proof);
gboolean tm_dotr_parse_result(const gchar *line, TmDotrResult *result);
/* Fails with the TmTagError for a result that is one of the two errors. */
gboolean tm_dotr_fail_result(const TmDotrResult *result, GError **error);
