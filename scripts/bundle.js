// Packs the compiled command line and services into a few files in dist/bundle, which bin/opsframe runs. Node takes
// longer to find, link and compile hundreds of small modules than to run them, and every command and service pays that.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
const folder = join(dist, 'bundle');

/** The packages that most runs need, and that read no file of their own. */
const packed =
  /^(zod|jose|yaml|ioredis|nats|cron-parser|commander|pino|re2js|diff|birpc|@grpc\/grpc-js|@opentelemetry\/(api|core)|@bufbuild\/protobuf)(\/|$)/;

/** A module finds its scripts and other files beside its compiled self. Its map leads on to the TypeScript. */
const ownPlace = {
  name: 'own-place',
  load(file) {
    if (!file.startsWith(dist)) return null;
    const place = `new URL(${JSON.stringify(relative(folder, file))}, import.meta.url).href`;
    return {
      code: readFileSync(file, 'utf8').replaceAll('import.meta.url', place),
      map: readFileSync(`${file}.map`, 'utf8'),
    };
  },
};

export async function bundle() {
  const build = await rolldown({
    input: join(dist, 'cli/main.js'),
    platform: 'node',
    // grpc-js loads proto-loader only for channelz and load reports, which we leave off.
    external: (name, importer) =>
      name === '@grpc/proto-loader' ||
      (Boolean(importer?.startsWith(dist)) && /^[@\w]/.test(name) && !packed.test(name)),
    plugins: [ownPlace],
  });
  rmSync(folder, { recursive: true, force: true });
  await build.write({
    dir: folder,
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
    dynamicImportInCjs: false,
    // V8 keeps a source with any character past Latin-1 at two bytes each, and comments are half of the text.
    comments: false,
    // For lib/platform/source-places.ts.
    sourcemap: true,
    sourcemapExcludeSources: true,
  });
  await build.close();

  const loader = join(folder, 'loader.cjs');
  copyFileSync(new URL('bundle-loader.cjs', import.meta.url), loader);
  return spawnSync(process.execPath, [loader], { stdio: ['ignore', 2, 2] }).status === 0;
}
