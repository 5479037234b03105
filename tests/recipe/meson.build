test_programs += {
  'recipe/editing': files('test-editing.c'),
  'recipe/recipe': files('test-recipe.c'),
}
