/** What the docs name exists: each link and its heading, each file of the source, and each function said to be in one. */
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES, proseOf, ROOT, read } from './pages.ts';

const exists = (path) => existsSync(join(ROOT, path));
const found = (page, pattern) => [...proseOf(page).matchAll(pattern)];

/** As GitHub makes them. */
function anchorsOf(page) {
  return found(page, /^#+ (.*)/gm).map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = found(page, /\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g).filter(([, file, anchor]) => {
    const target = file === '' ? page : join(dirname(page), file);
    return !exists(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`](${page}) |`))).toEqual([]);
});

/** The folders that paths may start from. The page on testing names the folders of test/ and what is in them. */
const basesOf = (page) => (page === 'docs/testing.md' ? ['', 'test'] : ['']);
const TOP_FOLDERS = readdirSync(ROOT).filter((name) => !['dist', 'build', 'node_modules'].includes(name));

test.each(PAGES)('the source files and folders that %s names exist', (page) => {
  const paths = found(page, /`([\w.-]+\/(?:[\w./-]*\/|[\w./-]*\.(?:tsx?|m?js))?)`/g).map(([, path]) => path);
  const isOurs = (path) => basesOf(page).length > 1 || /\.tsx?$/.test(path) || TOP_FOLDERS.includes(path.split('/')[0]);
  expect(paths.filter((path) => isOurs(path) && !basesOf(page).some((base) => exists(join(base, path))))).toEqual([]);
});

test('the picture of the tiers has every folder of the source', () => {
  const pictured = [...read('docs/tiers.svg').matchAll(/>(\w+)\/</g)].map(([, folder]) => folder);
  expect(pictured.sort()).toEqual([...JSON.parse(read('tsconfig.json')).include, 'workbench'].sort());
});

test('the functions that the architecture follows are declared where it says', () => {
  const mentions = found('docs/architecture.md', /\[`([\w.]+)`\]\(\.\.\/([^)]+\.ts)\)/g);
  const missing = mentions.filter(([, name, file]) =>
    name
      .split('.')
      .some((part) => !new RegExp(`(class |function\\*? |^  (async |\\*)?)${part}[ (<]`, 'm').test(read(file))),
  );
  expect(mentions.length).toBeGreaterThan(20);
  expect(missing.map(([mention]) => mention)).toEqual([]);
});
