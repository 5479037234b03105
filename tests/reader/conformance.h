/* What reader.h promises, tested on every emulated model through its real driver. */
#pragma once

#include "support/models.h"
#include "support/rig.h"
#include "support/support.h"

void add_common_conformance_tests(void);
void add_gen2_conformance_tests(void);
void add_iso15693_conformance_tests(void);

/* The tags in the field (of TmSighting), which the caller owns. */
GArray *take_inventory(TmEndpoint *endpoint);
/* Only the middle tag of a pile of three may have been touched. Returns its entry in `dump`. */
JsonObject *assert_neighbours_untouched(JsonNode *dump);
void set_fault(TmEndpoint *endpoint, TmFault fault, gdouble rate);

/* That a call, which takes &error as its last argument, succeeds or fails in that way. */
#define assert_works(call)                                                                         \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autoptr(GError) error = NULL;                                                            \
        const gboolean worked = call;                                                              \
        g_assert_no_error(error);                                                                  \
        g_assert_true(worked);                                                                     \
    }                                                                                              \
    G_STMT_END

#define assert_fails(call, error_domain, error_code)                                               \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autoptr(GError) error = NULL;                                                            \
        g_assert_false(call);                                                                      \
        g_assert_error(error, error_domain, error_code);                                           \
    }                                                                                              \
    G_STMT_END

/* For where readers cannot tell the causes apart: any TM_TAG_ERROR that is not "locked". */
#define assert_tag_fails(call)                                                                     \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autoptr(GError) error = NULL;                                                            \
        g_assert_false(call);                                                                      \
        g_assert_cmpstr(g_quark_to_string(error->domain), ==, g_quark_to_string(TM_TAG_ERROR));    \
        g_assert_cmpint(error->code, !=, TM_TAG_ERROR_LOCKED);                                     \
    }                                                                                              \
    G_STMT_END
