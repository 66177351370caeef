// Loads the bundle's files with V8's compiled code for them, which Node 20 cannot keep by itself. Run as a program, it
// writes that code. V8 passes over code that another version of it wrote, and compiles the source.
const { existsSync, readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const loaded = new Map();

function load(name) {
  if (!name.startsWith('./')) return require(name);
  if (loaded.has(name)) return loaded.get(name).part.exports;

  const filename = join(__dirname, name);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
  const cachedData = existsSync(`${filename}.code`) ? readFileSync(`${filename}.code`) : undefined;
  const script = new Script(source, { filename, cachedData });
  const part = { exports: {} };
  loaded.set(name, { part, script });
  script.runInThisContext()(part.exports, load, part, filename, __dirname);
  return part.exports;
}

if (require.main === module) {
  // Once a file has run, its code includes the functions that loading it calls.
  for (const name of readdirSync(__dirname))
    if (name.endsWith('.cjs') && name !== 'loader.cjs') load(`./${name}`);
  for (const [name, { script }] of loaded)
    writeFileSync(join(__dirname, `${name}.code`), script.createCachedData());
}

module.exports = load;
