<?xml version="1.0" encoding="UTF-8"?>
<article date="2026-05-18" topic="birds">
  <title>A life on the wing</title>
  <section>
    <heading>Months without landing</heading>
    <p>A swift feeds, drinks and gathers its nest in flight. It takes water by skimming a pond, and may not land from
      one summer to the next.</p>
  </section>
  <section>
    <heading>Room under the roof</heading>
    <p>Swifts return to the same gap in the same wall each spring. When a roof is mended, a hollow brick keeps the nest
      for them.</p>
  </section>
</article>
