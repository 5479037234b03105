install_env = python_env
install_env.set('TM_TEST_BUILD', meson.project_build_root())

test('install/installed', system_python,
  args: files('test_install.py'),
  env: install_env,
  depends: [tagmill, tagmill_station, installed_targets],
  protocol: 'tap',
  timeout: 300,
)
