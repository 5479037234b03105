ui_programs += {'ui/operator': files('main.c', 'test-run.c', 'test-setup.c')}
ui_pictures += files('pictures.c')
