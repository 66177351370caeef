import { readdirSync, readFileSync } from 'node:fs';

const folder = new URL('./shipped/', import.meta.url);

/** The source of an exec that comes with Opsframe. It is found after the libraries, so a site can replace it. */
export function shippedExec(name: string): string | undefined {
  const file =
    name.startsWith('$') &&
    readdirSync(folder).find((each) => each === `${name.slice(1).toLowerCase()}.rexx`);
  return file ? readFileSync(new URL(file, folder), 'utf8') : undefined;
}
