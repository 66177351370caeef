/** The types of device that can be configured, by class. */
import { geometries } from './geometry.ts';

const deviceClasses = ['DISK', 'TAPE', 'READER', 'PUNCH', 'PRINTER'] as const;
export type DeviceClass = (typeof deviceClasses)[number];

export const deviceTypes: Record<DeviceClass, readonly string[]> = {
  DISK: [...geometries.keys()],
  TAPE: ['2400', '2400T7', '2400T9', '3410', '3410T9', '3420', '3420T9', '3480', '3490', '3590'],
  READER: ['2501', '2540R', '3505'],
  PUNCH: ['2540P', '3525', '3525P'],
  PRINTER: ['1403', '3203', '3211', 'PRT1'],
};

export function classOfType(type: string): DeviceClass | undefined {
  return deviceClasses.find((each) => deviceTypes[each].includes(type));
}

/** Whether a device of this type is what ASSGN means by a class, a family or a type. */
export function isOfKind(type: string, generic: string): boolean {
  const fixedBlock = geometries.get(type)?.tracksPerCylinder === 0;
  if (generic === 'FBA') return fixedBlock;
  if (generic === 'CKD' || generic === 'ECKD') return geometries.has(type) && !fixedBlock;
  return (
    classOfType(type) === (generic === 'CARTRIDGE' ? 'TAPE' : generic) ||
    type.startsWith(generic.replace(/T[79]$/, ''))
  );
}

/** Three hex digits, from `181`, `0181` or `X'181'`. */
export function addressOf(text: string): string | undefined {
  return /^(?:X')?0?([0-9A-F]{3})'?$/.exec(text.toUpperCase())?.[1];
}

export function isVolumeSerial(text: string): boolean {
  return /^[A-Z0-9$#@][A-Z0-9$#@_-]{0,5}$/.test(text);
}
