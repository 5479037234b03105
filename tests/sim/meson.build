test_programs += {'sim/iso15693': files('test-iso15693.c')}
test_programs += {'sim/gen2': files('test-gen2.c')}
