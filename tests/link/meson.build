pty_as_port = shared_module('pty-as-port', 'pty-as-port.c', override_options: ['b_sanitize=none'])
test_env.set('TM_TEST_PTY_AS_PORT', pty_as_port.full_path())

test_programs += {
  'link/link': files('pty-as-port.c', 'test-link.c'),
}
