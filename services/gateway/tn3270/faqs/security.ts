// SCTY: users, and the profiles that narrow their rights.

import { allOf } from '../../../../lib/client/pages.ts';
import { Profile } from '../../../../lib/contracts/gen/opsframe/security/v1/profile.ts';
import { Right, type User } from '../../../../lib/contracts/gen/opsframe/security/v1/security.ts';
import { defaultProfileName, profileSchema } from '../../../../lib/platform/auth/profile-schema.ts';
import { checked } from '../../../../lib/text/schemas.ts';
import { showList } from '../dialogs/list.ts';
import { type Menu, showMenu } from '../dialogs/menu.ts';
import { editRecord, type Json, jsonOf, recordsAt } from '../dialogs/record-form.ts';
import { type Session, wrong } from '../session.ts';
import { newUserForm, profileForm, rights, userForm } from './security-forms.ts';

const rightsIn = (record: Json): Right[] => rights.filter((name) => record[name]).map((name) => Right[name]);
const textIn = (record: Json, name: string): string => String(record[name] ?? '');

function passwordIn(record: Json): string {
  if (record.password !== record.verify) throw wrong('The two passwords differ. Type them again.');
  return textIn(record, 'password');
}

function addUser(session: Session): Promise<boolean> {
  return editRecord(session, newUserForm, { profile: defaultProfileName, SUBMIT: true }, async (record) => {
    const [name, profile] = [textIn(record, 'name').toUpperCase(), textIn(record, 'profile').toUpperCase()];
    const request = { requestId: '', name, password: passwordIn(record), rights: rightsIn(record), profile };
    await session.call(({ security }, calling) => security.createUser(request, calling));
    session.say(`${name} is added.`);
  });
}

function changeUser(session: Session, user: User): Promise<boolean> {
  const old = {
    profile: user.profile,
    revoked: user.revoked,
    ...Object.fromEntries(rights.map((name) => [name, user.rights.includes(Right[name])])),
  };
  return editRecord(session, { ...userForm, title: `USER ${user.name}` }, old, async (record) => {
    const profile = textIn(record, 'profile').toUpperCase() || defaultProfileName;
    const revoked = Boolean(record.revoked);
    const change = {
      requestId: '',
      name: user.name,
      etag: user.etag,
      newPassword: passwordIn(record) || undefined,
      rights: String(rightsIn(record)) === String(rightsIn(old)) ? undefined : { rights: rightsIn(record) },
      profile: profile === user.profile ? undefined : profile,
      revoked: revoked === user.revoked ? undefined : revoked,
    };
    await session.call(({ security }, calling) => security.alterUser(change, calling));
    session.say(`${user.name} is saved.`);
  });
}

function showUsers(session: Session): Promise<void> {
  return showList<User>(session, {
    title: 'SCTY USERS',
    help: 'Rights say what a user may do at all, and the profile narrows that.',
    columns: {
      USER: ({ name }) => name,
      PROFILE: ({ profile }) => profile,
      RIGHTS: (user) =>
        (user.revoked ? '(revoked) ' : '') + user.rights.map((right) => Right[right]).join(' '),
    },
    lineCommands: {
      X: { label: 'Edit', run: (user) => changeUser(session, user) },
      L: {
        label: 'Delete',
        asks: true,
        run: ({ name }) =>
          session.call(({ security }, calling) => security.deleteUser({ requestId: '', name }, calling)),
      },
    },
    keys: { PF5: { label: 'Add', run: () => addUser(session) } },
    load: () =>
      session.call(({ security }, calling) =>
        allOf(
          (pageToken) => security.listUsers({ pageSize: 1000, pageToken }, calling),
          (page) => page.users,
        ),
      ),
  });
}

type ListedProfile = Profile & { etag: string };

async function listProfiles(session: Session): Promise<ListedProfile[]> {
  const { profiles, etags } = await session.call(({ security }, calling) =>
    security.listProfiles({}, calling),
  );
  return profiles.map((profile) => ({ ...profile, etag: etags[profile.name] ?? '' }));
}

/** A `model` without a name starts a new profile. */
function changeProfile(session: Session, model: ListedProfile): Promise<boolean> {
  const json = jsonOf(Profile.toJSON(model));
  const form = profileForm(recordsAt(json, 'queues').length + 1);
  return editRecord(session, form, json, async (record) => {
    const profile = checked(
      profileSchema,
      { ...record, queues: Object.values(jsonOf(record.queues)) },
      'Not saved',
    );
    const etags = { byName: { [model.name]: model.etag } };
    await session.call(({ security }, calling) =>
      security.putProfiles({ requestId: '', profiles: [Profile.create(profile)], etags }, calling),
    );
    session.say(`${profile.name} is saved.`);
  });
}

function showProfiles(session: Session): Promise<void> {
  return showList<ListedProfile>(session, {
    title: 'SCTY PROFILES',
    help: `A user who is given no other profile has ${defaultProfileName}.`,
    columns: {
      PROFILE: ({ name }) => name,
      FILTER: ({ filter }) => filter,
      DESCRIPTION: ({ description }) => description,
    },
    lineCommands: {
      X: { label: 'Edit', run: (profile) => changeProfile(session, profile) },
      C: { label: 'Copy', run: (profile) => changeProfile(session, { ...profile, name: '' }) },
      L: {
        label: 'Delete',
        asks: true,
        run: ({ name }) =>
          session.call(({ security }, calling) => security.deleteProfile({ requestId: '', name }, calling)),
      },
    },
    keys: { PF5: { label: 'Add', run: () => changeProfile(session, { ...Profile.create(), etag: '' }) } },
    load: () => listProfiles(session),
  });
}

const menu: Menu = {
  title: 'SCTY MENU',
  help: 'Only an administrator changes users and profiles.',
  choices: [
    { key: 'U', name: 'USERS', summary: 'Who may sign on, with which rights', run: showUsers },
    { key: 'P', name: 'PROFILES', summary: 'Commands, partitions, queues and passwords', run: showProfiles },
  ],
};

export const securityMenu = (session: Session, path: string): Promise<void> => showMenu(session, menu, path);
