ui_sources += files(
  'general-page.c',
  'plant-page.c',
  'plant-task.c',
  'plant-watch.c',
  'settings-window.c',
  'user-form.c',
  'user-row.c',
  'users-page.c',
)
ui_sources += gnome.compile_resources('settings-resources', 'settings.gresource.xml', c_name: 'tm_settings')
