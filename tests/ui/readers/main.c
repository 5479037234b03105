#include "ui/readers/workbench.h"

int
main(int argc, char **argv)
{
    tm_desk_init(&argc, &argv);
    tm_test_add_reader_set_up_cases();
    tm_test_add_tag_cases();
    return g_test_run();
}
