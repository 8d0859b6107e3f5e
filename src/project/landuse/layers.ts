/** A forecast as layers and totals. */
import type { Table } from '../../../base/table.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { isArea } from '../../../geo/measure.js';
import { meanWidthMetres, piecesOf, shapeOf, union } from '../../../geo/overlay.js';
import { sum } from '../../core/matrix.js';
import { ledgerTable, unplacedGrowth } from '../../landuse/findings.js';
import { flaggedZones, type Forecast } from '../../landuse/forecast.js';
import { jurisdictionTable, totalsTable, zoneTable } from '../../landuse/tables.js';
import type { ForecastSummary } from '../../report/summary.js';
import type { ZoneMap } from '../load/locate.js';
import type { LandUse } from './inputs.js';

/** Gaps this thin between zones are drawing errors, not holes in a jurisdiction. */
const CRACK_METRES = 5;

function located(table: Table, geometries?: Layer['geometries']): Layer {
  return {
    ...table,
    geometries: geometries ?? new Array<null>(table.rowCount).fill(null),
    crs: WGS84,
  };
}

function outlines(map: ZoneMap, members: number[][]): Layer['geometries'] {
  const patches = map.shapes.some(isArea) ? map.ground.patches : map.shapes.map(() => []);
  return members.map((zones) => {
    const pieces = piecesOf(union(zones.flatMap((zone) => patches[zone])));
    return shapeOf(
      map.plane,
      pieces.map(([outer, ...holes]) => [
        outer,
        ...holes.filter((hole) => Math.abs(meanWidthMetres([hole])) > CRACK_METRES),
      ]),
    );
  });
}

export function forecastLayers(
  forecast: Forecast,
  { map, developable }: LandUse,
): [string, Layer][] {
  const { input, ledgers, basis } = forecast;
  return [
    ['forecast', located(zoneTable(forecast), map.shapes)],
    ['jurisdictions', located(jurisdictionTable(forecast), outlines(map, input.members))],
    ['allocation', located(ledgerTable(input, ledgers, basis.places))],
    ['totals', located(totalsTable(forecast))],
    ...(developable ? [['developable', developable] as [string, Layer]] : []),
  ];
}

export function summariseForecast(forecast: Forecast): ForecastSummary {
  const { input, ledgers, basis, amounts, households } = forecast;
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
    unplaced: unplacedGrowth(input, ledgers, basis.places),
    flagged_zones: flaggedZones(forecast),
  };
}
