/* A real PostgreSQL server for the running case, with an empty database and the roles owner, line1
 * and line2. There is one at a time. */
#pragma once

#include <glib.h>

/* Before any thread starts: keeps the user's own libpq settings out. */
void tm_test_plant_init(void);
void tm_test_plant_start(void);
void tm_test_plant_stop(void);
/* The caller owns the result. */
gchar *tm_test_plant_connection(const gchar *role);

/* The station line2, with a database of its own, joins the plant and encodes the list "listed",
 * whose serials are 1 and 2. */
void tm_test_plant_encode_elsewhere(void);
/* The same list on the case's own database. */
void tm_test_plant_encode_here(void);
