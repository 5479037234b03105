core_sources += files(
  'link.c',
  'port-trouble.c',
  'pty.c',
  'serial-link.c',
  'tcp-link.c',
  'trace.c',
)
