<?xml version="1.0" encoding="UTF-8"?>
<shop>
  <products>
    <product sku="tea" cents="450"><name>Green tea, 100 g</name><stock>100</stock></product>
    <product sku="pot" cents="3200"><name>Cast-iron teapot</name><stock>25</stock></product>
    <product sku="cup" cents="900"><name>Cup &amp; saucer</name><stock>60</stock></product>
  </products>
  <orders/>
</shop>
