/** The address names what is selected by its ids, which outlast a new run. The views know it by its row. */
import type { Choose } from './address.js';
import { type RunInfo, useLoaded } from './api.js';
import { fetchColumn } from './results.js';

const ID_COLUMNS = new Map([
  ['links', ['link_id', 'from', 'to']],
  ['zones', ['zone']],
  ['transit_stops', ['stop_id']],
  ['transit_lots', ['lot_id']],
  ['transit_segments', ['route_id', 'direction', 'order']],
]);

/** By layer, then by row: as in `links/21/101/102`. */
const known = new WeakMap<RunInfo, Map<string, string[]>>();

async function namesIn(run: RunInfo, layer: string): Promise<string[]> {
  if (!known.has(run)) known.set(run, new Map());
  const layers = known.get(run)!;
  if (layers.has(layer)) return layers.get(layer)!;
  const [first = [], ...others] = await Promise.all(
    (ID_COLUMNS.get(layer) ?? [])
      .filter((id) => run.layers[layer]?.columns.some(({ name }) => name === id))
      .map((id) => fetchColumn(run, layer, id)),
  );
  const seen = new Map<string, number>();
  const names = first.map((id, row) => {
    const name = [layer, id, ...others.map((cells) => cells[row])].join('/');
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return seen.get(name) === 1 ? name : `${name}/${seen.get(name)}`;
  });
  layers.set(layer, names);
  return names;
}

export interface Selection {
  /** As in `links/40`, or empty. */
  selected: string;
  /** Takes rows too. */
  choose: Choose;
  loading: boolean;
  /** Whether the run has nothing of that name. */
  isLost: boolean;
}

export function useSelection(
  run: RunInfo | undefined,
  name: string,
  chooseByName: Choose,
  onError: (error: Error) => void,
): Selection {
  const [layer] = name.split('/');
  const { loading } = useLoaded(`${run?.version} ${layer}`, async () =>
    run && layer ? namesIn(run, layer).catch(onError) : undefined,
  );
  const row = run && known.get(run)?.get(layer)?.indexOf(name);
  return {
    selected: row !== undefined && row >= 0 ? `${layer}/${row}` : '',
    loading: loading && row === undefined,
    isLost: row === -1,
    choose(change) {
      if (!change.selected || !run) return chooseByName(change);
      const [own, at] = change.selected.split('/');
      namesIn(run, own).then(
        (names) => chooseByName({ ...change, selected: names[Number(at)] }),
        onError,
      );
    },
  };
}
