import type { VNode } from 'preact';
import { Button } from '../../parts/actions.tsx';
import { Page } from '../../parts/layout.tsx';
import { useVisitor } from '../../shell/visitor.ts';
import { DataSetPage } from './data-set.tsx';
import { askToUpload } from './data-set-upload.ts';
import { Printers } from './printers.tsx';
import { askForTape, Tapes } from './tapes.tsx';
import { Volumes } from './volumes.tsx';

const tabs = { '/devices/volumes': 'Volumes', '/devices/tapes': 'Tapes', '/devices/printers': 'Printers' };

export function Devices({ path: [view = 'volumes', serial, fileId] }: { path: string[] }): VNode {
  const { may } = useVisitor();
  if (serial && fileId) return <DataSetPage volume={serial} fileId={fileId} />;
  const buttons: Record<string, VNode> = {
    volumes: <Button act={() => askToUpload(serial ?? '')}>Upload a data set</Button>,
    tapes: <Button act={askForTape}>New tape</Button>,
  };
  return (
    <Page
      title="Devices"
      about="The emulated disks, tapes and printers that jobs use."
      tabs={tabs}
      tab={`/devices/${view}`}
      actions={may('SUBMIT') && buttons[view]}
    >
      {view === 'tapes' ? <Tapes /> : view === 'printers' ? <Printers /> : <Volumes serial={serial} />}
    </Page>
  );
}
