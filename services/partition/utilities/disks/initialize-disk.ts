// INTDK and ICKDSF, which give a disk an empty volume, and CLRDK, which empties one file's space.
import { randomUUID } from 'node:crypto';
import { formatFrom } from '../../../../lib/client/data-sets.ts';
import type { Volume } from '../../../../lib/contracts/gen/opsframe/devices/v1/disks.ts';
import { RecordError } from '../../../../lib/records/format.ts';
import { volumeOfUnit } from '../../files/labels.ts';
import { writeWhole } from '../../files/whole-files.ts';
import { withControlCards } from '../control-cards.ts';
import type { UtilityStep } from '../step.ts';

/** ICKDSF's parameters about the surface and the VTOC's place, which an emulated volume does not need. */
const meaningless = /^(DOSVTOC|DVTOC|VSEVTOC|FBAVTOC|VTOC|(NO)?(MAP|CHECK|VALIDATE|RECLAIM|INDEX)|NOVAL)$/;
const shortForms: Record<string, string> = {
  UNITADDRESS: 'UNIT',
  VFY: 'VERIFY',
  NVFY: 'NOVERIFY',
  NOVFY: 'NOVERIFY',
  PRG: 'PURGE',
  NPRG: 'NOPURGE',
};
const initParameter = /^((SYSNAME|UNIT|VERIFY|VOLID)\(.+\)|NOVERIFY|PURGE|NOPURGE)$/;

function requireCards(program: string, cards: string[], form: RegExp, remedy: string): void {
  const wrong = cards.find((card) => !form.test(card));
  if (wrong) throw new RecordError(`${program} does not support "${wrong.slice(0, 40)}": write ${remedy}`);
}

async function diskOn({ state, files }: UtilityStep, unit: string): Promise<Volume | undefined> {
  const serial = await volumeOfUnit(state, unit, files.volumes);
  return (await files.volumes()).find((volume) => volume.serial === serial);
}

async function initialize(step: UtilityStep, old: Volume, serial: string, purge: boolean): Promise<void> {
  const { files } = step;
  const { address } = old;
  const request = { requestId: randomUUID(), address, serial, purge };
  const { volume } = await files.disks.initializeVolume(request, await files.asUser());
  const lines = [`OFJ60I DISK ${address}, WHICH HAD ${old.serial}, HAS THE EMPTY VOLUME ${volume?.serial}`];
  await step.print(lines);
  step.say(lines);
}

export const initializeDisk = withControlCards(async (step, cards) => {
  const form = /^(\/\/\s+(UID\s+I[AQRS](,[CR]\d+)?|VTOC\s+\S+|END)(\s|$)|VOL1\S)/;
  requireCards('INTDK', cards, form, '// UID IQ, // VTOC STANDARD, VOL1serial and // END');
  const [label, second] = cards.filter((card) => card.startsWith('VOL1'));
  if (!label || second) throw new RecordError('INTDK initializes one disk: give it one card VOL1serial');
  const parm = step.parm?.trim().toUpperCase() ?? '';
  if (parm !== '' && parm !== 'PURGE')
    throw new RecordError(`INTDK does not support PARM='${parm}': write PARM='PURGE', or none`);

  const [disk, other] = [await diskOn(step, 'SYS002'), await diskOn(step, 'SYS000')].filter(Boolean);
  if (!disk || (other && other.address !== disk.address))
    throw new RecordError('INTDK needs exactly one disk: assign either SYS000 or SYS002 to it');
  await initialize(step, disk, label.slice(4, 10).trim(), parm === 'PURGE');
});

function initParameters(cards: string[]): Map<string, string> {
  const text = cards.map((card) => card.replace(/\/\*.*?\*\//g, ' ').replace(/-\s*$/, '')).join(' ');
  const [verb, ...words] = text.matchAll(/([^\s,()]+|[()])\s*(?:\(([^()]*)\))?/g);
  if (verb?.[1] !== 'INIT')
    throw new RecordError(`ICKDSF does not support ${verb?.[1] ?? 'an empty input'}: write one INIT command`);

  const parameters = new Map<string, string>();
  for (const [written, word = '', value] of words) {
    const name = shortForms[word] ?? word;
    if (meaningless.test(name)) continue;
    if (!initParameter.test(value === undefined ? name : `${name}(${value.trim()})`) || parameters.has(name))
      throw new RecordError(
        `INIT does not support ${written.trim().slice(0, 40)} here: write one INIT with UNIT(cuu), VERIFY(serial) and VOLID(serial)`,
      );
    parameters.set(name, value?.trim() ?? '');
  }
  return parameters;
}

export const deviceSupport = withControlCards(async (step, cards) => {
  const given = initParameters(cards);
  if (given.has('UNIT') === given.has('SYSNAME'))
    throw new RecordError('INIT needs one disk: give either UNIT(cuu) or SYSNAME(SYSnnn)');
  if (given.has('VERIFY') === given.has('NOVERIFY'))
    throw new RecordError('INIT must know what it may destroy: give either VERIFY(serial) or NOVERIFY');
  if (given.has('PURGE') && given.has('NOPURGE'))
    throw new RecordError('INIT has both PURGE and NOPURGE: remove one');

  const [unit, address] = [given.get('SYSNAME'), given.get('UNIT')];
  const disk = unit
    ? await diskOn(step, unit)
    : (await step.files.volumes()).find((volume) =>
        [volume.address, `0${volume.address}`].includes(address ?? ''),
      );
  if (!disk) throw new RecordError(`${unit ?? address} is no disk: correct it; VOLUME lists the disks`);
  const expected = given.get('VERIFY') ?? disk.serial;
  if (expected !== disk.serial)
    throw new RecordError(
      `disk ${disk.address} has volume ${disk.serial}, not ${expected}: correct VERIFY or the unit`,
    );
  await initialize(step, disk, given.get('VOLID') ?? '', given.has('PURGE'));
}, 12);

export const clearDisk = withControlCards(async (step, cards) => {
  const form =
    /^\/\/\s+(UCL(\s+B=\(K=\d+,D=\d+\)(,(X'[0-9A-F]{2}'|C'.'|O[YN]|E=\(\w+\)))*(\s|$)|$)|END(\s|$))/;
  requireCards('CLRDK', cards, form, "// UCL B=(K=0,D=length),X'00',OY and // END");
  const file = await step.files.locate(step.state, 'UOUT');
  if (file.tape) throw new RecordError('UOUT is a tape: give it a DLBL, or use INTTP');
  const old = file.output && (await step.files.describe(file.output));
  await writeWhole(step.files, file, {
    format: formatFrom(file.output?.format ?? old?.format),
    data: () => [],
  });
});
