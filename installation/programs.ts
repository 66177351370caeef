import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { Failure } from '../lib/terminal/failure.ts';

/** Searched after PATH: Debian puts nats-server in /usr/sbin, which is not on an ordinary user's PATH. */
const systemFolders = ['/usr/local/sbin', '/usr/sbin', '/sbin', '/usr/local/bin', '/usr/bin'];

export function programPath(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter).filter(Boolean), ...systemFolders];
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

export function findProgram(name: string, debianPackage = name): string {
  const path = programPath(name);
  if (path === undefined) {
    throw new Failure(
      `${name} is not installed. Install it (on Debian: apt-get install ${debianPackage}) and try again.`,
    );
  }
  return path;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
