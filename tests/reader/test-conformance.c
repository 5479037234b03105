#include "reader/conformance.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_common_conformance_tests();
    add_gen2_conformance_tests();
    add_iso15693_conformance_tests();
    return g_test_run();
}
