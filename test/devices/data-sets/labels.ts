import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Outcome } from '../../../lib/contracts/gen/opsframe/power/v1/queue.ts';
import { until } from '../../harness/index.ts';
import { ended, folder, job, reply, shell, site, store, submit, textOf } from './site.ts';

export function labelStories() {
  test('a step writes DD_name, a later job reads it, and a failed step changes nothing', async () => {
    const label = ["// DLBL OUT,'LEDGER',0", '// EXTENT SYS010', '// ASSGN SYS010,DISK,VOL=SYSWK2,SHR'];
    expect(
      (await job([...label, ...shell('echo one >"$DD_OUT"'), ...shell('echo two >"$DD_OUT"')])).listing,
    ).toContain('OUT STORED AS LEDGER ON SYSWK2');
    expect(
      (await job([...label, ...shell('echo half >"$DD_OUT"; exit 1'), ...shell('cat "$DD_OUT"')])).listing,
    ).toMatch(/OFJ22I OUT[\s\S]*^two$/m);
    expect(await textOf('LEDGER')).toBe('two\n');
  });

  test('a label that cannot be met harms only a program that opens it', async () => {
    const labels = [
      "// DLBL FAR,'FAR'",
      '// EXTENT SYS011,NOSUCH',
      "// DLBL NONE,'NONE'",
      '// EXTENT SYS012',
      '// ASSGN SYS012,IGN',
    ];
    const { listing } = await job([...labels, ...shell('echo x >"$DD_NONE"'), ...shell('echo x >"$DD_FAR"')]);
    expect(listing).toMatch(
      /OFJ20I FAR .*NOSUCH is on no device[\s\S]*STEP 1 SHELL RETURN CODE=0000[\s\S]*STEP 2 SHELL RETURN CODE=0002/,
    );
  });

  test('the operator decides about an equal file and an overlap', async () => {
    await store('MASTER', 'old\n', { volume: 'WORK14', extents: [{ start: 20, size: 20 }] });
    const rewrite = ["// DLBL OUT,'MASTER'", '// EXTENT ,WORK14,1,0,20,20', ...shell('echo new >"$DD_OUT"')];

    const refused = await submit(rewrite);
    await reply(refused, '4433A  EQUAL FILE ID IN VTOC', 'cancel');
    expect([(await ended(refused)).outcome, await textOf('MASTER')]).toEqual([Outcome.CANCELLED, 'old\n']);

    const allowed = await submit(rewrite);
    await reply(allowed, '4433A', 'delete');
    expect([(await ended(allowed)).outcome, await textOf('MASTER')]).toEqual([Outcome.COMPLETED, 'new\n']);

    const over = await submit([
      "// DLBL OUT,'OTHER'",
      '// EXTENT ,WORK14,1,0,39,2',
      ...shell('echo over >"$DD_OUT"'),
    ]);
    await reply(over, '4444A  OVERLAP ON UNEXPRD FILE', 'DELETE');
    await ended(over);
    expect((await job(['// ASSGN SYS004,130', '// EXEC LVTOC'])).listing).toMatch(
      /USED\nOTHER .*\n +39,2 .*\nFREE/,
    );
  });

  test('a step whose label did not say that it writes cannot store over a newer data set', async () => {
    await store('COUNTER', '1\n');
    const gate = join(folder, 'gate');
    const number = await submit([
      "// DLBL COUNT,'COUNTER'",
      ...shell(`echo ready; until [ -e '${gate}' ]; do sleep 0.05; done; echo job >>"$DD_COUNT"`),
    ]);
    await until(async () => /^ready$/m.test(await site.admin.output(number).catch(() => '')));
    await store('COUNTER', '2\n', { scratch: ['COUNTER'] });
    writeFileSync(gate, '');

    expect(await ended(number)).toMatchObject({
      outcome: Outcome.CANCELLED,
      reason: expect.stringContaining('changed by someone else'),
    });
    expect(await textOf('COUNTER')).toBe('2\n');
  });
}
