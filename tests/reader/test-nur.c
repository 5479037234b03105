#include "reader/nur-wire.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_nur_driver_tests();
    add_nur_emulator_tests();
    return g_test_run();
}
