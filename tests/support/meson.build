test_include = include_directories('..')
test_support = static_library('test-support',
  'models.c',
  'program.c',
  'rig.c',
  'script.c',
  'station.c',
  'support.c',
  include_directories: test_include,
  dependencies: core_dep,
)
test_dep = declare_dependency(
  link_with: test_support,
  include_directories: test_include,
  dependencies: core_dep,
)
