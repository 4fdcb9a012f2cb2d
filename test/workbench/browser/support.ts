/** The built package's server, and its page in headless Chromium. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, test as anyTest, expect, onTestFinished } from 'vitest';
import { open } from '../../../dist/api/index.js';
import { serve } from '../../../dist/server/index.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
/** They keep the browser itself off the network. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const PATIENCE_MS = 30_000;

const executablePath =
  process.env.DEWEYDB_CHROMIUM ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));
if (executablePath === undefined) {
  console.warn("Skipping the workbench's tests in a browser. Install chromium, or set DEWEYDB_CHROMIUM to its path.");
}

export const test = anyTest.skipIf(executablePath === undefined);

const faults = [];
let browser: Browser | undefined;
let tab: Page | undefined;
afterAll(() => browser?.close());

/** All tests share it, since a new one costs more than most of them. Each has a port, and so an origin, of its own. */
async function openTab() {
  browser = await chromium.launch({ executablePath, args: FLAGS });
  const page = await browser.newPage({ viewport: { width: 1000, height: 600 } });
  page.setDefaultTimeout(PATIENCE_MS);
  page.on('pageerror', (error) => faults.push(error.stack));
  page.on('request', (request) => new URL(request.url()).origin.includes('//127.0.0.1:') || faults.push(request.url()));
  page.on('console', (message) => {
    const text = message.text();
    // Chromium's own editing tries a style attribute when a selection is typed over, which does no harm.
    if (/Policy|Trusted/.test(text) && !/inline style/.test(text)) faults.push(text);
  });
  return page;
}

/** Any test fails if its page throws, asks another host, or has a script, markup or request stopped by the policy. */
export async function openWorkbench(documents = {}, { at = '', database = {}, server: options = {} } = {}) {
  const db = await open(':memory:', database);
  for (const [name, source] of Object.entries(documents)) await db.put(name, source);
  const server = await serve(db, { port: 0, limits: { drainMs: 1 }, ...options });
  tab ??= await openTab();
  const page = tab;
  onTestFinished(async () => {
    await server.close();
    await db.close();
    // A later server may get the same port, and an address that differs only after its # would load no new page.
    await page.evaluate('localStorage.clear(); sessionStorage.clear()');
    await page.goto('about:blank');
    expect(faults.splice(0)).toEqual([]);
  });
  await page.goto(`${server.url}/${at}`);
  return { db, page, server };
}

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS, interval: 20 });

export const textsOf = (locator) => eventually(() => locator.allTextContents());

/** Waits until it is there to see. */
export const seen = (locator) => locator.first().waitFor();

export const button = (page, name) => page.getByRole('button', { name, exact: true });

export async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  return String(Buffer.concat(await (await download.createReadStream()).toArray()));
}
