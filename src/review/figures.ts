/** One jurisdiction's part of a forecast: all that its reviewer may see of it. */
import { sum } from '../core/matrix.js';
import { ACTIVITIES } from '../landuse/activities.js';
import { type Explanation, explainZone } from '../landuse/explain.js';
import { ledgerTable } from '../landuse/findings.js';
import type { Forecast } from '../landuse/forecast.js';
import { totalsTable, zoneTable } from '../landuse/tables.js';

export const MEASURES = ['population', 'households', 'retail_jobs', 'other_jobs'] as const;
export type Measure = (typeof MEASURES)[number];

export interface Figures {
  /** By year, then by zone. */
  zones: Record<Measure, number[][]>;
  /** By year: what the zones sum to, and what they should. Households have no control. */
  totals: Record<Measure, number[]>;
  controls: Partial<Record<Measure, number[]>>;
}

function byMeasure<T>(value: (measure: Measure) => T): Record<Measure, T> {
  return Object.fromEntries(MEASURES.map((measure) => [measure, value(measure)])) as Record<
    Measure,
    T
  >;
}

export function figuresIn({ input, amounts, households }: Forecast, j: number): Figures {
  const zones = byMeasure((measure) =>
    input.years.map((_, i) => {
      const values =
        measure === 'households'
          ? households[i].households
          : amounts[i][ACTIVITIES.indexOf(measure)];
      return input.members[j].map((zone) => values[zone]);
    }),
  );
  const totals = byMeasure((measure) => zones[measure].map(sum));
  const controls = ACTIVITIES.map(
    (activity, a) =>
      [activity, [totals[activity][0], ...input.controls.map((period) => period[a][j])]] as const,
  );
  return { zones, totals, controls: Object.fromEntries(controls) };
}

/** `own` counts among the jurisdiction's zones. */
export function explanationIn(forecast: Forecast, j: number, own: number): Explanation {
  const { input, ledgers, basis } = forecast;
  const zones = [input.members[j][own]];
  const tables = {
    forecast: zoneTable(forecast, zones),
    allocation: ledgerTable(input, ledgers, basis.places, zones),
    totals: totalsTable(forecast, [j]),
  };
  return explainZone(tables, 0, input.years[0]);
}
