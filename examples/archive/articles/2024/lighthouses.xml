<?xml version="1.0" encoding="UTF-8"?>
<article date="2024-03-09" topic="sea">
  <title>How a lighthouse says its name</title>
  <section>
    <heading>A rhythm for each rock</heading>
    <p>From a deck at night, one lamp looks like any other. So each lighthouse has a rhythm of its own, called its
      <em>characteristic</em>, and the chart prints it beside the tower.</p>
    <p>A sailor counts the flashes, times the dark between them, and knows which coast lies ahead.</p>
  </section>
  <section>
    <heading>Rings of glass</heading>
    <p>A solid lens of that size would be too heavy to turn. Cut into rings, the glass bends the light just as well, and
      gathers it into a beam that reaches the horizon.</p>
  </section>
</article>
