ui_programs += {'ui/settings': files('test-settings.c')}
ui_programs += {'ui/plant': files('plant-server.c', 'test-plant.c')}
ui_pictures += files('pictures.c', 'plant-server.c')
