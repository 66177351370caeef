// Statements about devices, labels and the linkage editor. Names are in upper case.

/** A logical unit is a program's name for a device: SYSLST, SYS005. A device address (cuu) is 3 or 4 hex digits. */
export type Target =
  | { kind: 'addresses'; addresses: string[] }
  | { kind: 'unit'; unit: string }
  /** Any free device of a class (DISK, TAPE) or a type (3330). */
  | { kind: 'generic'; device: string }
  | { kind: 'unassigned' }
  | { kind: 'ignored' };

export interface Assign {
  kind: 'assign';
  unit: string;
  target: Target;
  permanent: boolean;
  alternate: boolean;
  shared: boolean;
  volume?: string;
  /** Two hex digits for a tape's mode, or H1 or H2 for a card hopper. */
  mode?: string;
  /** The device that it has taken for the running job. */
  address?: string;
}

/** When a file may be overwritten. A two-digit year stays as written. */
export type Expiry = { retentionDays: number } | { year: number; day: number };

export interface DiskLabel {
  kind: 'disk-label';
  /** The name by which a program opens the file. */
  file: string;
  /** The file's name on its volume. */
  fileId?: string;
  expiry?: Expiry;
  organization: string;
  secured: boolean;
  /** BLKSIZE, CAT, DISP and the other keywords. */
  keywords: Record<string, string>;
}

export interface Extent {
  kind: 'extent';
  unit?: string;
  volume?: string;
  type: number;
  sequence?: number;
  /** A track, or a block on an FBA disk, counted from the volume's start. */
  first?: number;
  size?: number;
  splitTrack?: number;
}

export interface TapeLabel {
  kind: 'tape-label';
  file: string;
  fileId?: string;
  expiry?: Expiry;
  volume?: string;
  volumeSequence?: number;
  fileSequence?: number;
  generation?: number;
  version?: number;
  disposition?: string;
}

/** What is done to a device at one moment. */
type DeviceAction =
  | { kind: 'tape-control'; operation: string; target: Target; count: number }
  /** `units` is a logical unit, SYS, PROG or ALL. */
  | { kind: 'reset'; units: string }
  | { kind: 'close'; unit: string; target?: Target; alternate: boolean; mode?: string }
  | { kind: 'list-io'; subject: string }
  | { kind: 'device-state'; address: string; up: boolean };

/** The labels that DLBL, EXTENT and TLBL replaced. The text of DLAB and TPLAB is an image of the label. */
export type OldLabel =
  | { kind: 'old-volume'; unit: string; file: string }
  | { kind: 'old-tape-label'; image: string }
  | {
      kind: 'old-disk-label';
      image: string;
      volumeSequence: number;
      created: string;
      expires: string;
      system?: string;
      organization: string;
    }
  | {
      kind: 'old-extent';
      type: number;
      sequence: number;
      from: string;
      to: string;
      volume: string;
      unit: string;
    };

export type Linkage =
  | { kind: 'link-action'; options: string[] }
  | { kind: 'link-phase'; name: string; origin: string; options: string[] }
  | { kind: 'link-include'; module?: string; sections: string[] }
  | { kind: 'link-entry'; name?: string }
  | { kind: 'link-mode'; addressing?: string; residence?: string };

export type DeviceMeaning = Assign | DiskLabel | Extent | TapeLabel | DeviceAction | OldLabel | Linkage;
