# Programs for tools/bench. They measure, and so are no tests.
executable('cycle', 'cycle.c', 'meter.c', 'plain.c', dependencies: test_dep)
executable('usage', 'usage.c')
