<?xml version="1.0" encoding="UTF-8"?>
<article date="2024-10-21" topic="food">
  <title>Flour, water &amp; patience</title>
  <section>
    <heading>The starter</heading>
    <p>Stir flour and water together, feed the jar each day, and within two weeks wild yeast has made it froth.</p>
    <p>Warmth sets the pace. At &lt;10 °C the yeast all but sleeps, so a starter in the fridge needs feeding only once a
      week.</p>
  </section>
  <section>
    <heading>The loaf</heading>
    <p>Salt slows the rise and firms the dough. Steam in the oven keeps the crust soft for long enough to let the bread
      spring, and then it browns like <em>crème brûlée</em>.</p>
  </section>
</article>
