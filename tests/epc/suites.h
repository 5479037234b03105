/* The parts of the identifier tests; each adds its cases. */
#pragma once

void add_codec_tests(void);
void add_command_tests(void);
void add_compose_tests(void);
void add_ndef_tests(void);
void add_round_trip_tests(void);
