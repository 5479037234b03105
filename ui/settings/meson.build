ui_sources += files(
  'settings-window.c',
)
ui_sources += gnome.compile_resources('settings-resources', 'settings.gresource.xml', c_name: 'tm_settings')
