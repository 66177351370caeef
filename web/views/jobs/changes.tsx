// What can be done to entries, one or many.
import type { VNode } from 'preact';
import { api, type Given } from '../../api/services.ts';
import { messageOf } from '../../api/transport.ts';
import type { ChangeSummary, Selection } from '../../gen/opsframe/power/v1/power.ts';
import { Disposition, Queue } from '../../gen/opsframe/power/v1/queue.ts';
import { Button } from '../../parts/actions.tsx';
import { ask } from '../../parts/dialogs.tsx';
import { counted } from '../../parts/format.ts';

type Target = Given<Selection>;

/** Goes on past a refusal, and then says how far it got. */
async function changeAll(
  targets: readonly Target[],
  done: string,
  change: (selection: Target) => Promise<{ summary?: ChangeSummary | undefined }>,
): Promise<string> {
  let [changed, active] = [0, 0];
  const faults = new Set<string>();
  for (const selection of targets) {
    const { summary } = await change(selection).catch((error: unknown) => {
      faults.add(messageOf(error));
      return { summary: undefined };
    });
    changed += summary?.changed ?? 0;
    active += summary?.active ?? 0;
  }
  const rest = targets.length - changed - active;
  const text = [
    `${counted(changed, 'entry', 'entries')} ${done}.`,
    active > 0 && `${active} in use, and left alone.`,
    rest > 0 && faults.size === 0 && `${rest} needed no change, or had gone.`,
    ...faults,
  ];
  if (faults.size > 0) throw new Error(text.filter(Boolean).join(' '));
  return text.filter(Boolean).join(' ');
}

const release = (targets: readonly Target[]): Promise<string> =>
  changeAll(targets, 'released', (selection) => api.power.releaseEntries({ selection }));
const hold = (targets: readonly Target[]): Promise<string> =>
  changeAll(targets, 'held', (selection) => api.power.holdEntries({ selection }));

export function askToCancel(numbers: readonly number[]): void {
  const cancel = async ({ number }: Target): Promise<{ summary: ChangeSummary }> => {
    await api.power.flushJob({ number });
    return { summary: { changed: 1, active: 0, interrupted: 0 } };
  };
  ask(`Cancel ${counted(numbers.length, 'running job')}?`, 'Stop and cancel', {
    text: 'The running step is ended at once, and the later steps do not run. The listing is kept.',
    isDangerous: true,
    act: () =>
      changeAll(
        numbers.map((number) => ({ number })),
        'cancelled',
        cancel,
      ),
  });
}

function askToAlter(targets: readonly Target[]): void {
  const priorities = Object.fromEntries([...'9876543210'].map((digit) => [`Priority ${digit}`, digit]));
  const dispositions = {
    'D: run or print, then delete': String(Disposition.DELETE),
    'H: hold': String(Disposition.HOLD),
    'K: run or print, then keep': String(Disposition.KEEP),
    'L: leave until released, then keep': String(Disposition.LEAVE),
  };
  const numberOf = (text: string): number | undefined => (text ? Number(text) : undefined);
  ask(`Alter ${counted(targets.length, 'entry', 'entries')}`, 'Alter', {
    fields: {
      class: { label: 'Class', hint: 'One letter or digit. Empty leaves it as it is.' },
      priority: { label: 'Priority', options: { Unchanged: '', ...priorities }, hint: '9 goes first.' },
      disposition: { label: 'Disposition', options: { Unchanged: '', ...dispositions } },
    },
    act: (given) => {
      const attributes = {
        class: given.class.toUpperCase() || undefined,
        priority: numberOf(given.priority),
        disposition: numberOf(given.disposition),
      };
      return changeAll(targets, 'altered', (selection) => api.power.alterEntries({ selection, attributes }));
    },
  });
}

function askToDelete(targets: readonly Target[]): void {
  const isJobs = targets[0]?.queue === Queue.RDR;
  ask(`Delete ${counted(targets.length, 'entry', 'entries')}?`, 'Delete', {
    text: `${isJobs ? 'These jobs will not run.' : 'The output is gone for good.'} This cannot be undone.`,
    isDangerous: true,
    act: () => changeAll(targets, 'deleted', (selection) => api.power.deleteEntries({ selection })),
  });
}

export function EntryButtons({
  targets,
  running,
}: {
  targets: readonly Target[];
  running?: readonly number[] | undefined;
}): VNode {
  const disabled = targets.length === 0;
  return (
    <>
      <Button disabled={disabled} act={() => hold(targets)}>
        Hold
      </Button>
      <Button disabled={disabled} act={() => release(targets)}>
        Release
      </Button>
      <Button disabled={disabled} act={() => askToAlter(targets)}>
        Alter
      </Button>
      {running && (
        <Button style="danger" disabled={running.length === 0} act={() => askToCancel(running)}>
          Cancel
        </Button>
      )}
      <Button style="danger" disabled={disabled} act={() => askToDelete(targets)}>
        Delete
      </Button>
    </>
  );
}
