/** What the report's sections share: a run's results, and columns that set the model beside what was observed. */
import type { Table } from '../../base/table.js';
import type { Pair } from '../calibration/validation.js';
import type { DistanceUnit } from '../core/units.js';
import { type Content, markup } from './html.js';
import type { Band } from './road-map.js';
import { type Field, percent } from './sheets.js';
import type { RunSummary } from './summary.js';

export interface Reported {
  summary: RunSummary;
  preset: string;
  overrides: { parameter: string; value: unknown; beneath: unknown }[];
  units: DistanceUnit;
  /** 1 where traffic keeps right, and −1 for left. */
  side: number;
  isForecast: boolean;
  guidelines: Partial<Record<string, { value: number; source?: string }>>;
  /** Where the limits of %RMSE by volume come from. */
  rmseSource?: string;
  /** What the assignments and the feedback were asked to reach. */
  gap: number;
  tolerance?: number;
  /** Without connectors. A value is the worst V/C. */
  roads: Band[];
  counts: (Band & { volume: number; count: number; half?: string })[];
  desireLines: Table;
}

export function unobserved({ isForecast }: Reported, what: string): Content {
  return markup`<p class="none">${isForecast ? `This is a forecast year, so it is not compared with observed ${what}.` : `No observed ${what} were given, so nothing here is validated.`}</p>`;
}

/** A guideline that is a share, as "±5%" or, for a difference of shares, "±2 points". */
export function within({ guidelines }: Reported, figure: string, unit = '%'): string | undefined {
  const own = guidelines[figure];
  return own && `±${+(100 * own.value).toFixed(2)}${unit}`;
}

export function amountFields<Row>(
  pairOf: (row: Row) => Pair,
  guideline: (row: Row) => string | undefined,
  decimals = 0,
): Record<string, Field<Row>> {
  return {
    Observed: [(row) => pairOf(row).observed, decimals],
    'Difference, %': [(row) => 100 * (pairOf(row).model / pairOf(row).observed! - 1), 1, true],
    Guideline: [(row) => (pairOf(row).observed === undefined ? undefined : guideline(row))],
  };
}

export function shareFields(run: Reported, figure: string): Record<string, Field<Pair>> {
  return {
    'Model, %': [({ model }) => percent(model), 1],
    'Observed, %': [({ observed }) => percent(observed), 1],
    'Difference, points': [({ model, observed }) => 100 * (model - observed!), 1, true],
    Guideline: [
      ({ observed }) => (observed === undefined ? undefined : within(run, figure, ' points')),
    ],
  };
}
