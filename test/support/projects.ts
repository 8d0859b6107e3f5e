import { stringify } from 'yaml';
import { describeProblem } from '../../base/errors.js';
import { checkProject, readRunLayer, runProject } from '../../src/index.js';
import { folderWith, rowsOf } from './files.js';

export const collection = (features) =>
  JSON.stringify({
    type: 'FeatureCollection',
    features: features.map(([properties, type, coordinates]) => ({
      type: 'Feature',
      properties,
      geometry: { type, coordinates },
    })),
  });

export const square = (x, y, size = 0.01) => [
  [
    [x, y],
    [x + size, y],
    [x + size, y + size],
    [x, y + size],
    [x, y],
  ],
];

/**
 * Three zones on one road, at the equator, where 0.01° is 0.691 miles.
 *
 *   700      5       42
 *    |       |       |
 *   101 --- 102 --- 103
 */
export const VILLAGE = {
  'zones.geojson': collection([
    [{ TAZ: 700 }, 'Polygon', square(0, 0)],
    [{ TAZ: 5 }, 'Polygon', square(0.01, 0)],
    [{ TAZ: 42 }, 'Polygon', square(0.02, 0)],
  ]),
  'data.csv':
    'TAZ,Town,HH,POP,EMP\n700,Café,1200.5,3000,100\n5,Mill,300,700,2500\n42,Weir,50,100,400\n',
  'nodes.csv':
    'N,lon,lat\n700,0.005,0.005\n5,0.015,0.005\n42,0.025,0.005\n101,0.005,0\n102,0.015,0\n103,0.025,0\n',
  'links.csv': [
    'ID,A,B,DIR,FT,MILES,LANES,MPH',
    '1,700,101,0,connector,0.35,1,21',
    '2,5,102,0,connector,0.35,1,21',
    '3,42,103,0,connector,0.35,1,21',
    '4,101,102,0,collector,0.7,1,42',
    '5,102,103,0,collector,0.7,2,21',
    '',
  ].join('\n'),
};

/** The village's project, after `edit` has changed its model and `files` have replaced its own. */
export function village(edit?, files = {}) {
  const model = {
    format: 1,
    units: 'miles',
    zones: {
      file: 'zones.geojson',
      join: { file: 'data.csv', key: 'TAZ' },
      columns: { id: 'TAZ', name: 'Town', households: 'HH', population: 'POP', jobs: 'EMP' },
    },
    network: {
      nodes: { file: 'nodes.csv', columns: { id: 'N' } },
      links: {
        file: 'links.csv',
        columns: {
          id: 'ID',
          from: 'A',
          to: 'B',
          direction: 'DIR',
          facility: 'FT',
          length: 'MILES',
          lanes: 'LANES',
          speed: 'MPH',
        },
      },
    },
  };
  edit?.(model);
  return folderWith({ ...VILLAGE, 'model.yaml': stringify(model), ...files });
}

export async function results(folder, options = {}) {
  const summary = await runProject(folder, options);
  const links = rowsOf(await readRunLayer(folder, 'links', options));
  const zones = rowsOf(await readRunLayer(folder, 'zones', options));
  const link = (from, to) => links.find((row) => row.from === from && row.to === to);
  return { summary, links, zones, link };
}

export async function checked(folder) {
  const { errors, warnings } = await checkProject(folder);
  return {
    errors: errors.map(describeProblem).join('\n'),
    warnings: warnings.map(describeProblem).join('\n'),
  };
}
