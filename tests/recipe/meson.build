test_programs += {
  'recipe/recipe': files('test-recipe.c'),
}
