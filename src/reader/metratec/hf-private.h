/* What the files of the metraTec ISO 15693 driver share. */
#pragma once

#include "reader/metratec/metratec-private.h"

typedef struct {
    TmMetratec parent;

    gboolean field_is_on;
    gboolean has_two_subcarriers;
    gboolean is_shallow; /* 10 % modulation */
    guint8 afi;          /* of the tags that an inventory calls for; 0 for all */
} TmMetratecHf;

typedef TmMetratecClass TmMetratecHfClass;

#define TM_METRATEC_HF(object)                                                                     \
    G_TYPE_CHECK_INSTANCE_CAST(object, tm_metratec_hf_get_type(), TmMetratecHf)

/* A request to one tag. `parameters` belongs to the caller. */
typedef struct {
    const TmTarget *target;
    guint8 command;
    const guint8 *parameters;
    gsize length;
    guint writes; /* how many blocks or registers it programs */
    gboolean is_private;
} HfRequest;

/* hf-request.c. Both raise the field first if need be. The second returns the data of a reply that
 * reports success, which the caller owns. */
GStrv hf_exchange(TmMetratecHf *self, MetratecCommand command, GError **error);
GByteArray *hf_request(TmMetratecHf *self, HfRequest request, GError **error);

/* hf-tags.c */
void hf_class_add_tags(TmReaderClass *klass);

/* hf-settings.c */
extern const TmSetting hf_settings[];
extern const TmAction hf_actions[];
/* The commands that the reader holds for an edge of its pin `index`. The caller owns them. */
gchar *hf_get_edge_commands(TmMetratec *base, guint index, GError **error);
