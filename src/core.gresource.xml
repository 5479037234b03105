<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill">
    <file alias="chips.ini">data/chips.ini</file>
    <file>migrations/0001-station.sql</file>
    <file>migrations/0002-reports.sql</file>
    <file>migrations/0003-users.sql</file>
    <file>migrations/0004-look-ups.sql</file>
    <file>migrations/0005-plant.sql</file>
    <file>migrations/0006-purposes.sql</file>
    <file alias="plant/0001-tables.sql">migrations/plant/0001-tables.sql</file>
    <file alias="plant/0002-uploads.sql">migrations/plant/0002-uploads.sql</file>
    <file alias="plant/0003-exchange.sql">migrations/plant/0003-exchange.sql</file>
  </gresource>
</gresources>
