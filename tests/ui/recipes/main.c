#include "ui/recipes/engineer.h"

int
main(int argc, char **argv)
{
    tm_desk_init(&argc, &argv);
    tm_test_add_editor_cases();
    tm_test_add_library_cases();
    return g_test_run();
}
