/** The expressions of XQuery Update. An updating one adds to the run's pending updates, and gives nothing. */
import type { Expression } from '../core/expression.ts';
import type { StaticContext } from '../core/static-context.ts';
import { type Place, queryError } from '../errors.ts';
import { baseUriOf } from '../tree/base-uri.ts';
import { copyOf } from '../tree/content.ts';
import { type MemoryNode, NO_ORIGIN } from '../tree/memory-node.ts';
import { XNode } from '../tree/node.ts';
import {
  addDelete,
  addInsert,
  addReplace,
  addValue,
  copySource,
  freshSource,
  newName,
  type Source,
  soleTarget,
  TARGETS,
} from '../update/gather.ts';
import { modifyCopies } from '../update/modify.ts';
import { type PendingUpdates, pendingUpdatesOf, type Site } from '../update/pending.ts';
import { describeItem } from '../values/describe.ts';
import { branchCode, type Code, itemCode, located, type Reading } from './code.ts';
import type { Compiler, Compilers } from './compiler.ts';
import { readAtomic, readJoined } from './conversion.ts';
import type { Frame } from './frame.ts';

function siteOf(place: Place, context?: StaticContext): Site {
  return { place, inherits: context?.inheritsNamespaces ?? true };
}

function updateCode(place: Place, gather: (frame: Frame, pending: PendingUpdates) => void): Code {
  return itemCode(
    located(place, (frame) => {
      gather(frame, pendingUpdatesOf(frame.run));
      return undefined;
    }),
  );
}

function readSource(compiler: Compiler, source: Expression, context: StaticContext): Reading<Source> {
  const { item, all } = compiler.compile(source);
  if (source.kind === 'element' && context.preservesNamespaces)
    return (frame) => freshSource(item(frame) as MemoryNode);
  return (frame) => copySource(all(frame), context, frame.run);
}

/** A copy keeps the base URI that its original has from above. */
function readCopy(compiler: Compiler, source: Expression, context: StaticContext): Reading<MemoryNode> {
  const { all } = compiler.compile(source);
  return located(source.place, (frame) => {
    const items = all(frame);
    const [node] = items;
    if (items.length !== 1 || !(node instanceof XNode)) {
      const got = items.length === 1 ? describeItem(node) : `${items.length} items`;
      throw queryError('XUTY0013', `A copy clause takes exactly one node, not ${got}.`);
    }
    const parent = node.parent();
    const baseUri = parent === undefined ? node.origin().baseUri : baseUriOf(parent);
    return copyOf(node, context, { ...NO_ORIGIN, baseUri }, frame.run);
  });
}

export const UPDATE_COMPILERS: Compilers<'insert' | 'delete' | 'replace' | 'replaceValue' | 'rename' | 'copy'> = {
  insert({ position, source, target, context, place }, compiler) {
    const read = readSource(compiler, source, context);
    const targets = compiler.compile(target).all;
    const site = siteOf(place, context);
    return updateCode(place, (frame, pending) => addInsert(pending, position, read(frame), targets(frame), site));
  },

  delete({ target, place }, compiler) {
    const { stream } = compiler.compile(target);
    const site = siteOf(place);
    return updateCode(place, (frame, pending) => {
      const targets = stream(frame);
      for (let item = targets.next(); item !== undefined; item = targets.next()) addDelete(pending, item, site);
    });
  },

  replace({ target, source, context, place }, compiler) {
    const read = readSource(compiler, source, context);
    const targets = compiler.compile(target).all;
    const site = siteOf(place, context);
    return updateCode(place, (frame, pending) => addReplace(pending, read(frame), targets(frame), site));
  },

  replaceValue({ target, value, place }, compiler) {
    const read = readJoined(compiler, value);
    const targets = compiler.compile(target).all;
    const site = siteOf(place);
    return updateCode(place, (frame, pending) => addValue(pending, read(frame) ?? '', targets(frame), site));
  },

  rename({ target, name, context, place }, compiler) {
    const targets = compiler.compile(target).all;
    const read = readAtomic(compiler, name, 'the new name of a node');
    const site = siteOf(place, context);
    return updateCode(place, (frame, pending) => {
      const node = soleTarget(targets(frame), TARGETS.rename);
      pending.add({ kind: 'rename', target: node, operand: newName(node, read(frame), context), site });
    });
  },

  copy({ copies, modify, body, context, place }, compiler) {
    const bindings = copies.map(({ variable, source }) => ({
      read: readCopy(compiler, source, context),
      slot: compiler.declare(variable, true).index,
    }));
    const gather = compiler.compile(modify).all;
    const result = compiler.compile(body);
    return branchCode(
      located(place, (frame) => {
        const nodes = bindings.map(({ read, slot }) => {
          const node = read(frame);
          frame.slots[slot] = node;
          return node;
        });
        const pending = pendingUpdatesOf(frame.run);
        const mark = pending.mark();
        frame.evaluation.withOwnMemos(() => gather(frame));
        modifyCopies(nodes, pending.takeSince(mark));
        return result;
      }),
    );
  },
};
