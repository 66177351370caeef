// Builds dist/: generates the contracts, compiles, bundles, and copies the files that are read at run time.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildWeb } from './build-web.js';
import { bundle } from './bundle.js';

const generated = 'lib/contracts/gen';
const assetPattern = /\.(c|h|lua|pl|proc|rexx|binpb)$|\/step-path\/[^/]+$/;

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// Tool output goes to stderr, because `npm pack` prints its result on stdout after running this script.
function run(tool, ...args) {
  return spawnSync(join('node_modules/.bin', tool), args, { stdio: ['ignore', 2, 2] }).status === 0;
}

function filesUnder(folder, pattern) {
  const names = existsSync(folder) ? readdirSync(folder, { recursive: true }) : [];
  return names
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name))
    .sort();
}

function generateContracts() {
  const hash = createHash('sha256');
  for (const file of [...filesUnder('proto', /\.proto$/), 'buf.gen.yaml', 'package.json']) {
    hash.update(readFileSync(file));
  }
  const digest = hash.digest('hex');
  const stamp = join(generated, 'inputs.sha256');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest && existsSync('web/gen')) return true;

  const descriptors = join(generated, 'descriptors.binpb');
  const done = run('buf', 'generate') && run('buf', 'build', '--as-file-descriptor-set', '-o', descriptors);
  if (done) writeFileSync(stamp, digest);
  return done;
}

function copyAssets() {
  for (const file of ['lib', 'services'].flatMap((folder) => filesUnder(folder, assetPattern))) {
    const target = join('dist', file);
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(file, target);
  }
}

const contracts = generateContracts();
// What a moved or deleted source file left behind would otherwise be packed.
for (const file of filesUnder('dist', /^(?!bundle|web).*\.js$/)) {
  if (existsSync(file.replace(/^dist\/(.*)\.js$/, '$1.ts'))) continue;
  for (const ending of ['.js', '.js.map', '.d.ts']) rmSync(file.replace(/\.js$/, ending), { force: true });
}
copyAssets();
await buildWeb();
const compiled = run('tsc');
const bundled = compiled && (await bundle());
process.exitCode = contracts && bundled ? 0 : 1;
