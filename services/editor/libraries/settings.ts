// The fields of a member's record that users set.
import type { MemberSettings } from '../../../lib/contracts/gen/opsframe/editor/v1/library.ts';
import { stampColumns } from '../../../lib/editing/audit.ts';
import { type Columns, columnMax, columnsOf } from '../../../lib/editing/columns.ts';
import { wrong } from '../../../lib/editing/operands.ts';
import { checkedName, type MemberName } from '../../../lib/members/names.ts';
import type { Transaction } from '../store/transaction.ts';
import { requireLevel } from './access.ts';
import { hashOf, requireNotCheckedOut, requireUnlocked } from './guards.ts';
import { openMember, writeMember } from './members.ts';
import { checkedTitle } from './places.ts';
import { type MemberRecord, type Settings, settingsRecord } from './records.ts';

const passwordLengthMax = 128;
const sequenceWidthMax = 10;

export function withSettings(given: MemberSettings | undefined, old = settingsRecord.parse({})): Settings {
  const columns = (text: string | undefined, before: Columns | undefined): Columns | undefined =>
    text === undefined ? before : text ? columnsOf(text) : undefined;
  const attribute = given?.attribute ?? old.attribute;
  const settings = {
    title: checkedTitle(given?.title ?? old.title),
    attribute: attribute && checkedName('type', attribute),
    upperCase: given?.upperCase ?? old.upperCase,
    zone: columns(given?.zone, old.zone),
    sequence: columns(given?.sequence, old.sequence),
    findColumn: given?.findColumn ?? old.findColumn,
    audit: given?.audit ?? old.audit,
    stamp: given?.stamp ?? old.stamp,
    master: given?.master ?? old.master,
  };

  const { sequence, stamp, master, audit, findColumn } = settings;
  if (findColumn > columnMax) throw wrong(`The find column is at most ${columnMax}.`);
  if (master && !audit) throw wrong('A master must be audited. Give AUDIT=ON too.');
  if (sequence && sequence.last - sequence.first >= sequenceWidthMax)
    throw wrong(`Sequence numbers take at most ${sequenceWidthMax} columns, such as 73-80.`);
  if (stamp && sequence && sequence.last >= stampColumns.first && sequence.first <= stampColumns.last)
    throw wrong('The stamp takes columns 73-80. Put the sequence numbers elsewhere, or give STAMP=OFF.');
  return settings;
}

export async function alterMember(
  transaction: Transaction,
  name: MemberName,
  given: MemberSettings | undefined,
  newPassword: string | undefined,
): Promise<MemberRecord> {
  const { library, member: old } = await openMember(transaction, transaction, name, 'DEF');
  const settings = withSettings(given, old.settings);
  if (library.master && !settings.audit)
    throw wrong(`The members of ${library.name} are masters, which must be audited.`);
  if (settings.master && !old.settings.master) await requireUnlocked(transaction, name);
  if (old.settings.master && !settings.master) {
    requireLevel(transaction.principal, library, 'DEFL');
    requireNotCheckedOut(old);
  }
  if (newPassword && newPassword.length > passwordLengthMax)
    throw wrong(`A member's password has at most ${passwordLengthMax} characters.`);

  const password =
    newPassword === undefined ? old.password : newPassword ? await hashOf(newPassword) : undefined;
  transaction.announce({
    type: 'ALTERED',
    place: name.sublibrary,
    version: { name, revision: old.revision },
  });
  return writeMember(transaction, { ...old, settings, password });
}
