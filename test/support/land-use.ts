import { forecastProject, readRunLayer } from '../../src/index.js';
import { rowsOf } from './files.js';
import { collection, square, village } from './projects.js';

/** 0.01° square at the equator on WGS 84: 1,113.195 m by 1,105.743 m. */
export const ZONE_ACRES = (1113.195 * 1105.743) / 4046.8564224;

export const box = (west, south, east, north) => [
  [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ],
];

/** The village with zoning and a forecast to 2030. Zone 700 is Upton, and 5 and 42 are Lowby. */
export function growingVillage(edit?, files = {}) {
  return village(
    (model) => {
      Object.assign(model.zones.columns, {
        retail_jobs: 'EMP / 10',
        jurisdiction: "if(TAZ == 700, 'Upton', 'Lowby')",
      });
      model.land_use = {
        base_year: 2020,
        zoning: { file: 'zoning.geojson', columns: { code: 'Z' } },
        zoning_rules: { file: 'rules.csv' },
        totals: {
          file: 'totals.csv',
          columns: {
            jurisdiction: 'town',
            year: 'year',
            population: 'people',
            retail_jobs: 'retail',
            other_jobs: 'other',
          },
        },
      };
      edit?.(model);
    },
    {
      'zoning.geojson': collection([
        [{ Z: 'MIX' }, 'Polygon', square(0, 0)],
        [{ Z: 'MIX' }, 'Polygon', box(0.01, 0, 0.03, 0.01)],
      ]),
      'rules.csv':
        'code,activity,share,density\nMIX,population,0.5,\nMIX,retail_jobs,0.1,\nMIX,other_jobs,0.4,10\nR,population,,4\nPARK,none,,\n',
      'totals.csv':
        'town,year,people,retail,other\nUpton,2025,3500,10,90\nUpton,2030,4000,20,190\nLowby,2025,800,290,2610\nLowby,2030,1200,290,2610\n',
      ...files,
    },
  );
}

export async function forecastOf(folder, options = {}) {
  const summary = await forecastProject(folder, options);
  const rows = async (layer) => rowsOf(await readRunLayer(folder, layer, options));
  const zones = await rows('forecast');
  return {
    summary,
    rows,
    zones,
    zone: (id) => zones.find((row) => row.zone === id),
    warnings: summary.warnings.map(({ message }) => message).join('\n'),
  };
}
