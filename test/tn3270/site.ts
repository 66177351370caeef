import { afterAll, afterEach, beforeAll } from 'vitest';
import { type Installation, joinInstallation } from '../harness/index.ts';
import { Emulator } from '../harness/terminal.ts';

/** An installation for a file's tests, and terminals that last for one test. */
export function useSite() {
  const emulators: Emulator[] = [];
  const used = {
    site: undefined as unknown as Installation,
    connect(model?: string, prefix = ''): Promise<Emulator> {
      emulators.push(new Emulator(model));
      return emulators.at(-1).connect(prefix + used.site.address('tn3270'));
    },
    async admin(command = '', model?: string): Promise<Emulator> {
      const terminal = await used.connect(model);
      await terminal.signOn('admin', used.site.adminPassword);
      if (command) await terminal.enter(command);
      return terminal;
    },
  };
  beforeAll(async () => {
    used.site = await joinInstallation();
  });
  afterEach(() => {
    for (const emulator of emulators.splice(0)) emulator.close();
  });
  afterAll(() => used.site.stop());
  return used;
}
