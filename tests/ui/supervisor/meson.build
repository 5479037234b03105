ui_programs += {'ui/supervisor': files(
  '../settings/plant-server.c',
  'main.c',
  'office.c',
  'test-jobs.c',
  'test-records.c',
)}
ui_pictures += files('office.c', 'pictures.c')
