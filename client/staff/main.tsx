import '../style.css';
import '../review/review.css';
import { type JSX, render } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import type { Round } from '../review/model.js';
import { Effects, Gateway, Input, NameInput, Problem, useRefresh } from '../review/parts.js';
import { endSession, type Role, startSession } from '../session.js';
import { Access } from './access.js';
import { type Board, Dashboard } from './dashboard.js';
import { type Issued, NewLinks, type OnIssued } from './links.js';
import { type Opened, OpenRound } from './open-round.js';

startSession('staff');

function App(): JSX.Element {
  const [count, refresh] = useRefresh();
  const [chosen, setChosen] = useState('');
  const [fresh, setFresh] = useState<(Issued & { role: Role })[]>([]);
  const [warnings, setWarnings] = useState<string[]>([]);
  const me = useLoaded('', () => fetchJson<{ link: number; name: string }>('api/review/me'));
  const list = useLoaded(`${count}`, () =>
    fetchJson<{ rounds: Round[]; scenarios: string[] }>('api/review/rounds'),
  );
  const rounds = list.value?.rounds ?? [];
  const id = chosen || rounds[0]?.id;
  const board = useLoaded(`${id} ${count}`, async () =>
    id ? fetchJson<Board>(`api/review/rounds/${id}`) : undefined,
  );
  if (!list.value) {
    const hint = (
      <p class="quiet">
        <code>desireline serve</code> prints a new staff link each time it starts.
      </p>
    );
    return <Gateway error={list.error} hint={hint} />;
  }
  const onIssued: OnIssued = (role, links) =>
    setFresh((last) => [
      ...last.filter(({ name }) => !links.some((link) => link.name === name)),
      ...links.map((link) => ({ ...link, role })),
    ]);
  const onOpened = (opened: Opened): void => {
    onIssued('reviewer', opened.links);
    setWarnings(opened.warnings);
    setChosen('');
    refresh();
  };
  return (
    <main class="staff">
      <header class="row ends">
        <img src="./icon.svg" alt="" width="36" height="36" />
        <div class="grow">
          <h1>Forecast review</h1>
          <p class="row">
            <a href="./">The map</a>
            <button class="link" onClick={endSession}>
              Forget my link
            </button>
          </p>
        </div>
        {rounds.length > 1 && (
          <Input
            label="Round"
            options={rounds.map((round) => [`${round.id}`, round.name])}
            value={`${id}`}
            onChange={setChosen}
          />
        )}
        {me.value?.link === 0 ? <NameInput /> : <span class="quiet">{me.value?.name}</span>}
      </header>
      {fresh.length > 0 && <NewLinks links={fresh} onDone={() => setFresh([])} />}
      {rounds.every(({ closed }) => closed) && (
        <OpenRound scenarios={list.value.scenarios} onOpened={onOpened} />
      )}
      <Problem text={board.error} />
      {board.value && (
        <Dashboard
          board={board.value}
          refresh={refresh}
          onIssued={onIssued}
          onWarnings={setWarnings}
        />
      )}
      {warnings.length > 0 && (
        <section class="sheet stack">
          <h2>The forecast's warnings</h2>
          <Effects effects={warnings.map((text) => ({ text, caution: true }))} />
        </section>
      )}
      <Access count={count} refresh={refresh} onIssued={onIssued} />
    </main>
  );
}

render(<App />, document.getElementById('app')!);
