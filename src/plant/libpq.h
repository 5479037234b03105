/* libpq, loaded when it is first needed. With its TLS, Kerberos and LDAP libraries it would
 * otherwise slow the start of every command, also on a station with no plant. */
#pragma once

#include <glib.h>
#include <libpq-fe.h>

#define TM_LIBPQ_FUNCTIONS(F)                                                                      \
    F(clear)                                                                                       \
    F(connectdbParams)                                                                             \
    F(conninfoFree)                                                                                \
    F(conninfoParse)                                                                               \
    F(consumeInput)                                                                                \
    F(errorMessage)                                                                                \
    F(finish)                                                                                      \
    F(flush)                                                                                       \
    F(getResult)                                                                                   \
    F(getisnull)                                                                                   \
    F(getvalue)                                                                                    \
    F(isBusy)                                                                                      \
    F(nfields)                                                                                     \
    F(ntuples)                                                                                     \
    F(resultErrorField)                                                                            \
    F(resultStatus)                                                                                \
    F(sendQuery)                                                                                   \
    F(sendQueryParams)                                                                             \
    F(setNoticeProcessor)                                                                          \
    F(setnonblocking)                                                                              \
    F(socket)                                                                                      \
    F(status)

/* Each member is the function PQname. */
typedef struct {
#define TM_LIBPQ_MEMBER(name) __typeof__(PQ##name) *(name);
    TM_LIBPQ_FUNCTIONS(TM_LIBPQ_MEMBER)
#undef TM_LIBPQ_MEMBER
} TmLibpq;

/* The result is static. */
const TmLibpq *tm_libpq_load(GError **error);
