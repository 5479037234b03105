test_programs += {
  'list/list': files('fixture.c', 'test-delimited.c', 'test-list.c', 'test-text.c', 'test-workbook.c'),
}
# Writes the workbooks that the tests read.
test_dep = declare_dependency(
  dependencies: [test_dep, dependency('xlsxwriter', include_type: 'system')],
)
