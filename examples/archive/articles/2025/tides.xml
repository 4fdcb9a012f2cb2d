<?xml version="1.0" encoding="UTF-8"?>
<article date="2025-02-14" topic="sea">
  <title>Why the tide comes twice</title>
  <section>
    <heading>Two bulges</heading>
    <p>The moon pulls the near side of the earth more than its middle, and the middle more than the far side. Water
      gathers on both sides, and most coasts pass through both each day.</p>
  </section>
  <section>
    <heading>Spring and neap</heading>
    <p>At new moon and full moon the sun pulls along the same line, and the range is greatest. That is a <em>spring</em>
      tide, in any season.</p>
    <p>A week later the two pull at right angles, and the neap tide leaves the salt marsh dry.</p>
  </section>
</article>
