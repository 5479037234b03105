/* The long tables of a report, which are never in memory as a whole. Listings are static. */
#pragma once

#include "report/column.h"
#include "report/content.h"

/* A format puts this at the start of its own state. */
typedef struct TmRowSink TmRowSink;

struct TmRowSink {
    /* One cell for each column, NULL where it does not apply; they last only for the call. FALSE
     * says that the output has failed, so that the rest may be skipped. */
    gboolean (*take)(TmRowSink *sink, const gchar *const *cells);
};

typedef struct {
    const gchar *name;  /* for scripts */
    const gchar *title; /* for a sheet */
    const TmColumn *columns;
    gboolean (*walk)(const TmReport *report, TmRowSink *sink, GError **error);
} TmListing;

/* The tags to deliver, with only what a customer needs to know of them. */
extern const TmListing tm_delivery_listing;
/* For a batch alone. */
extern const TmListing tm_serial_listing;

/* Every record of a batch or a period, or the findings of an audit. */
const TmListing *tm_report_get_listing(const TmReport *report);
