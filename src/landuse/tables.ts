/** A forecast as tables, for the whole region or for some of it. */
import {
  type Column,
  integerColumn,
  realColumn,
  type Table,
  tableOf,
  takeRows,
  textColumn,
} from '../../base/table.js';
import { idColumn } from '../core/ids.js';
import { sum } from '../core/matrix.js';
import { ACRE_COLUMNS, ACTIVITIES } from './activities.js';
import { ownersOf } from './basis.js';
import type { Forecast } from './forecast.js';

/** People, households and jobs for each year, of each group of zones. */
function yearColumns({ input, amounts, households }: Forecast, groups: number[][]): Column[] {
  const totals = (values: Float64Array): number[] =>
    groups.map((zones) => sum(zones.map((zone) => values[zone])));
  const series = (name: string, of: (index: number) => Float64Array): Column[] =>
    input.years.map((year, i) => realColumn(`${name}_${year}`, totals(of(i))));
  return [
    ...series('population', (i) => amounts[i][0]),
    ...series('households', (i) => households[i].households),
    ...[1, 2].flatMap((a) => series(ACTIVITIES[a], (i) => amounts[i][a])),
  ];
}

export function zoneTable(forecast: Forecast, zones?: number[]): Table {
  const { basis, input, households, flags } = forecast;
  const { places, shareInside } = basis;
  const owners = ownersOf(places);
  const means = (name: string, part: 'size' | 'income' | 'vehicles'): Column[] =>
    households[0][part]
      ? input.years.map((year, i) =>
          realColumn(
            `${name}_${year}`,
            households[i][part]!.map((value, zone) =>
              households[i].households[zone] > 0 ? value : NaN,
            ),
          ),
        )
      : [];
  const table = tableOf([
    idColumn('zone', places.zones),
    textColumn(
      'jurisdiction',
      owners.map((j) => places.jurisdictions[j]),
    ),
    textColumn(
      'county',
      owners.map((j) => places.counties[places.countyOf[j]]),
    ),
    ...yearColumns(
      forecast,
      places.zones.map((_, zone) => [zone]),
    ),
    ...means('household_size', 'size'),
    ...means('income', 'income'),
    ...means('vehicles_per_household', 'vehicles'),
    textColumn(
      'density_flag',
      flags.map((own) => own.join(' ') || null),
    ),
    ...(shareInside ? [realColumn('share_inside', shareInside)] : []),
    realColumn('acres', basis.acres),
    ...ACRE_COLUMNS.map((name, a) => realColumn(name, basis.developable[a])),
    ...basis.reasons,
  ]);
  return zones ? takeRows(table, zones) : table;
}

export function jurisdictionTable(forecast: Forecast): Table {
  const { jurisdictions, counties, countyOf, members } = forecast.basis.places;
  return tableOf([
    textColumn('jurisdiction', [...jurisdictions]),
    textColumn(
      'county',
      countyOf.map((c) => counties[c]),
    ),
    ...yearColumns(forecast, members),
  ]);
}

/** One row for each period, activity and jurisdiction: how its total came about, and what became of it. */
export function totalsTable(
  { basis: { places }, input, controls, ledgers }: Forecast,
  jurisdictions: number[] = [...places.jurisdictions.keys()],
): Table {
  const column = <T>(cell: (p: number, a: number, j: number) => T): T[] =>
    ledgers.flatMap((period, p) =>
      period.flatMap((_, a) => jurisdictions.map((j) => cell(p, a, j))),
    );
  const summed = (entry: 'start' | 'closed' | 'local' | 'allocated' | 'carried' | 'end'): Column =>
    realColumn(
      entry,
      column((p, a, j) => sum(places.members[j].map((zone) => ledgers[p][a][entry][zone]))),
    );
  return tableOf([
    textColumn(
      'jurisdiction',
      column((_p, _a, j) => places.jurisdictions[j]),
    ),
    integerColumn(
      'year',
      column((p) => input.years[p + 1]),
    ),
    textColumn(
      'activity',
      column((_, a) => ACTIVITIES[a]),
    ),
    realColumn(
      'trend',
      column((p, a, j) => controls.trend[p][a][j]),
    ),
    realColumn(
      'local_figure',
      column((p, a, j) => controls.stated[p][a][j]),
    ),
    realColumn(
      'control',
      column((p, a, j) => controls.totals[p][a][j]),
    ),
    ...(['start', 'closed', 'local', 'allocated', 'end'] as const).map(summed),
    realColumn(
      'unplaced',
      column((p, a, j) => ledgers[p][a].unplaced[j]),
    ),
    summed('carried'),
  ]);
}
