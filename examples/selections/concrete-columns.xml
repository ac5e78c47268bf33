<?xml version="1.0" encoding="UTF-8"?>
<!-- By material: the columns that have concrete in them. -->
<PMESS>
  <select>
    <item type="ELEMENT" match="Column" function="extract">
      <where>
        <material operator="contains">concrete</material>
      </where>
    </item>
  </select>
</PMESS>
