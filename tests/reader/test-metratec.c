#include "reader/metratec-wire.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_metratec_driver_tests();
    add_metratec_emulator_tests();
    add_metratec_pair_tests();
    return g_test_run();
}
