// Enforces who may import whom, and that no imports form a circle. Usage: node scripts/check-imports.js [ROOT]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSync } from 'rolldown/utils';
import { circlesIn } from './import-circles.js';

const librariesWithInputOutput =
  /^lib\/(platform|contracts|client|rexx-host|console-log|settings|terminal)\//;
const inputOutput =
  /^(node:)?(fs|net|tls|http2?|https|dgram|dns|child_process|worker_threads|timers)(\/|$)|^(ioredis|nats|@grpc\/)/;

const isTest = (file) => file.endsWith('.test.ts');
const serviceOf = (path) => /^services\/([^/]+)/.exec(path)?.[1];
// Refusals are plain errors, which anything may throw, and `merged` is a plain function.
const isPlatform = (path) =>
  path.startsWith('lib/platform/') && !/^lib\/platform\/(refusal|reasons|merged)\.ts$/.test(path);

/** A language or a format: one in lib/, or one that lives with its only user. */
const isPure = (file) =>
  file.startsWith('lib/') ? !librariesWithInputOutput.test(file) : /^services\/.*\/language\//.test(file);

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
    text: 'only the command line imports cli/',
    broken: (file, target) => !file.startsWith('cli/') && target.startsWith('cli/'),
  },
  {
    text: 'services and lib/ do not import installation/',
    broken: (file, target) =>
      /^(lib|services)\//.test(file) && !isTest(file) && target.startsWith('installation/'),
  },
  {
    text: 'the command line reaches a service over gRPC; only `serve` loads one',
    broken: (file, target) =>
      file.startsWith('cli/') && file !== 'cli/commands/serve.ts' && serviceOf(target),
  },
  {
    text: 'installation/ takes nothing from a service but its site-settings.ts',
    broken: (file, target) =>
      file.startsWith('installation/') && serviceOf(target) && !target.endsWith('/site-settings.ts'),
  },
  {
    text: 'lib/contracts holds contracts only, and imports nothing else of ours',
    broken: (file, target) => file.startsWith('lib/contracts/') && /^lib\/(?!contracts\/)/.test(target),
  },
  {
    text: 'the product imports nothing from test/ or bench/',
    broken: (file, target) => !isTest(file) && /^(test|bench)\//.test(target),
  },
  {
    text: 'languages and formats do no I/O',
    broken: (file, target) =>
      isPure(file) && !isTest(file) && (inputOutput.test(target) || isPlatform(target)),
  },
  {
    text: 'POWER reaches Redis through services/power/store/ only',
    broken: (file, target) =>
      /^services\/power\/(?!store\/)/.test(file) &&
      !isTest(file) &&
      /^(ioredis|lib\/platform\/store\/store\.ts)$/.test(target),
  },
  {
    text: 'a partition speaks gRPC only',
    broken: (file, target) =>
      serviceOf(file) === 'partition' && !isTest(file) && /^(ioredis|nats)$/.test(target),
  },
];

/**
 * What a file imports. `isLoaded` is set where the target is loaded together with the file. That is not so for
 * `import()` or `import type`, but it is for `import { type A }`, which the compiler keeps as an empty import.
 */
function importsOf(file) {
  const source = readFileSync(file, 'utf8');
  const { staticImports, staticExports, dynamicImports } = parseSync(file, source).module;
  const isLoaded = (start) => !/^(import|export) type\b/.test(source.slice(start, start + 12));
  const found = [
    ...staticImports.map(({ moduleRequest, start }) => ({
      start,
      specifier: moduleRequest.value,
      isLoaded: isLoaded(start),
    })),
    ...staticExports.flatMap(({ entries, start }) => {
      const specifier = entries.find(({ moduleRequest }) => moduleRequest)?.moduleRequest.value;
      return specifier ? [{ start, specifier, isLoaded: isLoaded(start) }] : [];
    }),
    ...dynamicImports.map(({ moduleRequest: { start, end } }) => ({
      start,
      specifier: source.slice(start + 1, end - 1),
      isLoaded: false,
    })),
  ];
  return found.map(({ start, specifier, isLoaded }) => ({
    specifier,
    isLoaded,
    target: specifier.startsWith('.') ? join(dirname(file), specifier) : specifier,
    line: source.slice(0, start).split('\n').length,
  }));
}

process.chdir(process.argv[2] ?? fileURLToPath(new URL('..', import.meta.url)));

const files = ['cli', 'installation', 'lib', 'services', 'web']
  .filter((folder) => existsSync(folder))
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
  .filter((file) => /\.tsx?$/.test(file) && !/^(lib\/contracts|web)\/gen\//.test(file))
  .sort()
  .map((file) => [file, importsOf(file)]);

const violations = files.flatMap(([file, imports]) =>
  imports.flatMap(({ specifier, target, line }) =>
    rules
      .filter((rule) => rule.broken(file, target))
      .map(({ text }) => `${file}:${line}: ${specifier}: ${text}`),
  ),
);

const loaded = new Map(
  files.map(([file, imports]) => [
    file,
    imports.filter(({ isLoaded }) => isLoaded).map(({ target }) => target),
  ]),
);
for (const circle of circlesIn(loaded))
  violations.push(
    `${circle[0]}: imports form a circle; move what both need to a third file: ${circle.join(' -> ')}`,
  );

for (const violation of violations) console.error(violation);
process.exitCode = violations.length === 0 ? 0 : 1;
