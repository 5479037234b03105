/* All that the inspector shows of one tag. It owns its members, and outlives the connection. */
#pragma once

#include "common/bank-map.h"
#include "station/reading.h"

typedef struct {
    TmCatalogue *catalogue; /* for the tag's chip */
    TmFieldTag tag;
    TmReading *reading;
    TmTable *records;      /* with local times */
    TmProtection recorded; /* the locks that its records prove */
} TmInspection;

/* Waits on the reader and the database. */
TmInspection *tm_inspection_new(TmBench *bench, const TmTagId *id, GError **error);
void tm_inspection_free(TmInspection *self);
void tm_inspection_draw(const TmInspection *self, TmBankMap *map);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(TmInspection, tm_inspection_free)
