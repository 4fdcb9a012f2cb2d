/** The flags that name a replica set and say how NATS is reached. No message shows a secret. */
import type { Command } from 'commander';
import type { ClusterOptions } from '../api/index.ts';
import { readFlagFile } from './flag-files.ts';
import { notEmpty, refuseUsage, wholeNumber } from './usage.ts';

export interface SetFlags {
  readonly cluster?: string;
  readonly name?: string;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
}

export interface MemberFlags extends SetFlags, Pick<ClusterOptions, 'member' | 'leaseMs' | 'retainBytes'> {
  readonly advertise?: string;
  readonly natsReplicas?: number;
  readonly joinTimeoutMs?: number;
}

const NEED_CLUSTER = /^--(name|member|advertise|lease-ms|retain-bytes|join-timeout-ms|nats-.*)$/;

export const NATS_ENVIRONMENT =
  '\nNATS secrets come from DEWEYDB_NATS_TOKEN, from DEWEYDB_NATS_USER and DEWEYDB_NATS_PASSWORD, or from\n' +
  'DEWEYDB_NATS_CREDS, which holds the text of a credentials file.';

export function addSetFlags(command: Command): Command {
  return command
    .option('--cluster <URLS>', 'the NATS servers of a replica set, with commas between', notEmpty)
    .option('--name <SET>', 'the name of the set', notEmpty)
    .option('--nats-creds <FILE>', 'a NATS credentials file', notEmpty)
    .option('--nats-ca <FILE>', 'speak TLS to NATS, and trust this authority (PEM)', notEmpty)
    .option('--nats-cert <FILE>', 'a client certificate for NATS (PEM)', notEmpty)
    .option('--nats-key <FILE>', 'its private key (PEM)', notEmpty);
}

export function addMemberFlags(command: Command): Command {
  return addSetFlags(command)
    .option('--nats-replicas <N>', "how many NATS servers keep a new set's log (default: 3, or 1 alone)", wholeNumber)
    .option('--member <NAME>', "this member's name (default: one that the folder keeps)", notEmpty)
    .option('--advertise <URL>', 'where clients reach this member (default: where it listens)', notEmpty)
    .option('--lease-ms <N>', 'how long a primary may be silent (default: 3000)', wholeNumber)
    .option('--retain-bytes <N>', "the size from which the set's log is trimmed (default: 256 MiB)", wholeNumber)
    .option('--join-timeout-ms <N>', 'how long to try to reach the set (default: 30000)', wholeNumber);
}

/** `undefined` without `--cluster`. */
export async function clusterOptionsOf(flags: MemberFlags, command: Command): Promise<ClusterOptions | undefined> {
  const { cluster, name, member, leaseMs, retainBytes, joinTimeoutMs, natsCreds } = flags;
  if (cluster === undefined) {
    const stray = command.options.find(
      (option) => NEED_CLUSTER.test(option.long ?? '') && command.getOptionValue(option.attributeName()) !== undefined,
    );
    return stray && refuseUsage(command, `${stray.long} needs --cluster.`);
  }
  if (name === undefined) refuseUsage(command, '--cluster needs --name, the name of the replica set.');
  const urls = cluster.split(',').map((each) => natsUrlOf(each.trim(), command));
  const { env } = process;
  const nats = {
    ...secretsOf(urls, command),
    ...(await tlsOf(flags, urls, command)),
  };
  const credentials = natsCreds ? String(await readFlagFile(natsCreds)) : env.DEWEYDB_NATS_CREDS || undefined;
  const servers = urls.map(({ host }) => host);
  return {
    servers,
    name,
    member,
    leaseMs,
    retainBytes,
    joinTimeoutMs,
    replicas: flags.natsReplicas,
    nats,
    credentials,
  };
}

function natsUrlOf(text: string, command: Command): URL {
  const whole = text.includes('://') ? text : `nats://${text}`;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  if (url?.host && ['nats:', 'tls:'].includes(url.protocol)) return url;
  return refuseUsage(command, '--cluster takes URLs such as nats://10.0.0.1:4222 or tls://nats.example.org.');
}

/** As with NATS's own tools, a URL may hold a user and password, or a token in place of the user. */
function secretsOf(urls: readonly URL[], command: Command): Record<string, string> {
  const { DEWEYDB_NATS_TOKEN: token, DEWEYDB_NATS_USER: user, DEWEYDB_NATS_PASSWORD: pass = '' } = process.env;
  const given = urls.find(({ username }) => username !== '');
  if (given === undefined) return token ? { token } : user ? { user, pass } : {};
  try {
    const [first, second] = [given.username, given.password].map(decodeURIComponent);
    return second === '' ? { token: first } : { user: first, pass: second };
  } catch {
    return refuseUsage(command, 'in a URL of --cluster, write a percent sign as %25.');
  }
}

async function tlsOf({ natsCa, natsCert, natsKey }: SetFlags, urls: readonly URL[], command: Command): Promise<object> {
  if ((natsCert === undefined) !== (natsKey === undefined))
    refuseUsage(command, 'give both --nats-cert and --nats-key.');
  const files = Object.entries({ ca: natsCa, cert: natsCert, key: natsKey });
  const tls: Record<string, string> = {};
  for (const [part, path] of files) if (path !== undefined) tls[part] = String(await readFlagFile(path));
  return natsCa || natsCert || urls.some(({ protocol }) => protocol === 'tls:') ? { tls } : {};
}
