test_programs += {
  'epc/epc': files(
    'main.c',
    'test-codec.c',
    'test-command.c',
    'test-compose.c',
    'test-ndef.c',
    'test-round-trip.c',
  ),
}
