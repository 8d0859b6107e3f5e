/** The whole view lives in the address, so a link shares it. MapLibre keeps `map` there itself. */
import { useEffect, useState } from 'preact/hooks';

export interface Choices {
  run: string;
  view: string;
  /** Empty for the whole day. */
  period: string;
  column: string;
  connectors: string;
  /** For land use. An empty year is the last. */
  measure: string;
  activity: string;
  year: string;
  /** For households: a dimension, one of its categories, and whether to count them instead of giving their share. */
  by: string;
  category: string;
  count: string;
  /** For transit: one route, and a column of its access to shade the zones by. */
  route: string;
  reach: string;
  /** For travel: empty for desire lines, `modes`, `car` or `transit`; then the mode that is mapped and the purpose that is charted, or `all`. */
  travel: string;
  mode: string;
  purpose: string;
  /** For counts: empty for all, `fitted` or `held_out`. */
  half: string;
  /** For comparisons: the run that it is against, and a column of the zones, or empty for traffic. */
  against: string;
  show: string;
  /** For the tools: which, and a path's ends as longitude,latitude. */
  tool: string;
  from: string;
  to: string;
  /** A layer and a row, as in "links/12". In the address itself, ids stand for the row: see selection.ts. */
  selected: string;
}

export type Choose = (change: Partial<Choices>) => void;

const DEFAULTS: Choices = {
  run: '',
  view: 'traffic',
  period: '',
  column: 'population_density',
  connectors: '',
  measure: 'growth',
  activity: 'population',
  year: '',
  by: '',
  category: '',
  count: '',
  route: '',
  reach: '',
  travel: '',
  mode: '',
  purpose: '',
  half: '',
  against: '',
  show: '',
  tool: 'uses',
  from: '',
  to: '',
  selected: '',
};
const KEYS = Object.keys(DEFAULTS) as (keyof Choices)[];

function read(): Choices {
  const given = new URLSearchParams(location.hash.slice(1));
  return KEYS.reduce(
    (choices, key) => ({ ...choices, [key]: given.get(key) ?? choices[key] }),
    DEFAULTS,
  );
}

export function useChoices(): [Choices, Choose] {
  const [choices, setChoices] = useState(read);
  useEffect(() => {
    const follow = (): void => setChoices(read());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const choose: Choose = (change) => {
    const next = { ...read(), ...change };
    const address = new URLSearchParams(location.hash.slice(1));
    for (const key of KEYS) {
      if (next[key] === DEFAULTS[key]) address.delete(key);
      else address.set(key, next[key]);
    }
    history.replaceState(null, '', `#${address.toString().replaceAll('%2F', '/')}`);
    setChoices(next);
  };
  return [choices, choose];
}
