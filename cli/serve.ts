/** The command `serve`. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { OpenOptions } from '../api/index.ts';
import { checkCluster } from '../api/open.ts';
import { hasCode } from '../base/errors.ts';
import type { ServeOptions } from '../server/index.ts';
import { withFolder } from './access.ts';
import { addMemberFlags, clusterOptionsOf, type MemberFlags, NATS_ENVIRONMENT } from './cluster-flags.ts';
import { readFlagFile } from './flag-files.ts';
import { onceInterrupted } from './interrupts.ts';
import { printNote, write } from './output.ts';
import { checkUsage, examples, folderCommand, notEmpty, refuseUsage, repeated, wholeNumber } from './usage.ts';

interface ServeFlags
  extends Pick<ServeOptions, 'port' | 'host' | 'readOnly'>,
    MemberFlags,
    Pick<OpenOptions, 'cacheBytes' | 'durability' | 'fullText' | 'workers'> {
  readonly token?: readonly string[];
  readonly readToken?: readonly string[];
  readonly allowHost?: readonly string[];
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly limit?: ServeOptions['limits'];
}

export function addServeCommand(program: Command): void {
  const command = folderCommand(program, 'serve', 'share the database over HTTP')
    .description(
      'Share the database with other processes, and with a browser, creating it if need be. SIGTERM or Ctrl-C lets ' +
        'the work in hand end, and closes it.',
    )
    .option('--port <N>', 'the port, or 0 for any that is free (default: 3399)', wholeNumber)
    .option('--host <H>', 'the address; any but loopback needs a token (default: 127.0.0.1)', notEmpty)
    .option('--token <T>', 'a token that reads and writes, as DEWEYDB_TOKEN gives one; repeatable', repeated)
    .option('--read-token <T>', 'a token that only reads, as DEWEYDB_READ_TOKEN gives one; repeatable', repeated)
    .option('--read-only', 'refuse all writes, and share the folder with other readers')
    .option('--allow-host <NAME>', 'another name by which the server is reached; repeatable', repeated)
    .option('--tls-cert <FILE>', 'speak HTTPS, with this certificate chain (PEM)', notEmpty)
    .option('--tls-key <FILE>', 'its private key (PEM)', notEmpty)
    .option('--limit <NAME=N>', 'set a limit, such as queryMs=5000; repeatable', addLimit)
    .option('--cache-bytes <N>', 'the size of the page cache', wholeNumber)
    .option('--workers <N>', 'how many long queries run at once', wholeNumber)
    .addOption(
      new Option('--durability <D>', 'normal may lose the last commits to a power cut').choices(['full', 'normal']),
    )
    .option('--full-text', 'first build the word index, if there is none; it is kept from then on');
  addMemberFlags(command)
    .addHelpText('after', NATS_ENVIRONMENT)
    .addHelpText(
      'after',
      examples(
        'serve ./data',
        'serve ./data --port 8080 --limit queryMs=5000',
        'serve ./data --host 0.0.0.0 --token "$TOKEN" --tls-cert cert.pem --tls-key key.pem',
        'serve ./data --cluster nats://10.0.0.1:4222,nats://10.0.0.2:4222 --name bank',
      ),
    )
    .action(runServe);
}

function addLimit(text: string, known: ServeOptions['limits']): ServeOptions['limits'] {
  const pair = /^(\w+)=(\d+)$/.exec(text);
  if (pair === null) throw new InvalidArgumentError('Write NAME=N, such as queryMs=5000.');
  return { ...known, [pair[1]]: Number(pair[2]) };
}

async function runServe(folder: string, flags: ServeFlags, command: Command): Promise<void> {
  const { cacheBytes, durability, fullText, workers, readOnly } = flags;
  // Until now other users of the machine could read a token in the list of processes.
  if (flags.token ?? flags.readToken ?? flags.cluster?.includes('@')) process.title = 'deweydb serve';
  const options = await optionsOf(flags, command);
  const cluster = await clusterOptionsOf(flags, command);
  if (cluster !== undefined) checkUsage(command, () => checkCluster(cluster, readOnly));
  const { checkServing, serve } = await import('../server/serve.ts');
  await checkServing(options).catch((error: unknown) => {
    if (hasCode(error, 'INVALID_ARGUMENT')) refuseUsage(command, `${error.code}: ${error.message}`);
    throw error;
  });
  await withFolder(folder, { cacheBytes, durability, fullText, workers, readOnly, cluster }, async (db) => {
    const stopped = new Promise(onceInterrupted);
    const server = await serve(db, options);
    // It goes on if nobody reads its output.
    await write(`Serving at ${server.url}\n`).catch(() => {});
    if (db.cluster)
      printNote(`Member ${db.cluster.member} of the replica set ${db.cluster.name}, as ${db.cluster.role}.`);
    await stopped;
    printNote('Closing. A second signal ends the process at once, and loses no commit.');
    // The set has a new primary while this server still drains.
    await db.cluster?.stepDown();
    await server.close();
  });
}

async function optionsOf(flags: ServeFlags, command: Command): Promise<ServeOptions> {
  const { port, host, readOnly, tlsCert, tlsKey } = flags;
  if ((tlsCert === undefined) !== (tlsKey === undefined)) refuseUsage(command, 'give both --tls-cert and --tls-key.');
  return {
    port,
    host,
    readOnly,
    token: flags.token ?? (process.env.DEWEYDB_TOKEN || undefined),
    readToken: flags.readToken ?? (process.env.DEWEYDB_READ_TOKEN || undefined),
    allowedHosts: flags.allowHost,
    advertise: flags.advertise,
    tls: tlsCert && tlsKey ? { cert: await readFlagFile(tlsCert), key: await readFlagFile(tlsKey) } : undefined,
    limits: flags.limit,
  };
}
