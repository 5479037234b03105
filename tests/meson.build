subdir('support')

test_env = environment({
  'G_DEBUG': 'fatal-criticals',
  'G_SLICE': 'always-malloc',
  'TM_TEST_SOURCE': meson.project_source_root(),
  'TM_TEST_TAGMILL': tagmill.full_path(),
  'UBSAN_OPTIONS': 'halt_on_error=1:print_stacktrace=1',
})

# Each folder adds 'folder/name': [sources] to test_programs.
test_programs = {}
test_depends = [tagmill]
subdir('base')
subdir('benchmark')
subdir('chip')
subdir('cli')
subdir('e2e')
subdir('epc')
subdir('fault')
subdir('engine')
subdir('link')
subdir('fuzz')
subdir('list')
subdir('reader')
subdir('recipe')
subdir('report')
subdir('compat')
subdir('install')
subdir('traces')
subdir('plant')
subdir('sim')
subdir('ui')
subdir('store')

foreach name, sources : test_programs
  program = executable(name.underscorify(), sources, dependencies: test_dep)
  test(name, program,
    env: test_env,
    depends: test_depends,
    protocol: 'tap',
    # Begun last, the longest would leave the other cores idle.
    priority: name.startswith('fault/') ? 1 : 0,
    timeout: 300,
  )
endforeach
