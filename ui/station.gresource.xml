<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill/Station">
    <file>style.css</file>
    <file alias="gtk/help-overlay.ui">help-overlay.ui</file>
    <file>window.ui</file>
    <file alias="icons/scalable/apps/org.tagmill.Station.svg">data/icons/org.tagmill.Station.svg</file>
  </gresource>
  <gresource prefix="/org/tagmill/examples">
    <file alias="asset-protected.recipe">data/recipes/asset-protected.recipe</file>
    <file alias="automotive.recipe">data/recipes/automotive.recipe</file>
    <file alias="enumeration.recipe">data/recipes/enumeration.recipe</file>
    <file alias="hf-link.recipe">data/recipes/hf-link.recipe</file>
    <file alias="kill.recipe">data/recipes/kill.recipe</file>
    <file alias="logistics-sscc.recipe">data/recipes/logistics-sscc.recipe</file>
    <file alias="order-list.recipe">data/recipes/order-list.recipe</file>
    <file alias="retail-sgtin96.recipe">data/recipes/retail-sgtin96.recipe</file>
    <file alias="returnable-asset.recipe">data/recipes/returnable-asset.recipe</file>
  </gresource>
</gresources>
