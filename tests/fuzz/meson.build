fuzz_sources = files(
  'calls.c',
  'epc.c',
  'fuzz.c',
  'list.c',
  'recipe.c',
  'session.c',
  'station.c',
  'tamper.c',
  'wire.c',
)
test_programs += {'fuzz/replay': fuzz_sources + files('test-replay.c')}

# Links only with Clang; tools/fuzz builds it.
executable('fuzzer', fuzz_sources, 'libfuzzer.c',
  dependencies: test_dep,
  link_args: '-fsanitize=fuzzer',
  build_by_default: false,
)
