<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/tagmill">
    <file alias="chips.ini">data/chips.ini</file>
    <file>migrations/0001-station.sql</file>
    <file>migrations/0002-reports.sql</file>
    <file>migrations/0003-users.sql</file>
    <file>migrations/0004-look-ups.sql</file>
  </gresource>
</gresources>
