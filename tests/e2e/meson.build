test_programs += {
  'e2e/batch': files('test-batch.c'),
  'e2e/bad-input': files('test-bad-input.c'),
  'e2e/bench': files('test-bench.c'),
  'e2e/jobs': files('test-jobs.c'),
  'e2e/recipes': files('test-recipes.c'),
  'e2e/roles': files('test-roles.c'),
}
