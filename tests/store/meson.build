test_programs += {
  'store/store': files('test-store.c'),
  'store/users': files('test-users.c'),
}
