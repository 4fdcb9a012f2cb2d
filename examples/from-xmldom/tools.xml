<?xml version="1.0" encoding="UTF-8"?>
<tools>
  <!-- What the workshop lends out -->
  <tool id="drill" loans="11"><name>Hammer drill</name><state>lent</state></tool>
  <tool id="ladder" loans="4"><name>Ladder, 3 m</name><state>in</state></tool>
  <tool id="saw" loans="7"><name>Mitre saw</name><state>broken</state></tool>
  <tool id="tongs" loans="0"><name>Hammer &amp; tongs</name><state>in</state></tool>
  <log/>
</tools>
