/** A run's results, from the server or from a published map's files. */
import { useEffect, useState } from 'preact/hooks';
import {
  type Cell,
  fetchJson,
  type Loaded,
  type Picked,
  type RunEntry,
  type RunInfo,
  runPath,
  useLoaded,
} from './api.js';
import { noteVersion } from './versions.js';

export const isPublished =
  document.querySelector('meta[name="desireline"][content="published"]') !== null;

/** As `publish` writes them. */
const FEATURES_A_FILE = 100;

const asFile = (path: string): string => (isPublished ? `${path}.json` : path);

const fetchRuns = (): Promise<RunEntry[]> => fetchJson(asFile('api/runs'));

const LOOK_EVERY_MS = 20_000;

/** The runs, kept up to date as they are made or go stale; and what fetches them again at once. */
export function useRuns(): [Loaded<RunEntry[]>, () => void] {
  const [round, setRound] = useState(0);
  const [list, again] = [
    useLoaded(`${round}`, fetchRuns),
    (): void => setRound((last) => last + 1),
  ];
  useEffect(() => {
    // A failure here is no reason to take the map away.
    const look = (): void =>
      void (
        document.hidden ||
        fetchRuns().then(
          (now) => JSON.stringify(now) !== JSON.stringify(list.value) && again(),
          () => undefined,
        )
      );
    const timer = setInterval(look, LOOK_EVERY_MS);
    const controller = new AbortController();
    for (const event of ['focus', 'replaced'])
      addEventListener(event, look, { signal: controller.signal });
    return () => (clearInterval(timer), controller.abort());
  }, [list.value]);
  return [list, again];
}

export async function fetchRun(name: string): Promise<RunInfo> {
  const run = await fetchJson<RunInfo>(asFile(runPath(name)));
  if (!isPublished) noteVersion(name, run.version);
  return run;
}

const columns = new WeakMap<RunInfo, Map<string, Promise<Cell[]>>>();

/** Each is fetched once for as long as its run is shown. */
export function fetchColumn(run: RunInfo, layer: string, name: string): Promise<Cell[]> {
  const index = run.layers[layer]?.columns.findIndex((column) => column.name === name);
  const [path, known] = [
    asFile(runPath(run.name, 'layers', layer, 'columns', isPublished ? index : name)),
    columns.get(run) ?? new Map<string, Promise<Cell[]>>(),
  ];
  columns.set(run, known);
  if (!known.has(path))
    known.set(
      path,
      fetchJson<Cell[]>(path).catch((error: Error) => (known.delete(path), Promise.reject(error))),
    );
  return known.get(path)!;
}

/** The feature itself, or a `part` of what is known of it. */
export async function fetchFeature<T = Picked>(
  run: RunInfo,
  layer: string,
  id: number | string,
  part?: 'explanation' | 'pairs',
): Promise<T> {
  if (!isPublished)
    return fetchJson(runPath(run.name, 'layers', layer, 'features', id, ...(part ? [part] : [])));
  const file = asFile(
    runPath(
      run.name,
      'layers',
      layer,
      part ?? 'features',
      Math.floor(Number(id) / FEATURES_A_FILE),
    ),
  );
  const own = (await fetchJson<T[]>(file).catch(() => [])).at(Number(id) % FEATURES_A_FILE);
  if (own) return own;
  throw new Error('That is not part of this published map.');
}
