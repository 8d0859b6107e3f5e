import { stringify } from 'yaml';
import { folderWith } from './files.js';
import { collection } from './projects.js';

const X = { 1: 0, 2: 0.03, 3: 0.06, 4: 0.09 };

/**
 * Four zones of a square mile each, which are points, with a bus along the road and a lot in zone 2.
 *
 *    1      2         3      4
 *   11 --- 12 ==5==  13 --- 14      Link 5 is a bridge, and 6 and 7 the long way round by 15.
 *            \6 15 7/
 */
export const VALLEY = {
  'zones.geojson': collection(
    Object.entries(X).map(([id, x]) => [{ TAZ: +id }, 'Point', [x, 0.001]]),
  ),
  'data.csv': [
    'TAZ,HH,POP,EMP,INCOME,SCHOOL,COLLEGE,HALLS,PARK,SIDE',
    '1,3000,7500,400,45000,1500,0,0,0,west',
    '2,2000,5000,900,70000,0,0,0,0,west',
    '3,600,1200,5000,60000,900,2000,300,4,east',
    '4,900,2100,2500,90000,300,500,0,2,east',
  ].join('\n'),
  'nodes.csv': [
    'N,lon,lat',
    ...Object.entries(X).flatMap(([id, x]) => [`${id},${x},0.001`, `1${id},${x},0`]),
    '15,0.045,-0.02',
  ].join('\n'),
  'links.csv': [
    'ID,A,B,FT,MILES,MPH',
    ...[1, 2, 3, 4].map((id) => `${id},${id},1${id},connector,0.1,12`),
    '5,12,13,major_arterial,2,40',
    '6,12,15,collector,1.8,27',
    '7,15,13,collector,1.8,27',
    '8,11,12,major_arterial,2,30',
    '9,13,14,major_arterial,2,30',
  ].join('\n'),
  'bus.csv': 'line,node,headway,minutes\nA,11,20,\nA,12,,5\nA,13,,4\nA,14,,5\n',
  'lots.csv': 'id,lon,lat,cost\nP,0.03,0,1\n',
};

/** The valley on a preset, after `edit` has changed its model and `files` have replaced its own. */
export function valley(edit?, files = {}, preset = 'trpc') {
  const model = {
    format: 1,
    units: 'miles',
    preset,
    zones: {
      file: 'zones.geojson',
      join: { file: 'data.csv', key: 'TAZ' },
      columns: {
        id: 'TAZ',
        area: 1,
        households: 'HH',
        population: 'POP',
        jobs: 'EMP',
        income: 'INCOME',
        district: 'SIDE',
        school_enrollment: 'SCHOOL',
        college_enrollment: 'COLLEGE',
        group_quarters_students: 'HALLS',
        parking_daily: 'PARK',
        parking_hourly: 'PARK / 4',
        terminal_time: 1.5,
      },
    },
    network: {
      nodes: { file: 'nodes.csv', columns: { id: 'N' } },
      links: {
        file: 'links.csv',
        columns: {
          id: 'ID',
          from: 'A',
          to: 'B',
          direction: 0,
          facility: 'FT',
          length: 'MILES',
          lanes: 1,
          speed: 'MPH',
        },
      },
    },
    transit: { lines: { file: 'bus.csv' }, lots: { file: 'lots.csv' } },
    parameters: {},
  };
  edit?.(model);
  return folderWith({ ...VALLEY, 'model.yaml': stringify(model), ...files });
}

/** Roads that never slow and one loop, so that times can be worked by hand. */
export function still(model) {
  model.network.links.columns.alpha = 0;
  model.parameters.feedback = null;
}
