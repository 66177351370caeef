// Enforces who may import whom. Usage: node scripts/check-imports.js [ROOT]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const importPattern = /\b(?:from|import|require)\s*\(?\s*['"`]([^'"`\n]+)['"`]/g;
const impureLibraries = ['lib/platform/', 'lib/contracts/'];
const inputOutput =
  /^(node:)?(fs|net|tls|http2?|https|dgram|dns|child_process|worker_threads|timers)(\/|$)|^(ioredis|nats|@grpc\/)/;

const isTest = (file) => file.endsWith('.test.ts');
const serviceOf = (path) => /^services\/([^/]+)/.exec(path)?.[1];
// Refusals are plain errors, which anything may throw.
const isPlatform = (path) => path.startsWith('lib/platform/') && path !== 'lib/platform/refusal.ts';
const isPure = (file) =>
  file.startsWith('lib/') && !impureLibraries.some((folder) => file.startsWith(folder));

// `target` is a path from the root, or a package's name.
const rules = [
  {
    text: 'a service imports no other service; share the code through lib/',
    broken: (file, target) => serviceOf(file) && serviceOf(target) && serviceOf(file) !== serviceOf(target),
  },
  {
    text: 'lib/ imports no service',
    broken: (file, target) => file.startsWith('lib/') && serviceOf(target),
  },
  {
    text: 'services and lib/ do not import the command line',
    broken: (file, target) => /^(lib|services)\//.test(file) && target.startsWith('cli/'),
  },
  {
    text: 'the command line reaches a service over gRPC; only `serve` loads one',
    broken: (file, target) =>
      file.startsWith('cli/') && file !== 'cli/commands/serve.ts' && serviceOf(target),
  },
  {
    text: 'the product imports nothing from test/ or bench/',
    broken: (file, target) => !isTest(file) && /^(test|bench)\//.test(target),
  },
  {
    text: 'languages and formats in lib/ do no I/O',
    broken: (file, target) =>
      isPure(file) && !isTest(file) && (inputOutput.test(target) || isPlatform(target)),
  },
  {
    text: 'a partition speaks gRPC only',
    broken: (file, target) =>
      serviceOf(file) === 'partition' && !isTest(file) && /^(ioredis|nats)$/.test(target),
  },
];

function violationsIn(file) {
  const source = readFileSync(file, 'utf8');
  return [...source.matchAll(importPattern)].flatMap(({ 1: specifier, index }) => {
    const target = specifier.startsWith('.') ? join(dirname(file), specifier) : specifier;
    const line = source.slice(0, index).split('\n').length;
    return rules
      .filter((rule) => rule.broken(file, target))
      .map(({ text }) => `${file}:${line}: ${specifier}: ${text}`);
  });
}

process.chdir(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));

const violations = ['cli', 'lib', 'services']
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((file) => file.endsWith('.ts') && !file.startsWith('lib/contracts/gen/'))
  .sort()
  .flatMap(violationsIn);

for (const violation of violations) console.error(violation);
process.exitCode = violations.length === 0 ? 0 : 1;
