test_programs += {'sim/iso15693': files('test-iso15693.c')}
