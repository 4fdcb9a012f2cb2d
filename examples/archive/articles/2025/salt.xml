<?xml version="1.0" encoding="UTF-8"?>
<article date="2025-07-30" topic="food">
  <title>Harvesting the sea</title>
  <section>
    <heading>From pond to pond</heading>
    <p>A salt farm lets sea water in at a spring tide, and leads it through ever shallower ponds while sun and wind
      carry the water off.</p>
  </section>
  <section>
    <heading>The first crystals</heading>
    <p>On a still evening a thin crust forms on the brine. Skimmed before it sinks, it is sold as <em>fleur de sel</em>.
      The grey salt below is raked up later.</p>
  </section>
</article>
