# Each folder adds to core_sources, and to core_deps what only it needs.
subdir('base')
subdir('epc')
subdir('chip')
subdir('list')
subdir('recipe')
subdir('link')
subdir('reader')
subdir('sim')
subdir('store')
subdir('engine')
subdir('report')
subdir('plant')
subdir('station')
subdir('audit')

core_sources += gnome.compile_resources('resources', 'core.gresource.xml',
  source_dir: meson.project_source_root(),
  c_name: 'tm_core',
)

core_include = include_directories('.')
core_library = static_library('tagmill-core', core_sources,
  c_pch: 'base/precompiled.h',
  include_directories: core_include,
  dependencies: core_deps,
)
core_dep = declare_dependency(
  link_with: core_library,
  link_args: sanitizer_link_args,
  include_directories: core_include,
  dependencies: core_deps,
)

subdir('cli')
