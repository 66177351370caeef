import { appendFileSync, chmodSync, closeSync, rmSync, statSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder } from '../test/harness/program.ts';
import { Home } from './home.ts';
import { siteTemplate } from './site-file.ts';
import { loadSite, parseSite } from './site-schema.ts';
import { tryLock } from './supervisor/lock.ts';
import { LogFile, logBytesMax } from './supervisor/log-file.ts';

function newHome() {
  const home = new Home(temporaryFolder());
  home.create();
  onTestFinished(() => rmSync(home.root, { recursive: true }));
  return home;
}

test('the site template shows every setting, with its default', () => {
  const settings = siteTemplate.slice(siteTemplate.indexOf('\n\n')).replace(/^# /gm, '');
  const defaults = loadSite(undefined);

  expect(parseSite(siteTemplate, 'site.yaml')).toEqual(defaults);
  expect(parseSite(settings, 'site.yaml')).toEqual(defaults);
  expect(settings.match(/^\w+(?=:)/gm)?.sort()).toEqual(Object.keys(defaults).sort());
});

test('a home is made private, unless the folder is shared with other things', () => {
  const home = newHome();
  const modeAfterCreate = () => {
    chmodSync(home.root, 0o755);
    home.create();
    return statSync(home.root).mode & 0o777;
  };

  expect(modeAfterCreate()).toBe(0o700);
  home.write('notes.txt', '');
  expect(modeAfterCreate()).toBe(0o755);
});

test('the lock has one holder at a time', () => {
  const home = newHome();
  const unlock = tryLock(home)!;
  expect(tryLock(home)).toBeUndefined();

  unlock();
  const second = tryLock(home);
  expect(second).toBeDefined();
  second?.();
});

test('a full log is set aside while its writer goes on', () => {
  const log = new LogFile(newHome(), 'power');
  const writer = log.open();
  appendFileSync(log.path, Buffer.alloc(logBytesMax, 'x'));

  log.rotateIfFull();
  writeSync(writer, 'later\n');
  closeSync(writer);

  expect(log.sinceOpened()).toBe('later\n');
  expect(statSync(`${log.path}.1`).size).toBe(logBytesMax);
});
