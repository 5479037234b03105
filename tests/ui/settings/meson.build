ui_programs += {'ui/settings': files('test-settings.c')}
ui_pictures += files('pictures.c')
