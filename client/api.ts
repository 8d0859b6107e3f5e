/** The server's answers, as far as the client uses them. */
import type { Feature, Geometry, Position } from 'geojson';
import { useEffect, useState } from 'preact/hooks';
import { headersFor } from './session.js';
import { REPLACED, tellReplaced, versionHeader } from './versions.js';

export type Cell = string | number | boolean | null;
export type Picked = Feature<Geometry | null, Record<string, Cell>>;

export interface LayerInfo {
  features: number;
  bounds: [number, number, number, number] | null;
  columns: { name: string; numeric: boolean }[];
}

export interface RunEntry {
  name: string;
  kind: 'travel' | 'forecast';
  layers: string[];
  finished: string;
  parent: string | null;
  /** What has changed since it was made. */
  stale: string[];
}

interface CountFit {
  links: number;
  percent_rmse: number | null;
  ratio: number | null;
}

export interface TravelSummary {
  vmt: number;
  vkt: number;
  delay: number;
  population: number;
  households: number;
  jobs: number;
  trips: { by_mode: Record<string, number> };
  purposes: {
    purpose: string;
    distributed: number;
    mean_miles: number;
    mean_minutes: number;
    by_mode?: Record<string, number>;
    lengths: Record<'distance' | 'minutes', number[]>;
  }[];
  vehicle_trips: { total: number };
  periods: { period: string; label: string }[];
  counts: CountFit;
  validation?: { counts: { parts: (CountFit & { name: string })[] } };
}

export interface ForecastSummary {
  years: ({ year: number } & Record<string, number>)[];
  unplaced: { year: number; activity: string; amount: number }[];
}

export interface Dimension {
  name: string;
  /** A number is the least of its band. */
  categories: { category: number | string; households: number }[];
}

export interface Difference {
  a: number;
  b: number;
  change: number;
  /** A change that is no larger may be from convergence alone. */
  noise: number;
}

export interface Comparison extends Record<
  'vmt' | 'vkt' | 'vht' | 'delay' | 'population' | 'jobs' | 'person_trips' | 'boardings',
  Difference
> {
  a: string;
  b: string;
  mode_shares: Record<string, Difference>;
  accessibility: Record<string, Difference>;
  benefits?: {
    total: number;
    noise: number;
    zone_noise: number;
    by_segment: Record<string, { total: number; per_trip: number }>;
  };
  links: { largest: (Difference & { row: number; link_id: string; name: string | null })[] };
  periods: { period: string; label: string }[];
  warnings: { message: string }[];
}

export interface RunInfo {
  name: string;
  kind: RunEntry['kind'];
  /** The projection of the agency's zones. */
  crs: string | null;
  facilities: string[];
  /** If this is the difference between two runs. Its summary is then the second's. */
  comparison?: Comparison;
  finished: string;
  /** Differs between runs, and whenever one is made again. */
  version: string;
  units: 'miles' | 'km';
  drive_on: 'right' | 'left';
  basemap: string | null;
  classes: string[];
  layers: Record<string, LayerInfo>;
  jurisdiction_points: (Position | null)[];
  /** A forecast alone has no travel figures, and is offered no view that needs them. */
  summary: TravelSummary & {
    name: string;
    warnings: unknown[];
    forecast?: ForecastSummary;
    transit?: {
      routes: number;
      boardings: number;
      parked_cars: number;
      trips: { assigned: number };
    };
    household_types?: { dimensions: Dimension[] };
  };
}

export interface Explanation {
  zone: string;
  jurisdiction: string;
  land: string;
  activities: {
    activity: string;
    summary: string;
    periods: {
      from: number;
      to: number;
      start: number;
      end: number;
      ceiling: number;
      text: string;
    }[];
  }[];
}

export function runPath(run: string, ...parts: (string | number)[]): string {
  return `api/runs/${[run, ...parts].map(encodeURIComponent).join('/')}`;
}

export interface Asking {
  /** With a body, the default is POST. */
  method?: string;
  body?: object;
  signal?: AbortSignal;
}

export async function request(
  path: string,
  { method, body, signal }: Asking = {},
): Promise<Response> {
  const isJson = body && !(body instanceof Blob);
  const response = await fetch(path, {
    method: method ?? (body ? 'POST' : 'GET'),
    headers: {
      ...headersFor(path),
      ...versionHeader(path),
      ...(body && { 'Content-Type': isJson ? 'application/json' : 'application/octet-stream' }),
    },
    body: isJson ? JSON.stringify(body) : body,
    signal,
  }).catch(() => {
    throw new Error(
      'The server does not answer. Check that it is running and that you are online.',
    );
  });
  if (response.ok) return response;
  if (response.status === REPLACED) tellReplaced();
  // A proxy's own errors are not JSON.
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  throw new Error(error ?? `The server could not answer (${response.status}). Try again.`);
}

export async function fetchJson<T>(path: string, asking?: Asking): Promise<T> {
  return (await (await request(path, asking)).json()) as T;
}

export interface Loaded<T> {
  /** The last value that arrived, kept while the next one loads. */
  value?: T;
  error?: string;
  loading: boolean;
}

/** The result of `load`, fetched again whenever `key` has changed and then stood for `delay` milliseconds. */
export function useLoaded<T>(
  key: string,
  load: (signal: AbortSignal) => Promise<T | undefined>,
  delay = 0,
): Loaded<T> {
  const [state, setState] = useState<{ key?: string; value?: T; error?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(() => {
      load(signal).then(
        (value) => signal.aborted || setState({ key, value }),
        (error: Error) => signal.aborted || setState({ key, error: error.message }),
      );
    }, delay);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [key]);
  return { ...state, loading: state.key !== key };
}
