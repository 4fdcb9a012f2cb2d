/** What the fixture's database has been through. Its pages and thresholds are small, so that little data has every form. */
import { xml } from '../../api/index.ts';

export const SETTINGS = { pageBytes: 1024, smallDocumentBytes: 3000, stepBytesMax: 6, segmentBytes: 2048 };

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');

/** More than a record holds. */
const long = (word) => `${word} ${repeat(12, (index) => `${word}${index} `)}ends`;

const NODES = `<?xml version="1.0" standalone="yes"?>
<!DOCTYPE shelf [<!ATTLIST book code ID #IMPLIED next IDREF #IMPLIED>]>
<!--before--><?style sheet="plain"?>
<shelf xmlns:d="urn:dewey" xml:lang="de">
  <book code="b1" next="b2" d:class="025"><d:title>Zürich &amp; Straße</d:title></book>
\t<book code="b2" xmlns="urn:default"><bare xmlns="">数据库 𝄞 한글</bare></book>
  <long note="${long('attribute')}">${long('text')}<!--${long('comment')}--><?long ${long('instruction')}?></long>
  <bound ${repeat(66, (index) => `xmlns:p${index}="urn:p" `)}/>
  <name xmlns="urn:${'long-'.repeat(45)}"/>
</shelf>`;

const VALUES = `<values>${[
  ...['0', '-1.5', ' 42 ', '6.02e23', '2026-12-31', '2027-01-02T03:04:05Z', '', 'short'],
  ...['twenty bytes and then some', 'twenty bytes and then more', `${'ab '.repeat(90)}end`, 'mixed <b>content</b>'],
  ...['Rindfleischetikettierungsüberwachungsaufgabenübertragungsgesetz', 'to be, or <i>not</i> to be'],
]
  .map((value) => `<v>${value}</v>`)
  .join('')}<out>left out</out><later>left out later</later></values>`;

const COLOURS = ['amber', 'crimson', 'indigo', 'olive', 'slate'];

const phrase = (noun, n) => `the ${COLOURS[n % 5]} ${noun} of the ${COLOURS[n % 3]} harbour`;

/** Past `smallDocumentBytes`, so it is staged and its values are packed. The longest overflow even so. */
function large(noun) {
  const noted = (text) => `<note about="${text}">${text}<!--${text}--></note>`;
  const members = repeat(40, (n) => `\n <${noun} n="${n}">${phrase(noun, n)}</${noun}>`);
  // Symbols are chosen from the start of a value, so none has its last character.
  const notes = noted(phrase(noun, 0)) + noted(`${repeat(16, (n) => `${phrase(noun, n)}, `)}¶`);
  return `<${noun}s>${members}${notes}\n</${noun}s>`;
}

const bytes = (length) => Uint8Array.from({ length }, (_, index) => index * 37);

/** Nodes of each kind with stamps, and a gap that is halved until its nodes are relabelled. */
async function edit(db, document) {
  await db.transaction(async (tx) => {
    const [root, gone, old] = await tx.query('/e | /e/gone | /e/old', { document });
    await root.prepend(
      xml`<new xmlns:n="urn:${document}" n:a="1">fresh<!--c--><?p d?><big>${long('insert')}</big></new>`,
    );
    await root.setAttribute('changed', 'yes');
    await old.rename('renamed');
    await gone.remove();
  });
  const [first] = await insertInGap(db, document, 1);
  await insertInGap(db, document, 14);
  if (await db.read((snapshot) => snapshot.node(document, first) !== null)) throw new Error('Nothing was relabelled.');
  return first;
}

function insertInGap(db, document, count) {
  return db.transaction(async (tx) => {
    const [gap] = await tx.query('/e/gap', { document });
    const refs = [];
    while (refs.length < count) {
      const children = await gap.getChildNodes();
      refs.push((await children[children.length >> 1].before(xml`<i/>`)).ref);
    }
    return refs;
  });
}

const EDITED = '<e changed="no"><gone>soon</gone><old a="1"><in/></old><gap><l/><r/></gap></e>';

/** Leaves the database open, with commits that only its log has. Gives refs of nodes that are gone, by document. */
export async function live(db, engine) {
  await db.setIndexes({ fullText: true, exclude: ['//out'] });
  await db.put('nodes.xml', NODES, { idempotencyKey: 'in the trees' });
  await db.put('values.xml', VALUES);
  await db.putBinary('files/short.bin', bytes(9));
  await db.putBinary('files/long.bin', bytes(300));
  await db.put('large/grafted.xml', large('boat'));
  for (const name of ['edited.xml', 'edited-in-log.xml']) await db.put(name, EDITED);
  const refs = { 'edited.xml': await edit(db, 'edited.xml') };
  await db.update('replace value of node //boat[2]/text() with "a repainted boat"', { document: 'large/grafted.xml' });
  // A document's id is a division, so these have the codes that no small document's children reach.
  for (const [name, id] of Object.entries({ removed: 128, replaced: 16_512, één: 2_113_664, two: 270_549_120 })) {
    engine.store.nextDocumentId = id;
    await db.put(`${name}.xml`, `<small>${name}</small>`);
  }
  for (const document of ['removed.xml', 'replaced.xml']) refs[document] = (await db.query('*', { document }))[0].ref;
  // An import that is staged, and that no commit will name.
  await engine.stage([
    await engine.imports.start({ source: `<rafts>${'raft '.repeat(9)}${'<r/>'.repeat(600)}</rafts>`, binary: false })
      .done,
  ]);

  // Staging this one is the last checkpoint.
  await db.put('large/staged.xml', large('kite'));
  await db.put('replaced.xml', '<log:new xmlns:log="urn:log" at="2026-01-01">\n  from the log</log:new>');
  await db.putBinary('files/logged.bin', bytes(70), { idempotencyKey: 'in the log: ü' });
  await db.remove('removed.xml');
  await db.transaction(async (tx) => {
    await tx.rename('één.xml', 'swap.xml');
    await tx.rename('two.xml', 'één.xml');
    await tx.rename('swap.xml', 'two.xml');
  });
  refs['edited-in-log.xml'] = await edit(db, 'edited-in-log.xml');
  await db.setIndexes({ exclude: ['//out', '/values/later'] });
  await db.update('rename node /boats/note[2] as "remark"', { document: 'large/grafted.xml' });
  // Commits that wait together share a batch.
  const [first, second] = [db.begin(), db.begin()];
  await first.update('replace value of node /kites/kite[1]/@n with -1', { document: 'large/staged.xml' });
  await second.update('insert node <!--last--> into /small', { document: 'two.xml' });
  await Promise.all([first.commit(), second.commit()]);
  return refs;
}

/** What is asked of it. Each query but the `plain` ones must be answered from the index that it is listed under. */
export const QUESTIONS = {
  keys: ['in the trees', 'in the log: ü', 'never used'],
  queries: {
    'path index': ['collection()//i', 'collection()//renamed/in', 'collection()//*:title'],
    'value index': [
      'collection()//v[. = "short"]',
      'collection()//v[. = ""]',
      'collection()//v[. = "twenty bytes and then more"]',
      `collection()//v[. = "${'ab '.repeat(90)}end"]`,
      'collection()//v[. = "mixed content"]',
      'collection()//v[starts-with(., "202")]',
      'collection()//v[number(.) < 0]',
      'collection()//v[number(.) >= 42]',
      'collection()//*[xs:date(@at) < xs:date("2026-02-01")]',
      'collection()//boat[@n >= 38]',
      'collection()//kite[@n < 0]',
      `collection()//kite[. = "${phrase('kite', 4)}"]`,
      'collection()//e[@changed = "yes"]',
    ],
    'word index': ['collection()//boat[ft:contains(., "repainted")]', 'collection()//v[ft:phrase(., "or not to")]'],
    plain: ['collection()//(out | later)[starts-with(., "left out")]', 'doc("nodes.xml")/(id("b2"), idref("b2"))'],
  },
  searches: [
    ...['zurich strasse', '数据', '한글', 'attribute11', 'insert3', '"ab ab end"', 'rindfleisch*', '"from the log"'],
    ...[
      'Rindfleischetikettierungsüberwachungsaufgabenübertragungsgesetz',
      '"slate kite of the indigo"',
      'harbour',
      'raft',
    ],
  ],
};
