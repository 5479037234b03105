foreach name : ['serials', 'copies', 'records']
  test('plant/' + name, system_python,
    args: files('test_@0@.py'.format(name)),
    env: python_env,
    depends: tagmill,
    protocol: 'tap',
    timeout: 600,
  )
endforeach
