/** The NATS subjects of events, and the JetStream streams that keep them. */

export const consoleStream = { name: 'OPSFRAME_CONSOLE', subjects: 'opsframe.console.>', format: 1 } as const;
export const powerStream = { name: 'OPSFRAME_POWER', subjects: 'opsframe.power.>', format: 1 } as const;
export const schedulerStream = {
  name: 'OPSFRAME_SCHEDULER',
  subjects: 'opsframe.scheduler.>',
  format: 1,
} as const;

/** Makes any text one subject token: each byte outside `A-Z a-z 0-9 _ -` becomes `%XX`. */
export function subjectToken(text: string): string {
  if (text === '') return '%';
  return text.replace(/[^A-Za-z0-9_-]+/g, (run) =>
    Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

export function consoleSubject(system: string, partition: string): string {
  return `opsframe.console.${subjectToken(system)}.${subjectToken(partition)}`;
}

/** Takes the names of a `Queue` and a `QueueEventType`. */
export function powerSubject(queue: string, event: string): string {
  return `opsframe.power.${queue}.${event}`.toLowerCase();
}

/** Takes the name of a `ScheduleEventType`. */
export function schedulerSubject(event: string): string {
  return `opsframe.scheduler.${event.toLowerCase()}`;
}

export const flowStream = { name: 'OPSFRAME_FLOW', subjects: 'opsframe.flow.>', format: 1 } as const;

/** Takes the name of a `FlowEventType`. */
export function flowSubject(event: string): string {
  return `opsframe.flow.${event.toLowerCase()}`;
}

/** Outside programs send an event to a user's flows on `opsframe.flow.signal.<OWNER>.<event>`. */
export function flowSignalSubjects(owner?: string): string {
  return `opsframe.flow.signal.${owner === undefined ? '' : `${subjectToken(owner)}.`}>`;
}

export function partsOfFlowSignal(subject: string): { owner: string; event: string } {
  const [owner = '', ...event] = subject.split('.').slice(3);
  return { owner: owner.replace(/%(23|24|40)/g, decodeURIComponent), event: event.join('.') };
}

export const editorStream = { name: 'OPSFRAME_EDITOR', subjects: 'opsframe.editor.>', format: 1 } as const;

/** Takes the name of a `LibraryEventType`. */
export function editorSubject(event: string): string {
  return `opsframe.editor.${event.toLowerCase()}`;
}

export const devicesStream = { name: 'OPSFRAME_DEVICES', subjects: 'opsframe.devices.>', format: 1 } as const;

/** Takes the name of a `DeviceEventType`. */
export function devicesSubject(event: string): string {
  return `opsframe.devices.${event.toLowerCase()}`;
}

export const securityStream = {
  name: 'OPSFRAME_SECURITY',
  subjects: 'opsframe.security.>',
  format: 1,
} as const;

/** Takes the name of a `SecurityEventType`. */
export function securitySubject(event: string): string {
  return `opsframe.security.${event.toLowerCase()}`;
}

/** The prefix of the subjects on which a NATS user gets answers. */
export function inboxOf(user: string): string {
  return `_INBOX.${subjectToken(user)}`;
}
