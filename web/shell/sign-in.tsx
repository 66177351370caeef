import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isCode, messageOf, post } from '../api/transport.ts';
import { Field, valuesOf } from '../parts/fields.tsx';

export function SignIn({ notice, onDone }: { notice: string; onDone(): void }): VNode {
  const [fault, setFault] = useState('');
  const [hasExpired, setHasExpired] = useState(false);

  function submit(event: SubmitEvent & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    post('sign-in', valuesOf(event.currentTarget)).then(onDone, (error: unknown) => {
      const isExpired = isCode(error, 'FAILED_PRECONDITION') && !hasExpired;
      setHasExpired(hasExpired || isExpired);
      setFault(isExpired ? 'Your password has expired. Choose a new one.' : messageOf(error));
    });
  }

  return (
    <main class="sign-in">
      <form class="card stack" onSubmit={submit}>
        <h1 class="brand">Opsframe</h1>
        {(fault || notice) && (
          <p class="notice bad" role="alert">
            {fault || notice}
          </p>
        )}
        <Field label="User">
          <input name="user" required autocomplete="username" autocapitalize="characters" />
        </Field>
        <Field label="Password">
          <input name="password" type="password" required autocomplete="current-password" />
        </Field>
        {hasExpired && (
          <Field label="New password">
            <input name="newPassword" type="password" required autocomplete="new-password" />
          </Field>
        )}
        <button type="submit" class="primary">
          Sign in
        </button>
        <p class="quiet">
          Where Opsframe runs, <code>opsframe open</code> gives a link that signs you in.
        </p>
      </form>
    </main>
  );
}
