/** The commands `cluster status` and `cluster step-down`. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError } from 'commander';
import type { ClusterStatus } from '../api/index.ts';
import { clusterStatus } from '../api/open.ts';
import type { RemoteDatabase } from '../client/index.ts';
import { withServer } from './access.ts';
import { addSetFlags, clusterOptionsOf, NATS_ENVIRONMENT, type SetFlags } from './cluster-flags.ts';
import { printResult } from './output.ts';
import { byteSize, columns, grouped } from './text.ts';
import { addTokenFlag, examples, isUrl, type JsonFlag, refuseUsage } from './usage.ts';

const URLS = "a member's URL, or several with commas between";
const SUCCESSOR_MS = { poll: 100, most: 15_000 };

export function addClusterCommands(program: Command): void {
  const cluster = program.command('cluster').summary('show a replica set, or change its primary');
  const status = cluster
    .command('status')
    .summary('show the members, with their roles and lag')
    .argument('[URLS]', URLS, serverUrls);
  addSetFlags(addTokenFlag(status))
    .description('Show the members of a replica set. It asks a member or, with --cluster and --name, NATS itself.')
    .option('--json', 'print JSON')
    .addHelpText('after', NATS_ENVIRONMENT)
    .addHelpText(
      'after',
      examples('cluster status http://127.0.0.1:3399', 'cluster status --cluster nats://10.0.0.1:4222 --name bank'),
    )
    .action(runStatus);
  addTokenFlag(cluster.command('step-down'))
    .summary('have the primary hand over')
    .description(
      'Have the primary finish its commits and hand over, and wait for the next. Alone, it takes over again.',
    )
    .argument('<URLS>', URLS, serverUrls)
    .option('--json', 'print JSON')
    .addHelpText('after', examples('cluster step-down http://10.0.0.1:3399,http://10.0.0.2:3399'))
    .action(runStepDown);
}

function serverUrls(value: string): string {
  if (!isUrl(value)) throw new InvalidArgumentError("It must be a member's URL, such as http://127.0.0.1:3399.");
  return value;
}

async function runStatus(urls: string | undefined, flags: SetFlags & JsonFlag, command: Command): Promise<void> {
  const set = await clusterOptionsOf(flags, command);
  if ((set === undefined) === (urls === undefined))
    refuseUsage(command, "give either a member's URL, or --cluster and --name.");
  const status = set ? await clusterStatus(set) : await withServer(urls as string, (db) => db.clusterStatus());
  await printResult(flags.json, status, linesOf(status));
}

function linesOf({ name, sequence, primary, members, log }: ClusterStatus): string[] {
  const rows = members.map((member) => [
    member.name,
    member.role,
    grouped(member.sequence),
    grouped(member.lag),
    `${(member.silentMs / 1000).toFixed(1)} s ago`,
    member.url ?? '-',
  ]);
  return [
    `Set ${name}: commit ${grouped(sequence)}, ${primary === null ? 'no primary' : `primary ${primary}`}, log ${byteSize(log.bytes)}`,
    ...columns([['Member', 'Role', 'Commit', 'Lag', 'Reported', 'URL'], ...rows]),
    ...members.flatMap((member) => (member.problem === null ? [] : [`${member.name}: ${member.problem}`])),
  ];
}

function runStepDown(urls: string, flags: JsonFlag): Promise<void> {
  return withServer(urls, async (db) => {
    const former = await db.stepDown();
    const primary = await successorIn(db);
    const next = primary === null ? 'No member has taken over yet.' : `The primary is now ${primary}.`;
    await printResult(flags.json, { former, primary }, [`${former} has stepped down. ${next}`]);
  });
}

async function successorIn(db: RemoteDatabase): Promise<string | null> {
  for (
    const deadline = performance.now() + SUCCESSOR_MS.most;
    performance.now() < deadline;
    await sleep(SUCCESSOR_MS.poll)
  ) {
    const { members } = await db.clusterStatus();
    const successor = members.find(({ role }) => role === 'primary');
    if (successor !== undefined) return successor.name;
  }
  return null;
}
