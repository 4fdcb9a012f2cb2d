import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Button } from '../parts/button.tsx';
import { useRemote } from '../parts/hooks.ts';
import { Empty, Failure, Loading } from '../parts/states.tsx';
import { fetchOverview, type Overview } from '../remote/calls.ts';
import { asProblem, connection, type Problem, setToken } from '../remote/request.ts';
import { remember } from '../storage.ts';
import { SignIn } from './sign-in.tsx';
import { Workspace } from './workspace.tsx';

const POLL_MS = 5000;

/** Keeps in touch with the server, and asks for a token when that wants one. */
export function App(): ComponentChildren {
  const [overview, setOverview] = useState<Overview>();
  const [problem, setProblem] = useState<Problem>();
  const [needsToken, setNeedsToken] = useState(false);
  const { reload } = useRemote(async (signal) => {
    try {
      if (!needsToken) setOverview(await fetchOverview(signal));
      setProblem(undefined);
    } catch (error) {
      if (!signal.aborted) setProblem(asProblem(error));
    }
  }, []);
  const signOut = (): void => {
    setToken(undefined);
    setOverview(undefined);
    setNeedsToken(true);
  };
  const leave = (): void => {
    for (const key of ['query', 'history']) remember('sessionStorage', key, undefined);
    signOut();
  };
  useLayoutEffect(() => {
    const timer = setInterval(() => document.hidden || reload(), POLL_MS);
    connection.addEventListener('refused', signOut);
    return () => {
      clearInterval(timer);
      connection.removeEventListener('refused', signOut);
    };
  }, []);

  if (needsToken) {
    const enter = (first: Overview): void => {
      setOverview(first);
      setProblem(undefined);
      setNeedsToken(false);
    };
    return <SignIn onSignedIn={enter} />;
  }
  if (overview !== undefined) {
    return <Workspace overview={overview} isOnline={problem === undefined} onChanged={reload} onSignOut={leave} />;
  }
  return (
    <main class="gate">
      {problem === undefined ? (
        <Loading>Connecting…</Loading>
      ) : (
        <Empty icon="database" title="The database cannot be reached">
          <Failure problem={problem} />
          <Button onClick={reload}>Try again</Button>
        </Empty>
      )}
    </main>
  );
}
