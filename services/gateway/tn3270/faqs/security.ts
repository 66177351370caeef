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
    const named = { requestId: '', name: user.name };
    const [profile, revoked] = [
      textIn(record, 'profile').toUpperCase() || defaultProfileName,
      Boolean(record.revoked),
    ];
    const newPassword = passwordIn(record);
    if (newPassword)
      await session.call(({ security }, calling) =>
        security.setPassword({ ...named, currentPassword: '', newPassword }, calling),
      );
    if (String(rightsIn(record)) !== String(rightsIn(old)))
      await session.call(({ security }, calling) =>
        security.setRights({ ...named, rights: rightsIn(record) }, calling),
      );
    if (profile !== user.profile || revoked !== user.revoked)
      await session.call(({ security }, calling) =>
        security.alterUser({ ...named, profile, revoked }, calling),
      );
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

const listProfiles = async (session: Session): Promise<Profile[]> =>
  (await session.call(({ security }, calling) => security.listProfiles({}, calling))).profiles;

/** A `model` without a name starts a new profile. */
function changeProfile(session: Session, model: Profile): Promise<boolean> {
  const json = jsonOf(Profile.toJSON(model));
  const form = profileForm(recordsAt(json, 'queues').length + 1);
  return editRecord(session, form, json, async (record) => {
    const profile = checked(
      profileSchema,
      { ...record, queues: Object.values(jsonOf(record.queues)) },
      'Not saved',
    );
    if (
      profile.name !== model.name &&
      (await listProfiles(session)).some(({ name }) => name === profile.name)
    )
      throw wrong(`There is a profile ${profile.name} already. Choose another name.`);
    await session.call(({ security }, calling) =>
      security.putProfiles({ requestId: '', profiles: [Profile.create(profile)] }, calling),
    );
    session.say(`${profile.name} is saved.`);
  });
}

function showProfiles(session: Session): Promise<void> {
  return showList<Profile>(session, {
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
    keys: { PF5: { label: 'Add', run: () => changeProfile(session, Profile.create()) } },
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
