operator_cases = files('cases.c')
ui_programs += {
  'ui/operator': operator_cases + files('main.c', 'test-day.c', 'test-resume.c', 'test-run.c', 'test-setup.c'),
}
ui_pictures += operator_cases + files('pictures.c')

# For tools/bench.
executable('bench', 'bench.c', dependencies: desk_dep)
