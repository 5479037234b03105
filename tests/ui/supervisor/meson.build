ui_programs += {'ui/supervisor': files('main.c', 'office.c', 'test-jobs.c', 'test-records.c')}
ui_pictures += files('office.c', 'pictures.c')
