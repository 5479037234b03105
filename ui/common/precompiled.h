/* What the build parses once for all of ui/. No file includes it: each names what it uses. */
#include <adwaita.h>
