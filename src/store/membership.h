/* A station's place in a plant, and the plant's alarms, as its own database has them. */
#pragma once

#include "store/store.h"

typedef enum {
    TM_MEMBERSHIP_NONE,
    TM_MEMBERSHIP_JOINING, /* the server has yet to confirm it */
    TM_MEMBERSHIP_MEMBER,
    TM_MEMBERSHIP_COPY, /* restored, cloned or replaced: it uploads, and runs nothing */
    TM_MEMBERSHIP_LEFT,
} TmMembershipState;

extern const gchar *const tm_membership_names[];

/* It owns its members, which are NULL for a station that never joined. */
typedef struct {
    TmMembershipState state;
    gchar *connection;
    gchar *plant_id;
    gchar *name;
    gchar *token;
    guint64 block;      /* how many serials of a counter it keeps in hand */
    gint64 answered_us; /* 0 if the server never has */
    gchar *awaited;     /* the stations that a recovering plant waits for; else NULL */
    gint64 recipes_seq; /* changes when the plant has news of a recipe */
} TmMembership;

gboolean tm_store_get_membership(TmStore *store, TmMembership *membership, GError **error);
void tm_membership_clear(TmMembership *membership);
gboolean tm_membership_is_in_plant(const TmMembership *membership);
gboolean tm_store_is_in_plant(TmStore *store);
/* Refuses a station that is in a plant and may not run. */
gboolean tm_membership_check_fit(const TmMembership *membership, GError **error);
const gchar *tm_store_get_uuid(const TmStore *store);

/* Takes the connection, plant_id, name and block of `wanted`. A member keeps its place. Any other
 * station stops numbering by itself, queues all that it has, and is then joining. */
gboolean tm_store_begin_joining(TmStore *store, const TmMembership *wanted, GError **error);
/* The plant's counters stay closed to the station, unless it `takes_counters`: it then goes on
 * after the last serial that it knows the plant to have given. */
gboolean tm_store_leave_plant(TmStore *store, gboolean takes_counters, GError **error);

/* It owns its members. */
typedef struct {
    gint64 time_us;
    gchar *batch_name; /* may be NULL */
    gchar *text;
} TmAlarm;

/* Those that are not acknowledged (of TmAlarm), oldest first. The caller owns the result. */
GPtrArray *tm_store_list_alarms(TmStore *store, GError **error);
/* Needs TM_RIGHT_MANAGE_PLANT. An alarm comes back if more is found. */
gboolean tm_store_acknowledge_alarms(TmStore *store, const GPtrArray *alarms, GError **error);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(TmMembership, tm_membership_clear)
