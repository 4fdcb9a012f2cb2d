/**
 * Runs the command lines of the docs. Each must succeed, and one that looks for something must find it. A comment that
 * holds JSON is what its command must print, with `…` for anything; so are the comments on the lines below a command.
 */
import { expect } from 'vitest';
import { shell } from '../cli/command.ts';
import { read } from './pages.ts';

const { scripts } = JSON.parse(read('package.json'));
const SEPARATOR = '\u001e';

/** A server goes on in the background until its block ends, and must then close cleanly. */
const preamble = (port) => `
  set -e
  run() { "$node" "$main" "$@"; }
  npx() { "$@"; }
  curl() { command curl --noproxy '*' --fail-with-body --silent --show-error "$@"; }
  deweydb() {
    if [[ $1 != serve ]]; then run "$@"; return; fi
    exec 3< <(exec "$node" "$main" "$@" --port ${port})
    server=$!
    trap 'kill $server; wait $server' EXIT
    read -r -u 3
  }`;

function patternOf(shown) {
  const parts = shown.split('…').map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(parts.join('.*'), 's');
}

/** `npm` is not run from within `npm test`. Its scripts must exist, and have tests of their own. */
function isRun(command, place) {
  const [, script] = /^npm (?:run )?(\S+)/.exec(command) ?? [];
  if (script !== undefined && script !== 'install') expect.soft(Object.keys(scripts), place).toContain(script);
  return script === undefined;
}

async function run(commands, place, { folder, port, environment, localize }) {
  const exports = Object.entries(environment).map(([name, value]) => `export ${name}=${value}`);
  const lines = commands.map((command) => `${localize(command)}\nprintf '${SEPARATOR}'`);
  const { status, stdout, stderr } = await shell(folder, [preamble(port), ...exports, ...lines].join('\n'));
  const outputs = stdout.split(SEPARATOR);
  expect.soft(status, `${place}: ${commands[outputs.length - 1] ?? ''}\n${stderr}`).toBe(0);
  return outputs;
}

export async function runCommands({ code, place }, stage) {
  const commands = code.split(/(?<!\\)\n(?!#)/).filter((command) => command !== '' && isRun(command, place));
  const outputs = await run(commands, place, stage);
  for (const [index, command] of commands.entries()) {
    const [line, ...below] = command.split('\n# ');
    const shown = below.length > 0 ? below.join('\n') : /\s# (?:\d{3} )?(\{.*\})/.exec(line)?.[1];
    if (/deweydb (query|search|ls) /.test(line)) expect.soft(outputs[index], `${place}: ${line}`).not.toMatch(/^\s*$/);
    if (shown !== undefined) expect.soft(outputs[index], `${place}: ${line}`).toMatch(patternOf(shown));
  }
}

/** A command after `$ `, and all that it prints. */
export async function runSession({ code, place }, stage) {
  const [command, ...shown] = code.split('\n');
  const [output] = await run([command.slice('$ '.length)], place, stage);
  expect.soft(output, place).toBe(shown.join('\n'));
}
