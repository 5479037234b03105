core_sources += files(
  'explain.c',
  'fill.c',
  'order-check.c',
  'order.c',
  'password.c',
  'plan.c',
  'protection.c',
  'recipe-keys.c',
  'recipe.c',
  'template.c',
)
