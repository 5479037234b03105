#include "ui/settings/plant-server.h"
#include "ui/supervisor/office.h"

int
main(int argc, char **argv)
{
    tm_test_plant_init();
    tm_desk_init(&argc, &argv);
    tm_test_add_record_cases();
    tm_test_add_job_cases();
    return g_test_run();
}
