import type { VNode } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import { api } from '../api/services.ts';
import { messageOf, post } from '../api/transport.ts';
import { Button } from '../parts/actions.tsx';
import { ask, Dialogs, tell } from '../parts/dialogs.tsx';
import { requireSamePasswords } from '../parts/fields.tsx';
import { Empty, NotFound, Page } from '../parts/layout.tsx';
import { useLoad } from '../parts/loading.tsx';
import { mayLeave, navigate, unsaved, useUrl } from './routing.ts';
import { type Section, sections } from './sections.tsx';
import { ThemeChoice } from './theme.tsx';
import { useVisitor } from './visitor.ts';

function showKeys(offered: readonly Section[]): void {
  const keys = [
    ...offered.map(({ key, name }) => [`g ${key}`, name]),
    ['/', 'The filter or the command line'],
    ['?', 'This list'],
  ];
  tell(
    'Keys',
    <dl class="facts">
      {keys.map(([key, name]) => (
        <div key={key}>
          <dt>
            <kbd>{key}</kbd>
          </dt>
          <dd>{name}</dd>
        </div>
      ))}
    </dl>,
  );
}

function useKeys(offered: readonly Section[]): void {
  const previous = useRef('');
  useLayoutEffect(() => {
    const press = (event: KeyboardEvent): void => {
      const isTyping =
        event.target instanceof Element &&
        event.target.closest('input:not([type=checkbox]), textarea, select, [contenteditable], dialog');
      if (isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
      const section = previous.current === 'g' && offered.find(({ key }) => key === event.key);
      previous.current = event.key;
      if (section) navigate(`/${section.path}`);
      else if (event.key === '?') showKeys(offered);
      else if (event.key === '/')
        document.querySelector<HTMLElement>('main input:is([type=search], [role=combobox])')?.focus();
      else return;
      event.preventDefault();
    };
    addEventListener('keydown', press);
    return () => removeEventListener('keydown', press);
  }, [offered]);
}

function changePassword(): void {
  ask('Change your password', 'Change', {
    fields: {
      currentPassword: { label: 'Present password', type: 'password' },
      newPassword: { label: 'New password', type: 'password', isRequired: true },
      again: { label: 'New password again', type: 'password', isRequired: true },
    },
    async act({ again, ...passwords }) {
      requireSamePasswords(passwords.newPassword, again);
      await api.security.setPassword(passwords);
      return 'Your password is changed.';
    },
  });
}

async function signOut(): Promise<void> {
  if (!mayLeave()) return;
  await post('sign-out');
  unsaved.clear();
  location.assign('/');
}

function View({ section, path }: { section: Section | undefined; path: string[] }): VNode {
  const { user, may } = useVisitor();
  const [error] = useErrorBoundary();
  if (error)
    return (
      <Page title="This view has failed">
        <Empty>{messageOf(error)} Load the page again.</Empty>
      </Page>
    );
  if (!section) return <NotFound />;
  if (section.right && !may(section.right))
    return (
      <Page title={section.name}>
        <Empty>
          {user} needs the {section.right} right for this. Ask an administrator to grant it.
        </Empty>
      </Page>
    );
  return <section.View path={path} />;
}

export function Frame({ isHidden }: { isHidden: boolean }): VNode {
  const { user, system, zone, may } = useVisitor();
  const { pathname } = useUrl();
  const [first = '', ...path] = pathname.split('/').filter(Boolean).map(decodeURIComponent);
  const offered = sections.filter(({ right }) => !right || may(right));
  const promptCount = useLoad(() => api.console.listPrompts(), [], 4000).value?.prompts.length ?? 0;
  const main = useRef<HTMLElement>(null);
  useKeys(offered);
  // A new view takes the focus, so that Tab goes on in it.
  useEffect(() => {
    if (!main.current?.contains(document.activeElement)) main.current?.focus();
  }, [pathname]);

  return (
    <div class="frame" hidden={isHidden}>
      <header class="side">
        <a class="skip" href="#view">
          Skip to the view
        </a>
        <a class="brand" href="/">
          Opsframe
        </a>
        <p class="quiet site">
          {system} · times in {zone}
        </p>
        <nav aria-label="Sections">
          {offered.map((each) => (
            <a key={each.path} href={`/${each.path}`} aria-current={each.path === first ? 'page' : undefined}>
              {each.name}
              {each.path === 'console' && promptCount > 0 && (
                <span class="count" title="Open prompts">
                  {promptCount}
                </span>
              )}
            </a>
          ))}
        </nav>
        <details class="account">
          <summary>{user}</summary>
          <div class="stack">
            <ThemeChoice />
            <Button act={() => showKeys(offered)}>Keys</Button>
            <Button act={changePassword}>Change password</Button>
            <Button act={signOut}>Sign out</Button>
          </div>
        </details>
      </header>
      <main id="view" ref={main} tabIndex={-1}>
        <View key={pathname} section={sections.find((each) => each.path === first)} path={path} />
      </main>
      <Dialogs isHidden={isHidden} />
    </div>
  );
}
