/** The server's answers, as far as the client uses them. */
import type { Feature, Geometry, Position } from 'geojson';
import { useEffect, useState } from 'preact/hooks';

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
}

export interface TravelSummary {
  vmt: number;
  vkt: number;
  delay: number;
  population: number;
  households: number;
  jobs: number;
  vehicle_trips: { total: number };
  periods: { period: string; label: string }[];
  counts: { links: number; percent_rmse: number | null; ratio: number | null };
}

export interface ForecastSummary {
  years: ({ year: number } & Record<string, number>)[];
  unplaced: { year: number; activity: string; amount: number }[];
}

export interface RunInfo {
  name: string;
  finished: string;
  units: 'miles' | 'km';
  drive_on: 'right' | 'left';
  basemap: string | null;
  classes: string[];
  layers: Record<string, LayerInfo>;
  jurisdiction_points: (Position | null)[];
  /** A forecast alone has no travel figures, and is offered no view that needs them. */
  summary: TravelSummary & { name: string; warnings: unknown[]; forecast?: ForecastSummary };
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

export async function fetchJson<T>(path: string): Promise<T> {
  const response = await fetch(path).catch(() => {
    throw new Error('The server does not answer. Is `desireline serve` still running?');
  });
  const body: unknown = await response.json();
  if (!response.ok) throw new Error((body as { error: string }).error);
  return body as T;
}

export interface Loaded<T> {
  /** The last value that arrived, kept while the next one loads. */
  value?: T;
  error?: string;
  loading: boolean;
}

/** The result of `load`, fetched again whenever `key` changes. */
export function useLoaded<T>(key: string, load: () => Promise<T | undefined>): Loaded<T> {
  const [state, setState] = useState<{ key?: string; value?: T; error?: string }>({});
  useEffect(() => {
    let current = true;
    load().then(
      (value) => current && setState({ key, value }),
      (error: Error) => current && setState({ key, error: error.message }),
    );
    return () => void (current = false);
  }, [key]);
  return { ...state, loading: state.key !== key };
}
