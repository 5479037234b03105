/* Holds a database against the truth about an emulator's tags. It reads the dump and the records,
 * and shares no judgement with the engine. */
#pragma once

#include "sim/emulator.h"

/* A sentence for each broken promise, one a line; "" if all hold. The caller owns it. */
gchar *tm_test_find_broken_promises(TmEmulator *emulator, const gchar *database);

/* `when` tells which of a case's many runs this is. */
void tm_test_assert_promises(TmEmulator *emulator, const gchar *database, const gchar *when);

/* The first column of a query's rows, joined by spaces. The caller owns it. */
gchar *tm_test_query(const gchar *database, const gchar *sql);

#define tm_assert_query(database, sql, expected)                                                   \
    G_STMT_START                                                                                   \
    {                                                                                              \
        g_autofree gchar *rows = tm_test_query(database, sql);                                     \
        g_assert_cmpstr(rows, ==, expected);                                                       \
    }                                                                                              \
    G_STMT_END
