/** The review API's answers, and the words that a town planner sees for them. */
import type { Position } from 'geojson';
import type { Explanation } from '../api.js';
import type { MapSource } from '../map/layers.js';

export const MEASURES = {
  population: 'People',
  households: 'Households',
  retail_jobs: 'Retail jobs',
  other_jobs: 'Other jobs',
};
export type Measure = keyof typeof MEASURES;

export const FIELDS = {
  ...MEASURES,
  residential_acres: 'Acres free for homes',
  retail_acres: 'Acres free for shops',
  other_acres: 'Acres free for other workplaces',
};
export type Field = keyof typeof FIELDS;

export const STATUSES = {
  draft: 'Draft',
  submitted: 'Waiting for an answer',
  accepted: 'Accepted',
  amended: 'Accepted with a change',
  rejected: 'Rejected',
};

export type Kind = 'development' | 'correction' | 'total' | 'comment';

export interface Proposal {
  kind: Kind;
  note: string;
  name?: string;
  zone?: string;
  outline?: Position[];
  use?: string;
  size?: number;
  unit?: string;
  closure?: boolean;
  year?: number;
  stage?: string;
  field?: Field;
  activity?: Measure;
  value?: number;
}

export interface Item {
  id: number;
  review: number;
  version: number;
  status: keyof typeof STATUSES;
  proposal: Proposal;
  description: string;
  zones: string[];
  amendment: { proposal: Proposal; description: string } | null;
  reason: string | null;
  doubts: string[];
}

export const isUndecided = ({ status }: Item): boolean =>
  status === 'draft' || status === 'submitted';

export interface Round {
  id: number;
  name: string;
  scenario: string;
  opened: string;
  due: string | null;
  closed: string | null;
}

export interface Review {
  id: number;
  jurisdiction: string;
  county: string;
  looked: string | null;
  submitted: string | null;
  signed: string | null;
  signed_by: string | null;
  signed_totals?: Record<Measure, number[]> | null;
}

export interface Facts {
  region: string;
  years: number[];
  metric: boolean;
  uses: { use: string; units: string[] }[];
  zones: string[];
  today: Record<Field, number[]>;
  known: { zone: string; year: number; name?: string; people: number; jobs: number }[];
  map: Omit<MapSource, 'tiles'> & { zone_points: (Position | null)[] };
}

export interface Figures {
  /** By year, then by zone. */
  zones: Record<Measure, number[][]>;
  totals: Record<Measure, number[]>;
  controls: Partial<Record<Measure, number[]>>;
}

export interface Preview {
  draft: Figures;
  before: Figures;
  after: Figures;
  effects: { text: string; caution?: boolean }[];
  focus?: { measure: Measure; year: number };
  explanation?: Explanation;
  description?: string;
  stamp: string;
}

/** One review, as every part of its page needs it. */
export interface Desk {
  /** Where its routes are. */
  path: string;
  isStaff: boolean;
  round: Round;
  review: Review;
  items: Item[];
  facts: Facts;
  /** With all of its changes. */
  whole: Preview;
  /** Whether it may still be changed. */
  isOpen: boolean;
  refresh: () => void;
}

export const reviewPath = (id: number | string): string =>
  `api/review/jurisdictions/${encodeURIComponent(id)}`;

export function dateInWords(time: string): string {
  // A bare date is the same day everywhere.
  const timeZone = time.length === 10 ? 'UTC' : undefined;
  return new Date(time).toLocaleDateString('en-US', { dateStyle: 'medium', timeZone });
}
