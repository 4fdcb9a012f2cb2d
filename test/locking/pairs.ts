/**
 * Every pair of node operations on one small document, each fetching its node by id and then making one call.
 * The model says whether their order matters, and a database says whether the second has to wait for the first.
 */
import { open } from '../../api/index.ts';
import { CATALOG_CHANGES, CHANGES, INSERTS } from '../model/changes.ts';
import { serialize } from '../model/markup.ts';
import { READS, read } from '../model/reads.ts';
import { invoke } from '../model/recording.ts';
import { isLive, Model, Refusal, subtree } from '../model/tree.ts';

/**
 * It has an element between texts, a first, middle, last and only child, an empty element, siblings that are adjacent
 * and distant, two attributes, and a comment and an instruction.
 */
const DOCUMENT = '<r><p a="1" b="2">left<m><only>deep</only></m>right<!--c--><last/></p><?target data?></r>';

const PARENTS = ['element', 'document'];
const CHILDREN = ['element', 'text', 'comment', 'processing-instruction'];
const NAMED = ['element', 'attribute', 'processing-instruction'];

/** `mark` tells the two transactions' changes apart. Inserts in any order are alike, since their order is free. */
function variants(mark) {
  const element = [{ markup: `<${mark}/>` }];
  const around = (method) => (method === 'append' || method === 'prepend' ? ['element'] : CHILDREN);
  return [
    ['getParentNode', [...CHILDREN, 'attribute']],
    ...['getFirstChild', 'getLastChild', 'getChildNodes'].map((method) => [method, PARENTS]),
    ...['getPreviousSibling', 'getNextSibling'].map((method) => [method, CHILDREN]),
    ['getName', NAMED],
    ['getValue', [...CHILDREN, 'attribute']],
    ['toXml', PARENTS],
    ['toObject', ['document']],
    ['getFragmentNodes', ['element']],
    ['getAttributes', ['element']],
    ...INSERTS.flatMap((method) => [
      [method, around(method), 'element', element],
      [method, around(method), 'text', [mark]],
      [method, around(method), 'anyOrder', [{ markup: '<any/>' }], { anyOrder: true }],
    ]),
    ['replaceWith', CHILDREN, 'element', element],
    ['replaceWith', CHILDREN, 'text', [mark]],
    ['remove', [...CHILDREN, 'attribute']],
    ['setValue', [...CHILDREN, 'attribute'], '', mark],
    ['rename', NAMED, '', mark],
    ...['a', 'new'].flatMap((name) => [
      ['getAttribute', ['attributes'], name, name],
      ['getAttributeNode', ['attributes'], name, name],
      ['setAttribute', ['attributes'], name, name, mark],
      ['removeAttribute', ['attributes'], name, name],
    ]),
    ['setAttribute', ['attributes'], 'other', 'other', mark],
    ['setAttribute', ['attributes'], 'declaration', 'xmlns:p', `urn:${mark}`],
    ['rename', ['attribute'], 'new', 'new'],
  ];
}

function fits(node, kinds) {
  return kinds.includes(node.kind) || (kinds.includes('attributes') && ['p', 'm'].includes(node.name?.local));
}

/** The order of attributes that two transactions add is free too. */
function withSortedAttributes(markup) {
  return markup.replace(/( \w+="\w*"){2,}/g, (attributes) => attributes.split(' ').sort().join(' '));
}

function perform(model, { node, method, values }) {
  if (!isLive(node)) return 'gone';
  const mark = model.mark();
  try {
    const result = method in READS ? read(node, method, ...values) : CHANGES[method](model, node, values);
    const identify = (item) => (item?.kind === undefined ? item : (item.nodeId ?? 'new'));
    return JSON.stringify([result].flat().map(identify));
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    model.restore(mark);
    return refusal.code;
  }
}

function orderMatters(model, document, first, second) {
  if (first.method in READS && second.method in READS) return false;
  const [forward, backward] = [
    [first, second],
    [second, first],
  ].map((order) => {
    const mark = model.mark();
    const results = new Map(order.map((operation) => [operation, perform(model, operation)]));
    const outcome = [results.get(first), results.get(second), withSortedAttributes(serialize(document))].join('\n');
    model.restore(mark);
    return outcome;
  });
  return forward !== backward;
}

function operationsOn(model, document, mark) {
  const all = variants(mark).flatMap(([method, kinds, variant = '', ...values]) =>
    subtree(document)
      .filter((node) => fits(node, kinds))
      .map((node) => ({ node, method, variant, values, name: `${node.nodeId} ${method} ${variant}`.trim() })),
  );
  return all.filter((operation) => {
    const start = model.mark();
    const outcome = perform(model, operation);
    model.restore(start);
    return outcome !== 'INVALID_ARGUMENT';
  });
}

async function attempt(transaction, { node, method, values }) {
  await invoke(await transaction.node('d.xml', node.nodeId), method, values);
}

/** Gives `{ first, second, mustConflict, conflicts }` for each pair whose first operation is `chosen`. */
export async function* pairs(chosen = () => true) {
  const model = new Model();
  CATALOG_CHANGES.put(model, 'd.xml', DOCUMENT);
  const document = model.documents.get('d.xml');
  const seconds = operationsOn(model, document, 'second');
  const db = await open(':memory:');
  // Thousands of calls time out, and most of what that costs is the stack trace.
  const { stackTraceLimit } = Error;
  try {
    await db.put('d.xml', DOCUMENT);
    for (const first of operationsOn(model, document, 'first').filter(chosen)) {
      const holder = db.begin();
      await attempt(holder, first);
      const row = [];
      Error.stackTraceLimit = 0;
      for (const second of seconds) {
        const transaction = db.begin({ lockTimeoutMs: 0 });
        const error = await attempt(transaction, second).catch((failure) => failure);
        if (error !== undefined && error.code !== 'LOCK_TIMEOUT') throw error;
        await transaction.rollback();
        row.push({
          first,
          second,
          conflicts: error !== undefined,
          mustConflict: orderMatters(model, document, first, second),
        });
      }
      Error.stackTraceLimit = stackTraceLimit;
      await holder.rollback();
      yield* row;
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
    await db.close();
  }
}
