#include "fixture.h"

int
main(int argc, char **argv)
{
    tm_test_init(&argc, &argv);
    tm_add_text_tests();
    tm_add_delimited_tests();
    tm_add_workbook_tests();
    return g_test_run();
}
