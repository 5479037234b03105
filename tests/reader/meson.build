test_programs += {
  'reader/conformance': files(
    'conformance-common.c',
    'conformance-gen2.c',
    'test-conformance.c',
  ),
}
