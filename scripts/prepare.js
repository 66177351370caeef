// npm's `prepare` hook: builds the package before it is packed, or installed from git.
//
// To build a git dependency, npm runs a second `npm install` in a temporary clone. Under `npm install -g`
// that one is global too, with two effects: the clone gets no compiler, and the folder being installed is
// replaced, dependencies and all, by a link to the clone, which npm then deletes. This script undoes both.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, lstatSync, mkdirSync, realpathSync, rmSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const { npm_config_global, npm_config_global_prefix, npm_execpath, _PACOTE_NO_PREPARE_ } = process.env;
const clone = realpathSync('.');
const manifests = ['package.json', 'package-lock.json'];

function installDependencies(folder, ...which) {
  const flags = [
    '--global=false',
    '--prefix',
    folder,
    ...which,
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  ];
  execFileSync(process.execPath, [npm_execpath, 'ci', ...flags], { cwd: folder, stdio: ['ignore', 2, 2] });
}

/** The folder being installed, if the second install has made it a link to this clone. */
function displacedFolder() {
  if (npm_config_global !== 'true' || !_PACOTE_NO_PREPARE_ || !npm_config_global_prefix) return undefined;
  const folder = join(npm_config_global_prefix, 'lib/node_modules/opsframe');
  const isLink = lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink && realpathSync(folder) === clone ? folder : undefined;
}

const displaced = displacedFolder();
if (displaced) {
  unlinkSync(displaced);
  mkdirSync(displaced, { recursive: true });
}

if (displaced || !existsSync('node_modules/.bin/tsc')) installDependencies(clone, '--include=dev');
await import('./build.js');

if (displaced) {
  for (const name of manifests) copyFileSync(name, join(displaced, name));
  // An --include of our own replaces the inherited one, which names dev and would win over --omit.
  installDependencies(displaced, '--omit=dev', '--include=optional');
  rmSync(join(displaced, 'package-lock.json'));
}
