import { statfsSync } from 'node:fs';
import { availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { size } from './format.ts';
import { ROOT, SCRATCH } from './paths.ts';
import { packageVersion } from './peers.ts';

/** By Linux's magic numbers. */
const FILE_SYSTEMS = new Map([
  [0xef53, 'ext4'],
  [0x58465342, 'XFS'],
  [0x9123683e, 'Btrfs'],
  [0x794c7630, 'overlayfs'],
  [0x01021994, 'tmpfs (syncs cost nothing there: set TMPDIR to a folder on a disk)'],
]);

export function describeMachine(): string {
  const hardware = [
    `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? 'an unknown processor'}`,
    `${size(totalmem())} of memory`,
    `${type()} ${release()}`,
    FILE_SYSTEMS.get(statfsSync(SCRATCH).type),
  ];
  const peers = ['saxes', '@xmldom/xmldom', 'better-sqlite3'].map((name) => {
    const version = packageVersion(name);
    return version && `${name} ${version}`;
  });
  const versions = [`Node ${process.versions.node}`, `deweydb ${packageVersion(ROOT)}`, ...peers];
  return `${hardware.filter(Boolean).join(', ')}. ${versions.filter(Boolean).join(', ')}.`;
}
