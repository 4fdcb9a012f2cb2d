/** For tests of time limits, which must pass on a machine that stalls. */
import { onTestFinished, vi } from 'vitest';

const TICK_MS = 5;
const STEP_MS_MAX = 50;

/** Until the test ends, a timer fires only when the function that this gives lets its time pass. */
export function stopTimers() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  return (ms) => void vi.advanceTimersByTime(ms);
}

/** Until the test ends, `performance.now` is `now`. A spy would keep a record of every call. */
export function replaceClock(now) {
  performance.now = now;
  onTestFinished(() => void delete performance.now);
}

/** The clock leaves out the time for which this process is held up, so no lease runs out unless a test wants it to. */
export function overlookStalls() {
  const realNow = performance.now.bind(performance);
  let tickedAt = realNow();
  let counted = tickedAt;
  const now = () => counted + Math.min(realNow() - tickedAt, STEP_MS_MAX);
  const timer = setInterval(() => {
    [counted, tickedAt] = [now(), realNow()];
  }, TICK_MS);
  onTestFinished(() => clearInterval(timer));
  replaceClock(now);
}

/** The clock counts this process's own work, whatever else the machine is doing. */
export function countOwnWork() {
  replaceClock(() => process.cpuUsage().user / 1000);
}
