test_programs += {
  'store/store': files('test-store.c'),
}
