/* A reader address, taken apart:
 *
 *     nur:/dev/ttyUSB0?baud=230400
 *     metratec-uhf://192.0.2.7:10001?region=eu
 *     sim:nur?chip=monza-r6&tags=500
 *
 * An address owns its members. */
#pragma once

#include "reader/family.h"

#define TM_MIN_BAUD 1200
#define TM_MAX_BAUD 4000000

typedef enum {
    TM_ADDRESS_PORT,
    TM_ADDRESS_TCP,
    TM_ADDRESS_SIM,
} TmAddressKind;

typedef struct {
    TmAddressKind kind;
    const TmFamily *family;
    gchar *place; /* the port's path, or the host */
    guint16 tcp_port;
    guint baud;
    GStrv options; /* NAME=VALUE, unescaped and in order */
} TmAddress;

TmAddress *tm_address_parse(const gchar *text, GError **error);
void tm_address_free(TmAddress *address);

/* The link that a port or TCP address leads to, not yet open. */
TmLink *tm_address_new_link(const TmAddress *address);

/* The address `text` with that option, which takes the place of any of the same name, or else comes
 * last. The caller owns the result. */
gchar *tm_address_set_option(const gchar *text, const gchar *name, const gchar *value);

/* The value of the last NAME=VALUE in `options` with that name, or NULL. */
const gchar *tm_options_lookup(const gchar *const *options, const gchar *name);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmAddress, tm_address_free)
