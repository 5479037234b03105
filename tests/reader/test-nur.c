#include "reader/nur-wire.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_nur_driver_tests();
    add_nur_action_tests();
    add_nur_emulator_tests();
    add_nur_stream_tests();
    add_nur_together_tests();
    return g_test_run();
}
