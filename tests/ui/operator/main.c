#include "ui/operator/cases.h"

int
main(int argc, char **argv)
{
    tm_desk_init(&argc, &argv);
    tm_test_add_setup_cases();
    tm_test_add_run_cases();
    tm_test_add_resume_cases();
    tm_test_add_day_cases();
    return g_test_run();
}
