/* The station's side of one exchange with the plant: what it says, and what the answer changes.
 * Both are JSON, as exchange() in migrations/plant takes and gives it. */
#pragma once

#include "store/outbox.h"

/* It borrows its members, and may be all zero. */
typedef struct {
    const gchar *running; /* the name of the batch that is being run */
    gboolean replaces;    /* on joining: it takes the place of the role's present station */
    gboolean leaves;
    gboolean has_stock; /* it reports all its leases, and sends every row anew */
} TmErrand;

/* It owns its members. */
typedef struct {
    gchar *request;
    gchar *stock; /* may be NULL */
    gchar *held;
    TmParcel parcel;
} TmMessage;

/* `format` is the version of the plant's schema. A member's new token is on disk when this returns.
 */
gboolean tm_store_write_message(TmStore *store, guint format, const TmErrand *errand,
                                TmMessage *message, GError **error);
void tm_message_clear(TmMessage *message);

/* Takes in the answer, in one transaction; or sets *wants_stock, and changes nothing. */
gboolean tm_store_take_answer(TmStore *store, const TmMessage *message, const gchar *answer,
                              gboolean *wants_stock, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmMessage, tm_message_clear)
