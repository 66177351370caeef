import type { VNode } from 'preact';
import { Button } from '../../parts/actions.tsx';
import { Page } from '../../parts/layout.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { Printers } from './printers.tsx';
import { askForTape, Tapes } from './tapes.tsx';
import { Volumes } from './volumes.tsx';

const tabs = { '/devices/volumes': 'Volumes', '/devices/tapes': 'Tapes', '/devices/printers': 'Printers' };

export function Devices({ path: [view = 'volumes', serial] }: { path: string[] }): VNode {
  const { may } = useVisitor();
  return (
    <Page
      title="Devices"
      about="The emulated disks, tapes and printers that jobs use."
      tabs={tabs}
      tab={`/devices/${view}`}
      actions={view === 'tapes' && may('SUBMIT') && <Button act={askForTape}>New tape</Button>}
    >
      {view === 'tapes' ? <Tapes /> : view === 'printers' ? <Printers /> : <Volumes serial={serial} />}
    </Page>
  );
}
