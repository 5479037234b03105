/* Compares one tag with its plan, and leaves its data as it is. No password is ever sent.
 *
 * Gen2 cannot ask whether the EPC or user memory is locked, nor ISO 15693 whether a register is.
 * The test for those is a write of the value that is already there, to a place that the plan says
 * is locked, and only once all the data has been found right. So it can go through only on a tag
 * that is faulty already; that tag is then read again. */
#pragma once

#include "engine/field.h"
#include "recipe/plan.h"
#include "store/roll-audit.h"

/* The error's code is a TmFindingKind. */
#define TM_FINDING (tm_finding_quark())

GQuark tm_finding_quark(void);

typedef struct {
    gboolean is_read_only; /* locks that take a write to test are not tested */
    gboolean is_alone;     /* in the field */
} TmInspectOptions;

/* Fails with TM_FINDING where the tag is at fault. Any other error is the reader's or the link's.
 */
gboolean tm_inspect(TmReader *reader, const TmFieldTag *tag, const TmPlan *plan,
                    TmInspectOptions options, GError **error);
