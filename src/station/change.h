/* A write, lock, kill or void at the bench, and the made-up recipe that carries it out. */
#pragma once

#include "engine/event.h"
#include "station/bench.h"

typedef enum {
    TM_CHANGE_WRITE,
    TM_CHANGE_LOCK,
    TM_CHANGE_KILL,
    TM_CHANGE_VOID,
} TmChangeKind;

typedef enum {
    TM_CHANGE_EPC, /* as tm_change_parse_epc() gives it */
    TM_CHANGE_USER_TEXT,
    TM_CHANGE_USER_HEX,
    TM_CHANGE_USER_LINK,
    TM_CHANGE_PASSWORD,        /* the access password that it has; else the stored one */
    TM_CHANGE_ACCESS_PASSWORD, /* a new one, "random" or "derived" */
    TM_CHANGE_KILL_PASSWORD,   /* likewise; or the one to kill with, else the stored one */
    TM_N_CHANGE_FIELDS,
} TmChangeField;

/* It borrows its members. */
typedef struct {
    TmChangeKind kind;
    const gchar *values[TM_N_CHANGE_FIELDS]; /* NULL where none is given */
    const gchar *const *locks;               /* AREA=STATE, as in a recipe's [lock]; may be NULL */
    const gchar *name_prefix;                /* messages put it before a field's name; not "" */
    gboolean has_consent;                    /* to permanent steps */
    gboolean is_rework;                      /* consent to changing a tag that is on record */
} TmChange;

/* The hex of an EPC in hex or as a tag URI, which the caller owns. A form that leaves bits open
 * fails with TM_INPUT_ERROR_MISSING. */
gchar *tm_change_parse_epc(const gchar *text, GError **error);
gboolean tm_change_check_locks(const gchar *const *locks, GError **error);
/* `history` may be NULL. */
gboolean tm_change_needs_rework(const TmChange *change, const TmRecord *history);

/* What a front must ask for before the launch. It owns its members. */
typedef struct {
    TmRecipe *recipe;
    TmRecord *history; /* may be NULL */
    TmRight right;
} TmChangeReview;

/* Refuses what the tag's chip or the reader cannot do, and changes nothing. */
gboolean tm_change_review(TmBench *bench, const TmFieldTag *tag, const TmChange *change,
                          TmChangeReview *review, GError **error);
void tm_change_review_clear(TmChangeReview *review);

/* See tm_bench_launch(). */
TmLaunch *tm_change_launch(TmBench *bench, const TmFieldTag *tag, const TmChange *change,
                           GError **error);
/* Whether the verdict is what was asked for. To the line, a voided label is a reject. */
gboolean tm_change_is_done(const TmEvent *verdict);
