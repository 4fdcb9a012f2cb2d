/**
 * Input can reach a busy page before its next frame, timer or `hashchange`. Here those never come, so whatever the page
 * leaves to them is missed every time, and not just on a slow machine.
 */
import { expect } from 'vitest';
import { eventually, openWorkbench, seen, test, textsOf } from './support.ts';

const TEAS = { 'd.xml': '<r><a>green tea</a><b>black tea</b><c>white tea</c></r>' };

/** Gives a function that runs the timers which have been set since. */
async function stopTime(page) {
  await page.evaluate(() => {
    const timers = new Map();
    let last = 1e6;
    Object.assign(window, {
      timers,
      requestAnimationFrame: () => 0,
      setTimeout: (callback) => timers.set(++last, callback) && last,
      clearTimeout: (timer) => timers.delete(timer),
    });
    addEventListener('hashchange', (event) => event.stopImmediatePropagation(), { capture: true });
  });
  return () =>
    page.evaluate(() => {
      const due = [...window.timers.values()];
      window.timers.clear();
      for (const callback of due) callback();
    });
}

test('what is typed straight after a change of view goes to that view, and stays there', async () => {
  const { page } = await openWorkbench(TEAS, { at: '#/browse?scope=d.xml', database: { fullText: true } });
  await seen(page.getByRole('tree'));
  await stopTime(page);
  await page.keyboard.type('/green\n black');
  await textsOf(page.locator('.hits p')).toEqual(['green tea']);
  expect(await page.getByLabel('Words').inputValue()).toBe('green black');
  await page.getByRole('link', { name: 'Query' }).click();
  await page.keyboard.type('6 * 7');
  await page.keyboard.press('Control+Enter');
  await textsOf(page.locator('.items pre')).toEqual(['42']);
});

test('the address follows the tree, but never moves it back or undoes a later jump', async () => {
  const { page } = await openWorkbench(TEAS, { at: '#/browse?scope=d.xml' });
  const selected = page.locator('.row[aria-selected=true] .row-id');
  const inspected = page.locator('.inspector .name');
  await textsOf(selected).toEqual(['1.3']);
  const runTimers = await stopTime(page);
  await page.getByRole('tree').press('ArrowDown');
  await runTimers();
  await page.keyboard.press('ArrowDown');
  await textsOf(inspected).toEqual(['a']);
  expect(await selected.textContent()).toBe('1.3.5');
  await page.getByLabel('Go to a DeweyID').fill('1.3.7');
  await page.keyboard.press('Enter');
  await runTimers();
  await textsOf(inspected).toEqual(['c']);
  expect(await selected.textContent()).toBe('1.3.7');
});

test('the refusal of an earlier token does not sign out a later one', async () => {
  const token = 'a-token-that-may-write';
  const { page } = await openWorkbench(TEAS, { at: '#/browse?scope=d.xml', server: { token } });
  const signIn = async () => {
    await page.getByLabel('Token').fill(token);
    await page.keyboard.press('Enter');
  };
  const held = [];
  await page.route('**/workbench/children?*', (route) => held.push(route));
  await signIn();
  await eventually(() => held.length).toBe(1);
  await page.getByRole('button', { name: 'Sign out' }).click();
  // The tree goes on to ask for its second level, now with no token.
  await held[0].continue();
  await eventually(() => held.length).toBe(2);
  await signIn();
  await eventually(() => held.length).toBe(3);
  await Promise.all([page.waitForEvent('requestfinished', (each) => each === held[1].request()), held[1].continue()]);
  await page.unrouteAll();
  await textsOf(page.locator('.inspector .name')).toEqual(['r']);
});
