#include "epc/suites.h"
#include "support/support.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    add_codec_tests();
    add_command_tests();
    add_compose_tests();
    add_ndef_tests();
    add_round_trip_tests();
    return g_test_run();
}
