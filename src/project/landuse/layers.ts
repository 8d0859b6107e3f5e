/** A forecast as layers and totals. */
import {
  type Column,
  integerColumn,
  realColumn,
  type Table,
  tableOf,
  textColumn,
} from '../../../base/table.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { isArea } from '../../../geo/measure.js';
import { meanWidthMetres, piecesOf, shapeOf, union } from '../../../geo/overlay.js';
import { idColumn } from '../../core/ids.js';
import { sum } from '../../core/matrix.js';
import { ACRE_COLUMNS, ACTIVITIES } from '../../landuse/activities.js';
import { ledgerTable, unplacedGrowth } from '../../landuse/findings.js';
import type { ForecastSummary } from '../../report/summary.js';
import type { Forecast } from './forecast.js';

/** Gaps this thin between zones are drawing errors, not holes in a jurisdiction. */
const CRACK_METRES = 5;

const shapeless = (table: Table): Layer => ({
  ...table,
  geometries: new Array<null>(table.rowCount).fill(null),
  crs: WGS84,
});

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

function zoneLayer(forecast: Forecast): Layer {
  const { landUse, names, input, households, flags, acres } = forecast;
  const { geography, land, map } = landUse;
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
  const columns = [
    idColumn('zone', names.zones),
    textColumn(
      'jurisdiction',
      geography.jurisdictionOf.map((j) => names.jurisdictions[j]),
    ),
    textColumn(
      'county',
      geography.jurisdictionOf.map((j) => geography.counties.names[geography.countyOf[j]]),
    ),
    ...yearColumns(
      forecast,
      names.zones.map((_, zone) => [zone]),
    ),
    ...[
      ...means('household_size', 'size'),
      ...means('income', 'income'),
      ...means('vehicles_per_household', 'vehicles'),
    ],
    textColumn(
      'density_flag',
      flags.map((own) => own.join(' ') || null),
    ),
    ...(geography.shareInside ? [realColumn('share_inside', geography.shareInside)] : []),
    realColumn('acres', acres),
    ...ACRE_COLUMNS.map((name, a) => realColumn(name, land.acres[a])),
    ...land.reasons,
  ];
  return { ...tableOf(columns), geometries: map.shapes, crs: WGS84 };
}

function jurisdictionLayer(forecast: Forecast): Layer {
  const { geography, map } = forecast.landUse;
  const patches = map.shapes.some(isArea) ? map.ground.patches : map.shapes.map(() => []);
  const outline = (zones: number[]): Layer['geometries'][number] => {
    const pieces = piecesOf(union(zones.flatMap((zone) => patches[zone])));
    return shapeOf(
      map.plane,
      pieces.map(([outer, ...holes]) => [
        outer,
        ...holes.filter((hole) => Math.abs(meanWidthMetres([hole])) > CRACK_METRES),
      ]),
    );
  };
  const columns = [
    textColumn('jurisdiction', [...forecast.names.jurisdictions]),
    textColumn(
      'county',
      geography.countyOf.map((c) => geography.counties.names[c]),
    ),
    ...yearColumns(forecast, geography.members),
  ];
  return { ...tableOf(columns), geometries: geography.members.map(outline), crs: WGS84 };
}

/** One row for each period, activity and jurisdiction: how its total came about, and what became of it. */
function totalsTable({ landUse: { controls, geography }, ledgers, names }: Forecast): Table {
  const column = <T>(cell: (p: number, a: number, j: number) => T): T[] =>
    ledgers.flatMap((period, p) =>
      period.flatMap((_, a) => names.jurisdictions.map((_name, j) => cell(p, a, j))),
    );
  const summed = (entry: 'start' | 'closed' | 'local' | 'allocated' | 'carried' | 'end'): Column =>
    realColumn(
      entry,
      column((p, a, j) => sum(geography.members[j].map((zone) => ledgers[p][a][entry][zone]))),
    );
  return tableOf([
    textColumn(
      'jurisdiction',
      column((_p, _a, j) => names.jurisdictions[j]),
    ),
    integerColumn(
      'year',
      column((p) => controls.years[p + 1]),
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

export function forecastLayers(forecast: Forecast): [string, Layer][] {
  const { input, ledgers, names, landUse } = forecast;
  return [
    ['forecast', zoneLayer(forecast)],
    ['jurisdictions', jurisdictionLayer(forecast)],
    ['allocation', shapeless(ledgerTable(input, ledgers, names))],
    ['totals', shapeless(totalsTable(forecast))],
    ...(landUse.land.developable
      ? [['developable', landUse.land.developable] as [string, Layer]]
      : []),
  ];
}

export function summariseForecast({
  input,
  ledgers,
  names,
  amounts,
  households,
  flags,
}: Forecast): ForecastSummary {
  return {
    years: input.years.map((year, i) => {
      const [population, retail_jobs, other_jobs] = amounts[i].map(sum);
      return {
        year,
        population,
        households: sum(households[i].households),
        retail_jobs,
        other_jobs,
      };
    }),
    unplaced: unplacedGrowth(input, ledgers, names),
    flagged_zones: names.zones.filter((_, zone) => flags[zone].length > 0),
  };
}
