import 'maplibre-gl/dist/maplibre-gl.css';
import '../style.css';
import './review.css';
import { type JSX, render } from 'preact';
import { useRef } from 'preact/hooks';
import { fetchJson, useLoaded } from '../api.js';
import { startSession } from '../session.js';
import { type Desk, type Facts, type Preview, reviewPath } from './model.js';
import { ReviewPage } from './page.js';
import { Gateway, useRefresh } from './parts.js';

/** Staff name the jurisdiction. A reviewer's link has its own. */
const chosen = new URLSearchParams(location.hash.slice(1)).get('jurisdiction');
startSession(chosen ? 'staff' : 'reviewer');

type State = Pick<Desk, 'round' | 'review' | 'items' | 'whole'>;

async function loadFixed(): Promise<Pick<Desk, 'path' | 'isStaff' | 'facts'>> {
  const me = await fetchJson<{ role: string; jurisdiction: number | null }>('api/review/me');
  const id = me.jurisdiction ?? chosen;
  if (id === null) throw new Error('This is a staff link. It opens staff.html.');
  return {
    path: reviewPath(id),
    isStaff: me.role === 'staff',
    facts: await fetchJson<Facts>(`${reviewPath(id)}/facts`),
  };
}

function App(): JSX.Element {
  const [count, refresh] = useRefresh();
  const fixed = useLoaded('', loadFixed);
  const path = fixed.value?.path;
  const loaded = useLoaded(`${path} ${count}`, async (signal): Promise<State | undefined> => {
    if (!path) return undefined;
    const [state, whole] = await Promise.all([
      fetchJson<State>(path, { signal }),
      fetchJson<Preview>(`${path}/preview`, { body: {}, signal }),
    ]);
    document.title = `${state.review.jurisdiction} · Forecast review`;
    return { ...state, whole };
  });
  // A refresh that fails must not take away what someone is typing.
  const state = useRef<State | undefined>(undefined);
  state.current = loaded.value ?? state.current;
  if (!fixed.value || !state.current) return <Gateway error={fixed.error ?? loaded.error} />;
  const isOpen = !state.current.round.closed && !state.current.review.signed;
  return (
    <ReviewPage desk={{ ...fixed.value, ...state.current, isOpen, refresh }} error={loaded.error} />
  );
}

render(<App />, document.getElementById('app')!);
