/* Decides what the operator must hear of the plant, and when: each alarm once, trouble as soon as
 * it begins, and again each time that it has halved the serials in hand.
 *
 * One thread reviews, and any other takes. */
#pragma once

#include "plant/courier.h"

typedef struct TmTidings TmTidings;

/* `order` is that of the run and must outlive it; with NULL only alarms are told. */
TmTidings *tm_tidings_new(const TmOrder *order);
void tm_tidings_free(TmTidings *tidings);

/* `trouble` is why the latest exchange failed, or NULL. */
void tm_tidings_review(TmTidings *tidings, const TmCourier *courier, const TmDemand *demand,
                       const GError *trouble);
/* After the run's last exchange. */
void tm_tidings_conclude(TmTidings *tidings, TmStore *store);
void tm_tidings_stop(TmTidings *tidings, const gchar *reason);

/* As a TmMonitor's begin() and take_news(). */
void tm_tidings_set_bell(TmTidings *tidings, GCancellable *bell);
gchar *tm_tidings_take(TmTidings *tidings, gboolean *stops);

/* Refuses a batch that has an alarm which nobody has acknowledged. */
gboolean tm_tidings_check_batch(TmStore *store, const gchar *batch_name, GError **error);
