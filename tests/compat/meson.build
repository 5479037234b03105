python_env = report_env
python_env.set('PYTHONPATH', meson.current_source_dir() / '../report')

test('compat/releases', system_python,
  args: files('test_compat.py'),
  env: python_env,
  depends: tagmill,
  protocol: 'tap',
  timeout: 300,
)
