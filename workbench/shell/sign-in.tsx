import type { JSX } from 'preact';
import { Button, submitting } from '../parts/button.tsx';
import { useAction, useFocus } from '../parts/hooks.ts';
import { Failure } from '../parts/states.tsx';
import { fetchOverview, type Overview } from '../remote/calls.ts';
import { asProblem, Problem, setToken } from '../remote/request.ts';
import { Logo } from './header.tsx';

/** What a header can carry. */
const TOKEN = /^[\x20-\x7e]+$/;

export function SignIn({ onSignedIn }: { onSignedIn: (overview: Overview) => void }): JSX.Element {
  const field = useFocus<HTMLInputElement>();
  const { isBusy, problem, run } = useAction();
  const signIn = async (): Promise<void> => {
    const token = field.current?.value.trim() ?? '';
    const refused = new Problem('UNAUTHORIZED', 'The server does not know this token.');
    if (!TOKEN.test(token)) throw refused;
    setToken(token);
    onSignedIn(
      await fetchOverview().catch((error) => {
        field.current?.select();
        throw asProblem(error).code === refused.code ? refused : error;
      }),
    );
  };
  return (
    <main class="gate">
      <form class="card sign-in" onSubmit={submitting(() => run(signIn))}>
        <Logo />
        <h1>Sign in</h1>
        <p class="muted">
          This server needs the token that it was started with, in <code>--token</code> or <code>DEWEYDB_TOKEN</code>.
          The page keeps it until this tab is closed.
        </p>
        <label class="field">
          Token
          <input ref={field} type="password" autocomplete="current-password" required />
        </label>
        {problem && <Failure problem={problem} />}
        <Button look="primary" icon="key" disabled={isBusy}>
          Sign in
        </Button>
      </form>
    </main>
  );
}
