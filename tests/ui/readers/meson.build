ui_programs += {'ui/readers': files('main.c', 'test-set-up.c', 'test-tags.c', 'workbench.c')}
ui_pictures += files('pictures.c', 'workbench.c')
