ui_deps = [
  core_dep,
  dependency('gsound', include_type: 'system'),
  dependency('gtk4', version: '>= 4.8', include_type: 'system'),
  dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
]

# Each folder adds to ui_sources. Their resources share one prefix.
ui_sources = files('application.c', 'roomy.c', 'window.c')
subdir('common')
subdir('operator')
subdir('recipes')
subdir('readers')
subdir('settings')
subdir('supervisor')
ui_sources += gnome.compile_resources('ui-resources', 'station.gresource.xml',
  source_dir: ['.', meson.project_source_root()],
  c_name: 'tm_ui',
)

ui_library = static_library('tagmill-ui', ui_sources,
  c_pch: 'common/precompiled.h',
  dependencies: ui_deps,
)
# Linked whole, because nothing calls the code that registers the resources.
ui_dep = declare_dependency(
  link_whole: ui_library,
  include_directories: include_directories('.'),
  dependencies: ui_deps,
)

tagmill_station = executable('tagmill-station', 'main.c',
  c_args: '-DTM_LOCALE_DIR="@0@"'.format(get_option('prefix') / get_option('localedir')),
  dependencies: ui_dep,
  install: true,
)
