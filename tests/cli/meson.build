test_programs += {'cli/readers': files('../../src/cli/print-table.c', 'test-readers.c')}
