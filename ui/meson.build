ui_deps = [
  core_dep,
  dependency('gtk4', version: '>= 4.8', include_type: 'system'),
  dependency('libadwaita-1', version: '>= 1.2', include_type: 'system'),
]

ui_sources = files(
  # Models and background work
  'choice.c',
  'history.c',
  'review.c',
  'ruling.c',
  'session.c',
  'shelf.c',
  'ticket.c',
  'virtual-line.c',
  'wording.c',
  # Widgets
  'application.c',
  'dialogs.c',
  'figure.c',
  'notice.c',
  'operator-page.c',
  'order-group.c',
  'picker.c',
  'reader-group.c',
  'recipe-group.c',
  'run-page.c',
  'setup-page.c',
  'sign.c',
  'tag-row.c',
  'window.c',
)
ui_sources += gnome.compile_resources('ui-resources', 'station.gresource.xml',
  source_dir: ['.', meson.project_source_root()],
  c_name: 'tm_ui',
)

ui_library = static_library('tagmill-ui', ui_sources, dependencies: ui_deps)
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
