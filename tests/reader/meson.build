test_programs += {
  'reader/conformance': files(
    'conformance-common.c',
    'conformance-gen2.c',
    'conformance-iso15693.c',
    'test-conformance.c',
  ),
}
