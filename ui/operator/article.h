/* A first article, decoded from the bytes that were read back from it. */
#pragma once

#include <adwaita.h>

#include "store/record.h"

#define TM_TYPE_ARTICLE (tm_article_get_type())
G_DECLARE_FINAL_TYPE(TmArticle, tm_article, TM, ARTICLE, GtkBox)

void tm_article_show(TmArticle *self, const TmRecord *record, const TmRecipe *recipe);
