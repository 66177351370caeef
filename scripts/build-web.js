// Packs the web console into dist/web: files that are named by their content, and a compressed copy of each.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { rolldown } from 'rolldown';

const folder = 'dist/web';

function store(name, content) {
  writeFileSync(join(folder, name), content);
  writeFileSync(join(folder, `${name}.gz`), gzipSync(content, { level: 9 }));
  return name;
}

function storeByContent(name, content) {
  return store(
    name.replace('.', `-${createHash('sha256').update(content).digest('hex').slice(0, 8)}.`),
    content,
  );
}

export async function buildWeb() {
  const build = await rolldown({ input: 'web/main.tsx', platform: 'browser', tsconfig: 'web/tsconfig.json' });
  const { output } = await build.generate({
    format: 'esm',
    minify: true,
    entryFileNames: '[name]-[hash].js',
  });
  await build.close();

  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const { fileName, code } of output) store(fileName, code);
  const sheets = readdirSync('web/styles').sort();
  const names = {
    script: output.find(({ isEntry }) => isEntry).fileName,
    styles: storeByContent(
      'styles.css',
      sheets.map((sheet) => readFileSync(join('web/styles', sheet), 'utf8')).join('\n'),
    ),
    icon: storeByContent('icon.svg', readFileSync('web/icon.svg')),
  };
  const page = readFileSync('web/index.html', 'utf8').replace(
    /\{(script|styles|icon)\}/g,
    (_, name) => names[name],
  );
  writeFileSync(join(folder, 'index.html'), page);
}
