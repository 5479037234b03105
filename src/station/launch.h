/* From what a user asks for to a job that the engine can run. Both fronts start batches with this.
 *
 * It reads files, connects the reader and opens the database, so it can take seconds. It is used by
 * one thread at a time, and owns its members. */
#pragma once

#include "engine/job.h"
#include "plant/sync.h"
#include "recipe/order-check.h"
#include "station/endpoint.h"
#include "store/access.h"

/* Which order is meant. It borrows its members, and all but one of the first two may be NULL. */
typedef struct {
    const gchar *recipe_path;
    TmRecipe *recipe; /* in place of the path */
    const gchar *list_path;
    const gchar *encoding;
    const gchar *sheet;
    const gchar *const *settings; /* NAME=VALUE */
    const gchar *batch_name;
    TmList *list; /* in place of its path; it was read with that encoding and sheet */
} TmOrderRequest;

/* Loads the recipe and the list. tm_order_check() is still to come. */
TmOrder *tm_order_load(const TmOrderRequest *request, GError **error);

/* tm_order_check() with what a reader can do and what a database has seen. Either may be NULL. */
gboolean tm_order_check_against(const TmOrder *order, const TmReaderInfo *reader, TmStore *store,
                                TmOrderReport *report, GError **error);

/* Applies KEY=VALUE items, which may be NULL, and checks the result. */
gboolean tm_launch_change_wiring(TmWiring *wiring, const gchar *const *changes, GError **error);

/* The seconds with no tag after which a run or an audit ends. */
gboolean tm_parse_idle_timeout(const gchar *text, gdouble *seconds, GError **error);

/* It borrows its members. All but the order and the address may be left zero. */
typedef struct {
    TmOrderRequest order;
    const gchar *address;
    const gchar *database; /* else the default for that kind of address */
    TmUser user;
    const gchar *trace_path;
    const gchar *const *wiring; /* KEY=VALUE, over the saved wiring */
    guint64 count;
    gdouble idle_timeout_s;
    const gchar *roll;
    gboolean has_consent; /* to permanent steps */
    gboolean is_rework;
    gboolean checks_first_article;
    TmTagId only;
    TmRight right; /* for the station's own recipes: in place of what the recipe would need */
    TmEndpoint *endpoint; /* a connected one, in place of the address's own */
} TmLaunchRequest;

typedef struct {
    TmJob job;
    GPtrArray *warnings; /* of sentences, to be shown before the run */
    gchar *roll_advice;  /* one of them, if the emulator's usual labels will not do; else NULL */

    TmOrder *order;
    TmEndpoint *endpoint;
    gboolean owns_endpoint;
    TmStore *store;
    TmBatch *batch;
    gchar *roll;
    TmSync *sync; /* NULL for a station with no plant */
} TmLaunch;

/* Checks everything that can be checked before the first tag. Until the last step, which records
 * the start of the run, it changes no tag, pin or file. */
TmLaunch *tm_launch_new(const TmLaunchRequest *request, GError **error);
void tm_launch_free(TmLaunch *launch);

/* The chip to load an emulator with, for an order that was checked against its reader. NULL if none
 * suits. */
const TmChip *tm_choose_virtual_chip(const TmOrderReport *report, TmAir air);
/* Gives a wiring with no verdicts those that move an emulator's roll on. */
void tm_wire_virtual_line(TmWiring *wiring, const TmReaderInfo *reader);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmLaunch, tm_launch_free)
