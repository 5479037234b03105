<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>alarm.ui</file>
    <file>article.ui</file>
    <file>lamp-row.ui</file>
    <file>operator-page.ui</file>
    <file>operator.css</file>
    <file>options-group.ui</file>
    <file>order-group.ui</file>
    <file>panels.ui</file>
    <file>recipe-group.ui</file>
    <file>run-page.ui</file>
    <file>setup-page.ui</file>
    <file>sign.ui</file>
    <file>tag-row.ui</file>
    <file>unfinished-group.ui</file>
    <file>unfinished-row.ui</file>
  </gresource>
</gresources>
