import { z } from 'zod';
import type { Principal } from '../../../lib/platform/auth/principal.ts';
import { Refusal } from '../../../lib/platform/refusal.ts';
import type { Store } from '../../../lib/platform/store/store.ts';
import { classOfType } from '../../../lib/records/device-types.ts';
import type { DeviceSettings } from '../../../lib/records/settings.ts';
import { isSameDataSet } from '../leases/granting.ts';
import {
  contentIdsOf,
  type DataSetName,
  type DataSetRecord,
  type EventRow,
  type Lease,
  leaseTable,
  storeFormat,
  type Unit,
  unitChanges,
  type VolumeRecord,
  volumeRecord,
} from './records.ts';

/** A volume on a device. */
export interface Disk extends VolumeRecord {
  readonly address: string;
  readonly down: boolean;
}

const volumeKey = (serial: string): string => `volume:${serial}`;

/** The machine room at one moment, as one user sees it, and the change that is being planned for it. */
export class Floor {
  readonly change = {
    version: 0,
    writes: new Map<string, object | number>(),
    kept: [] as string[],
    released: [] as string[],
    events: [] as Omit<EventRow, 'at' | 'actor' | 'trace'>[],
  };
  readonly settings: DeviceSettings;
  readonly principal: Principal;
  readonly now: number;
  /** Both by address. Only a disk's unit has a volume. */
  units: Unit[] = [];
  disks: Disk[] = [];
  /** Those that have not lapsed. */
  leases: Lease[] = [];
  leasesVersion = 0;

  private readonly store: Store;
  private changedUnits: z.infer<typeof unitChanges> = {};

  constructor(store: Store, settings: DeviceSettings, principal: Principal, now: number) {
    this.store = store;
    this.settings = settings;
    this.principal = principal;
    this.now = now;
  }

  async load(): Promise<this> {
    const { store } = this;
    this.change.version = (await store.load('version', z.number())) ?? 0;
    const [changedUnits, table] = await Promise.all([
      store.load('units', unitChanges),
      store.load('leases', leaseTable),
    ]);
    this.changedUnits = changedUnits ?? {};
    this.leases = table?.leases.filter(({ endsAt }) => endsAt > this.now) ?? [];
    this.leasesVersion = table?.version ?? 0;

    const changed = Object.values(this.changedUnits).filter((unit) => unit !== null);
    const configured = this.settings.units
      .map(({ address, type, volume }) => ({
        address,
        type,
        volume: classOfType(type) === 'DISK' ? (volume ?? `VOL${address}`) : '',
        down: false,
      }))
      .filter(
        ({ address, volume }) =>
          !(address in this.changedUnits) && !changed.some((unit) => volume !== '' && unit.volume === volume),
      );
    this.units = [...configured, ...changed].sort((one, other) => (one.address < other.address ? -1 : 1));
    const units = this.units.filter(({ volume }) => volume !== '');

    const stored = await store.loadAll(
      units.map(({ volume }) => volumeKey(volume)),
      volumeRecord,
    );
    this.disks = units.map(({ address, type, volume, down }) => {
      // A volume that holds files keeps its shape, whatever the site file now says of its device.
      const used = stored.find(({ serial, dataSets }) => serial === volume && dataSets.length > 0);
      return { serial: volume, type, dataSets: [], ...used, address, down };
    });
    return this;
  }

  /** Whether or not it is on a device. */
  storedVolume(serial: string): Promise<VolumeRecord | undefined> {
    return this.store.load(volumeKey(serial), volumeRecord);
  }

  /** The disk that has the volume, if it can be used. */
  disk(serial: string): Disk {
    const disk = this.disks.find((each) => each.serial === serial);
    if (!disk) {
      const mounted = this.disks
        .map((each) => each.serial)
        .slice(0, 20)
        .join(', ');
      throw new Refusal(
        'FAILED_PRECONDITION',
        `Volume ${serial} is on no device. Use one of ${mounted}, or have an operator enter ADD cuu,type,${serial}.`,
      );
    }
    if (!disk.down) return disk;
    throw new Refusal(
      'FAILED_PRECONDITION',
      `Volume ${serial} is on device ${disk.address}, which is down. Have an operator enter DVCUP ${disk.address}.`,
    );
  }

  /** Refuses while a job, other than the holder's, has the data set to write it. */
  requireNoWriter(name: DataSetName, holder = ''): void {
    const writer = this.leases.find(
      (lease) => lease.holder !== holder && lease.dataSets.some((each) => isSameDataSet(each, name)),
    );
    if (writer)
      throw new Refusal(
        'FAILED_PRECONDITION',
        `${name.fileId} is being written by ${writer.description}. Try again when its step has ended.`,
      );
  }

  setUnit(address: string, unit: Unit | null, text: string): void {
    this.changedUnits[address] = unit;
    this.change.writes.set('units', this.changedUnits);
    this.change.events.push({ type: 'CONFIGURED', address, volume: unit?.volume ?? '', text });
  }

  /** Enters a data set in the VTOC, in the place of any with the id `replaced`. */
  enter(disk: Disk, dataSet: DataSetRecord, replaced = dataSet.fileId): void {
    const { fileId, content, changes } = dataSet;
    const [before, after] = [this.takeOut(disk, replaced), contentIdsOf(dataSet)];
    // An earlier release would pass over these, and give old records.
    if (changes || dataSet.organization === 'RRDS' || dataSet.indexes?.length || dataSet.ebcdicOrder)
      this.change.writes.set('format', storeFormat);
    disk.dataSets.push(dataSet);
    disk.dataSets.sort((one, other) => (one.fileId < other.fileId ? -1 : 1));
    this.change.kept.push(...after.filter((id) => !before.includes(id)));
    this.change.released.push(...before.filter((id) => !after.includes(id)));
    const text = `${fileId} on ${disk.serial} written with ${(changes ?? content).bytes} bytes`;
    this.change.events.push({ type: 'WRITTEN', address: disk.address, volume: disk.serial, fileId, text });
  }

  scratch(disk: Disk, fileId: string, holder?: string): void {
    this.requireNoWriter({ fileId, volume: disk.serial }, holder);
    this.change.released.push(...this.takeOut(disk, fileId));
    const text = `${fileId} on ${disk.serial} deleted`;
    this.change.events.push({ type: 'DELETED', address: disk.address, volume: disk.serial, fileId, text });
  }

  /** Gives the ids of its contents. */
  private takeOut(disk: Disk, fileId: string): string[] {
    const old = disk.dataSets.find((each) => each.fileId === fileId);
    disk.dataSets = disk.dataSets.filter((each) => each !== old);
    this.change.writes.set(volumeKey(disk.serial), {
      serial: disk.serial,
      type: disk.type,
      dataSets: disk.dataSets,
    });
    return contentIdsOf(old);
  }
}
