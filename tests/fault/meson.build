# wire.c replaces GLib's clock, so it goes only into programs that run in simulated time.
plant_sources = files('disk.c', 'oracle.c', 'plant.c', 'script.c', 'setups.c', 'wire.c')

kill_at_sync = shared_module('kill-at-sync', 'kill-at-sync.c', override_options: ['b_sanitize=none'])
test_depends += kill_at_sync
test_env.set('TM_TEST_KILL_AT_SYNC', kill_at_sync.full_path())

test_programs += {
  'fault/process': files('oracle.c', 'setups.c', 'test-process.c'),
  'fault/simulated': plant_sources + files(
    'main.c',
    'soak.c',
    'test-cuts.c',
    'test-faults.c',
    'test-jobs.c',
    'test-link.c',
  ),
}
