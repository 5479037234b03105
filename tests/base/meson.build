test_programs += {
  'base/base': files('test-base.c'),
}
