/**
 * Gives up the requests to a member that has gone silent, as one does that is paused or cut off.
 *
 * A primary that is merely busy keeps its requests for as long as no other has taken over. Silence is counted in ticks,
 * so a stall of the client's own is not taken for one of the server's.
 */

import { Unanswered } from './failures.ts';
import type { Member, Members } from './members.ts';

const TICK_MS = 250;
/** After so much silence a member is asked for its health; then the others are; then a replica is given up. */
const TICKS = { probe: 2, survey: 3, replica: 8, anyAtLeast: 20 };

export class Watchdog {
  readonly #members: Members;
  readonly #ticksMax: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(members: Members, failoverMs: number) {
    this.#members = members;
    this.#ticksMax = Math.max(TICKS.anyAtLeast, failoverMs / TICK_MS);
  }

  /** It sleeps again when no request is open. */
  wake(): void {
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS).unref();
  }

  #tick(): void {
    let isIdle = true;
    for (const member of this.#members.all) {
      const { transport } = member;
      transport.silentTicks = transport.isAwaited ? transport.silentTicks + 1 : 0;
      if (!transport.isAwaited) continue;
      isIdle = false;
      this.#examine(member, transport.silentTicks);
    }
    if (!isIdle) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #examine(member: Member, ticks: number): void {
    if (ticks >= TICKS.probe) void member.probe();
    if (ticks < TICKS.survey) return;
    const others = (): Member[] => this.#members.all.filter((other) => other !== member && other.health !== undefined);
    const isReplaced = (): boolean =>
      member.health?.role === 'replica'
        ? ticks >= TICKS.replica && others().length > 0
        : others().some(({ isPrimary }) => isPrimary);
    const judge = (): void => {
      const { transport } = member;
      if (transport.silentTicks < ticks || !(isReplaced() || ticks >= this.#ticksMax)) return;
      const why = `it has been silent for ${ticks * TICK_MS} ms`;
      member.lose(new Unanswered('IO', `Could not get an answer from ${transport.url}: ${why}.`));
      transport.abandon(new Error(why));
    };
    this.#members.survey(isReplaced).then(judge, judge);
  }
}
