/* The reader families, and making a reader of one. Families are static. */
#pragma once

#include "reader/reader.h"

typedef struct {
    guint16 vendor;
    guint16 first_product;
    guint16 last_product;
} TmUsbIds;

typedef struct {
    const gchar *name; /* as addresses spell it */
    const gchar *title;
    TmAir air;
    GType (*get_type)(void);
    guint baud;
    guint16 tcp_port; /* 0 where the maker has none */
    /* A setting that the address must give, such as the radio region; may be NULL. */
    const gchar *required_option;
    TmUsbIds usb[4]; /* the unused ones are zero */
} TmFamily;

/* Ends with an entry that has no name. */
extern const TmFamily tm_families[];

const TmFamily *tm_family_find(const gchar *name, GError **error);

/* A reader on `link`, not yet connected. `options` holds NAME=VALUE and may be NULL: "baud" (which
 * the link has already used), "timeout", and settings to apply on every connect. */
TmReader *tm_reader_new(const TmFamily *family, TmLink *link, const gchar *const *options,
                        GError **error);

/* Opens the link, asks with harmless queries who is there, and closes it. */
gboolean tm_reader_identify(TmReader *self, GError **error);
