test('traces/replay', system_python,
  args: files('test_traces.py'),
  env: python_env,
  depends: tagmill,
  protocol: 'tap',
  timeout: 300,
)
