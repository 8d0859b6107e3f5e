/** Column names in a Shapefile's ten letters, shortened by word as modellers do. */
import { distinctNames } from '../../../base/table.js';

const MOST_LETTERS = 10;

// prettier-ignore
const SHORT = Object.entries({
  vehicles_per_household: 'vehph', household_size: 'hhsz', home_work: 'hbw', home_other: 'hbo', home_shop: 'hbsh',
  home_school: 'hbsc', home_university: 'hbu', non_home: 'nhb', drive_alone: 'da', shared_2: 'sr2', shared_3: 'sr3',
  transit_walk: 'trwlk', transit_drive: 'trdrv', retail_jobs$: 'ret_jobs', retail_jobs: 'ret', service: 'svc', industrial: 'ind',
  light_truck: 'ltk', medium_truck: 'mtk', heavy_truck: 'htk', low_income: 'low', medium_income: 'mid', high_income: 'high',
  other_jobs: 'oth', multi_family: 'mf',
  volume: 'vol', speed: 'spd', productions: 'p', attractions: 'a', attracted: 'got', population: 'pop',
  households: 'hh', density: 'dens', truck: 'trk', light: 'lt', medium: 'med', heavy: 'hvy', external: 'ext',
  boardings: 'brd', headway: 'hdwy', evening: 'eve', vehicles: 'veh', vehicle: 'veh', distance: 'dist', income: 'inc',
  workers: 'wrk', children: 'kids', segment: 'seg', size: 'sz', capacity: 'cap', change: 'chg', percent: 'pct',
  share: 'shr', trips: 'tr', length: 'len', benefit: 'ben', enrollment: 'enr', produced: 'prod',
});

function shortened(name: string): string {
  let words = name;
  for (const [long, short] of SHORT)
    words = words.replace(new RegExp(`(?<=^|_)${long}(?=_|$)`, 'g'), short);
  const parts = words.replace(/(?<=_\d{1,3})000(?=_|$)/g, 'k').split('_');
  const length = (): number => parts.join('').length;
  // Numbers stay whole. The longest word gives up a letter at a time, until underscores fit or words are down to three.
  for (const [least, gaps] of [
    [3, parts.length - 1],
    [1, 0],
  ])
    while (length() + gaps > MOST_LETTERS) {
      const sizes = parts.map((part) => (/\d/.test(part) ? 0 : part.length));
      const longest = sizes.lastIndexOf(Math.max(...sizes));
      if (sizes[longest] <= least) break;
      parts[longest] = parts[longest].slice(0, -1);
    }
  const joins = parts.length - 1 - Math.max(0, MOST_LETTERS - length());
  return parts.reduce((text, part, index) => text + (index > joins ? '_' : '') + part);
}

/** Those that fit already stay as they are. */
export function shapefileNames(names: string[]): string[] {
  const fits = (name: string): boolean => Buffer.byteLength(name) <= MOST_LETTERS;
  const clipped = (name: string, end: string): string =>
    fits(name + end) ? name + end : clipped([...name].slice(0, -1).join(''), end);
  const order = [...names.keys()].sort((a, b) => +fits(names[b]) - +fits(names[a]));
  const distinct = distinctNames(
    order.map((c) => (fits(names[c]) ? names[c] : shortened(names[c]))),
    clipped,
  );
  return names.map((_, c) => distinct[order.indexOf(c)]);
}
