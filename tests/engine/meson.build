test_programs += {
  'engine/engine': plant_sources + files(
    'main.c',
    'test-chips.c',
    'test-disk.c',
    'test-line.c',
    'test-pace.c',
    'test-tags.c',
  ),
}
