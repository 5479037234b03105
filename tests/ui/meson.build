desk_library = static_library('test-desk', 'desk.c',
  dependencies: [test_dep, ui_dep.partial_dependency(includes: true), ui_deps],
)
desk_dep = declare_dependency(link_with: desk_library, dependencies: [ui_dep, test_dep])

ui_env = test_env
ui_env.set('TM_TEST_STATION', tagmill_station.full_path())
ui_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp')

ui_test = executable('ui_window', 'test-window.c', 'test-run.c', 'test-setup.c',
  dependencies: desk_dep,
)
test('ui/window', ui_test, env: ui_env, depends: tagmill_station, protocol: 'tap', timeout: 300)

# For tools/screenshots.
executable('ui_pictures', 'pictures.c', dependencies: desk_dep)
