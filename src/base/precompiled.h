/* What the build parses once for all of src/. No file includes it: each names what it uses. */
#include <gio/gio.h>
