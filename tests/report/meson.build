# Debian's own Python, which is the one that has the python3-* packages.
system_python = find_program('/usr/bin/python3', 'python3')

report_env = test_env
report_env.set('PYTHONDONTWRITEBYTECODE', '1')
report_env.set('LSAN_OPTIONS', 'print_suppressions=0:suppressions=' + meson.current_source_dir() / '../ui/leaks.supp')

foreach name : ['audit', 'formats', 'records']
  test('report/' + name, system_python,
    args: files('test_@0@.py'.format(name)),
    env: report_env,
    depends: tagmill,
    protocol: 'tap',
    timeout: 300,
  )
endforeach

test('report/browsing', executable('report_browsing', 'test-browsing.c', dependencies: test_dep),
  env: report_env,
  depends: tagmill,
  protocol: 'tap',
  timeout: 300,
)
