<?xml version="1.0" encoding="UTF-8"?>
<library>
  <book class="005.74"><title>Transaction Processing</title></book>
  <book class="025.43"><title>Decimal Classification</title></book>
  <book class="510.1"><title>Gödel, Escher, Bach</title></book>
  <book class="576.8"><title>On the Origin of Species</title></book>
  <book class="823.7"><title>Pride &amp; Prejudice</title></book>
  <book class="863.3"><title>Don Quijote</title></book>
  <book class="883.01"><title>Ὀδύσσεια</title></book>
  <book class="895.63"><title>源氏物語</title></book>
</library>
