ui_programs += {'ui/recipes': files('engineer.c', 'main.c', 'test-editor.c', 'test-library.c')}
ui_pictures += files('engineer.c', 'pictures.c')
