desk_library = static_library('test-desk', 'chooser.c', 'desk.c',
  dependencies: [test_dep, ui_dep.partial_dependency(includes: true), ui_deps],
)
desk_dep = declare_dependency(
  link_whole: desk_library,
  link_args: [
    '-Wl,--wrap=tm_dialog_choose_file',
    '-Wl,--wrap=tm_dialog_choose_list',
    '-Wl,--wrap=tm_dialog_save_file',
  ],
  dependencies: [ui_dep, test_dep],
)

ui_env = test_env
ui_env.set('TM_TEST_STATION', tagmill_station.full_path())
ui_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp')

# Each folder adds 'ui/name': [sources] to ui_programs, and to ui_pictures what takes its pictures.
ui_programs = {'ui/window': files('test-window.c')}
ui_pictures = files('camera.c')
subdir('operator')
subdir('recipes')
subdir('readers')
subdir('settings')
subdir('supervisor')

foreach name, sources : ui_programs
  program = executable(name.underscorify(), sources, dependencies: desk_dep)
  test(name, program, env: ui_env, depends: [tagmill, tagmill_station], protocol: 'tap', timeout: 600)
endforeach

# For tools/screenshots.
executable('ui_pictures', ui_pictures, dependencies: desk_dep)
