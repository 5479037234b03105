test_programs += {
  'chip/chip': files('test-chip.c'),
}
