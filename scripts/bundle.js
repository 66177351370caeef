// Packs the compiled command line and services into a few files in dist/bundle, which bin/opsframe runs. Node takes
// longer to find and link hundreds of small modules than to run them, and every command and service pays that.
import { readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
const folder = join(dist, 'bundle');

/** The packages of many small modules that read no file of their own. */
const packed = /^(zod|jose|yaml|ioredis|nats|cron-parser|@opentelemetry|@bufbuild\/protobuf)(\/|$)/;

/** A module finds its scripts and other files beside its compiled self. */
const ownPlace = {
  name: 'own-place',
  load(file) {
    if (!file.startsWith(dist)) return null;
    const place = `new URL(${JSON.stringify(relative(folder, file))}, import.meta.url).href`;
    return readFileSync(file, 'utf8').replaceAll('import.meta.url', place);
  },
};

export async function bundle() {
  const build = await rolldown({
    input: join(dist, 'cli/main.js'),
    platform: 'node',
    external: (name, importer) =>
      Boolean(importer?.startsWith(dist)) && /^[@\w]/.test(name) && !packed.test(name),
    plugins: [ownPlace],
  });
  rmSync(folder, { recursive: true, force: true });
  await build.write({ dir: folder, format: 'esm' });
  await build.close();
}
