test_programs += {
  'reader/conformance': files(
    'conformance-common.c',
    'conformance-gen2.c',
    'conformance-iso15693.c',
    'test-conformance.c',
  ),
}
test_programs += {
  'reader/nur': files(
    'nur-actions.c',
    'nur-driver.c',
    'nur-emulator.c',
    'nur-streams.c',
    'nur-together.c',
    'nur-wire.c',
    'test-nur.c',
  ),
}
test_programs += {
  'reader/dotr900': files(
    'dotr900-driver.c',
    'dotr900-emulator.c',
    'test-dotr900.c',
    'wire-trace.c',
  ),
}
foreach band : ['uhf', 'hf']
  test_programs += {
    'reader/metratec-' + band: files(
      'metratec-' + band + '-driver.c',
      'metratec-' + band + '-emulator.c',
      'metratec-' + band + '-pair.c',
      'metratec-wire.c',
      'test-metratec.c',
      'wire-trace.c',
    ),
  }
endforeach
