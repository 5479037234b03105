python_env = report_env
python_env.set('PYTHONPATH', meson.current_source_dir() / '../report')

# Other tests look for these commands' leaks, and the search is half the cost of a short process.
compat_env = python_env
compat_env.set('ASAN_OPTIONS', 'detect_leaks=0')

test('compat/releases', system_python,
  args: files('test_compat.py'),
  env: compat_env,
  depends: tagmill,
  protocol: 'tap',
  timeout: 300,
)
