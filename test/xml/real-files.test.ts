import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findSuite } from '../support/suites.ts';
import { openRoundTripper, type RoundTripper } from './round-trip.ts';

const suite = findSuite('real');
const hasXmllint = spawnSync('xmllint', ['--version']).error === undefined;
if (!hasXmllint) console.warn('Skipping the tests of real files: xmllint is not installed.');
const files = suite === undefined ? [] : readdirSync(suite);

/** Entities that these files use without supplying their DTD. xmllint is given the same stand-in as deweydb. */
const STAND_IN_DTD = '<!ENTITY nbsp "&#160;"><!ENTITY para "&#182;"><!ENTITY mdash "&#8212;">';

function canonical(path: string): string {
  const { stdout, stderr, status } = spawnSync('xmllint', ['--nonet', '--nocatalogs', '--c14n', path], {
    maxBuffer: 2 ** 28,
  });
  expect(status, String(stderr)).toBe(0);
  return String(stdout);
}

function decode(bytes: Buffer): string {
  return iconv.decode(bytes, /^<\?xml[^>]*encoding=["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1] ?? 'utf8');
}

function redeclare(text: string, encoding: string): string {
  return `<?xml version="1.0" encoding="${encoding}"?>${text.replace(/^<\?xml\s[^>]*>/, '')}`;
}

describe.skipIf(suite === undefined || !hasXmllint)('real files', () => {
  let folder: string;
  let roundTripper: RoundTripper;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'deweydb-real-'));
    for (const name of files) copyFileSync(join(suite ?? '', name), join(folder, name));
    writeFileSync(join(folder, 'stand-in.dtd'), STAND_IN_DTD);
    roundTripper = await openRoundTripper();
  });

  afterAll(async () => {
    await roundTripper.close();
    rmSync(folder, { recursive: true });
  });

  function save(name: string, content: string | Buffer): string {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }

  /** Points a DOCTYPE whose DTD is not in the suite at the stand-in. */
  function withDtdAtHand(text: string): string {
    return text.replace(/(<!DOCTYPE\s[^[>]*")([^"]+)("\s*[[>])/, (doctype, before, systemId, after) =>
      files.includes(systemId) ? doctype : `${before}stand-in.dtd${after}`,
    );
  }

  test.each(files.filter((name) => !/\.(dtd|tsv)$/.test(name)))('%s comes back equal', async (name) => {
    const text = decode(readFileSync(join(folder, name)));
    const complete = redeclare(withDtdAtHand(text), 'UTF-8');
    const expected = canonical(save('expected.xml', complete));
    // Only XHTML's entities are known without a DTD; the file that needs others is read with the stand-in.
    const needsStandIn = text.includes('&mdash;') && !text.includes('XHTML');
    const exported = await roundTripper.file(needsStandIn ? save('complete.xml', complete) : join(folder, name));
    expect(canonical(save('exported.xml', withDtdAtHand(exported))) === expected).toBe(true);
    expect((await roundTripper.content(exported)) === exported).toBe(true);

    const reference = await roundTripper.file(save('reference.xml', complete));
    const lines = complete.split(/\r\n?|\n/);
    for (const [encoding, mark, lineEnd] of [
      ['UTF-8', '\ufeff', '\r\n'],
      ['UTF-16LE', '\ufeff', '\r'],
      ['UTF-16BE', '', '\n'],
      ['GB18030', '', '\r\n'],
    ]) {
      const bytes = iconv.encode(mark + redeclare(lines.join(lineEnd), encoding), encoding);
      expect((await roundTripper.file(save('saved.xml', bytes))) === reference, encoding).toBe(true);
    }
  });
});
