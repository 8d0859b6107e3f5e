/** The fictional region's outline, river, towns, main roads and densities. The seed bends them all. */
import type { Random } from '../core/random.js';
import {
  curveThrough,
  gap,
  nearest,
  noise,
  type Point,
  resampled,
  shifted,
  towards,
} from './plane.js';

export type LineKind = 'border' | 'river' | 'freeway' | 'major' | 'minor' | 'collector' | 'local';

export interface Route {
  kind: LineKind;
  name: string;
  path: Point[];
  /** Vehicles a day where it crosses the border. */
  traffic?: number;
}

export interface Town {
  name: string;
  centre: Point;
  /** Kilometres over which its density falls by a factor of e. */
  spread: number;
  /** People a square kilometre at its centre. */
  peak: number;
  /** The angle of its street grid. */
  grid: number;
}

export interface Land {
  people: number;
  office: number;
  retail: number;
  industry: number;
}

export interface Region {
  border: Point[];
  towns: Town[];
  /** The river first. */
  routes: Route[];
  /** People and jobs a square kilometre. */
  landAt(point: Point): Land;
  gridAt(point: Point): number;
  /** Metres. */
  heightAt(point: Point): number;
}

/** Kilometres between the points of every line. */
export const STEP = 0.03;

// prettier-ignore
const TOWNS: [string, Point, spread: number, peak: number][] = [
  ['Marlow', [0, 0], 3.2, 4300], ['Ashby', [-13.5, 8], 1.2, 2700], ['Kettle Falls', [14.5, 7], 1.3, 2600],
  ['Linden', [11.5, -10], 1.1, 2500], ['Oxbow', [-14.5, -6.5], 1, 2300], ['Tamarack', [2.5, 12.5], 0.9, 2100],
];

// prettier-ignore
const ROUTES: [LineKind, string, traffic: number, ...waypoints: Point[]][] = [
  ['river', 'Alder River', 0, [-7, 24], [-7.5, 15], [-4.2, 10.5], [-4.6, 6], [-2.3, 3], [-1.5, 0], [-2.4, -3], [-0.9, -6.5], [-3.2, -10.5], [-2, -15], [-4, -24]],
  ['freeway', 'Interstate 47', 34000, [9, 24], [6.5, 14], [4.6, 8], [2.3, 3.4], [2, -1], [3.6, -5], [4.2, -11], [7, -24]],
  ['freeway', 'Valley Freeway', 24000, [-30, 0], [-19, 1.2], [-12, -0.6], [-6, -3.6], [-1, -4.6], [4, -4.4], [10, -1.8], [17, 0.2], [30, -2.5]],
  ['major', 'Market Street', 9000, [-28, 15], [-19, 10], [-13.5, 8], [-9, 4.2], [-4.5, 0.9], [0, 0], [4.5, 1], [9.5, 4], [14.5, 7], [20, 9], [28, 15]],
  ['major', 'Broadway', 6500, [1, 24], [2.5, 12.5], [0.6, 7], [-0.2, 3], [0.1, 0], [0.6, -3], [1.2, -8], [0.8, -14], [1.5, -24]],
  ['major', 'Orchard Pike', 7000, [-12, 24], [-13.5, 8], [-14.8, 2], [-14.5, -6.5], [-12, -12], [-13, -24]],
  ['major', 'Linden Road', 5500, [-28, -9], [-14.5, -6.5], [-9, -8], [-2, -8.6], [5, -8.4], [11.5, -10], [18, -13], [26, -19]],
  ['major', 'Quarry Road', 4500, [15, 24], [14.5, 7], [12.6, 1.5], [12.4, -5], [11.5, -10], [12.5, -24]],
  ['major', 'Northgate Avenue', 3000, [-26, 4.2], [-17, 4], [-9, 7.2], [-4.4, 5.6], [0, 4.6], [5, 5.4], [9, 9], [12, 14], [19, 22]],
  ['major', 'Westbank Boulevard', 2500, [-9.6, 24], [-9.8, 13], [-7.2, 7], [-5.2, 1.5], [-5, -3], [-5.6, -9], [-7.5, -24]],
  ['major', 'Foundry Avenue', 0, [10.5, 24], [9, 13], [7.6, 6], [6.2, 1], [6.8, -4], [8, -10], [9.5, -24]],
];

export function makeRegion(random: Random): Region {
  const [eastward, northward] = [noise(random, 11), noise(random, 11)];
  const [wobble, patches, turning] = [noise(random, 1.7), noise(random, 2.6), noise(random, 9)];
  const bend = (point: Point): Point => {
    const reach = Math.min(1, gap(point, [0, 0]) / 12);
    return [point[0] + reach * eastward(point), point[1] + reach * northward(point)];
  };
  const towns = TOWNS.map(([name, centre, spread, peak], i): Town => ({
    name,
    centre: bend(centre),
    spread,
    peak,
    grid: i === 0 ? 0.06 : 0.25 + 0.5 * (random() - 0.5),
  }));
  const outline = Array.from({ length: 181 }, (_, i): Point => {
    const [x, y] = towards([0, 0], (i * Math.PI) / 90, 1);
    const squared = (Math.abs(x) ** 3.4 + Math.abs(y) ** 3.4) ** (-1 / 3.4);
    const edge: Point = [21 * x * squared, 16 * y * squared];
    const ragged = 1 + 0.035 * turning(edge) + 0.008 * wobble(edge);
    return bend([edge[0] * ragged, edge[1] * ragged]);
  });
  const routes = ROUTES.map(([kind, name, traffic, ...waypoints]): Route => {
    const smooth = resampled(curveThrough(waypoints.map(bend)), STEP);
    const sway = (point: Point): number => {
      const rural = Math.min(1, gap(point, [0, 0]) / 9);
      return (
        wobble(point) * (kind === 'river' ? 0.1 + 0.45 * rural : kind === 'major' ? 0.1 * rural : 0)
      );
    };
    return { kind, name, traffic, path: resampled(shifted(smooth, sway), STEP) };
  });
  const hubs = (...points: Point[]): Point[] => points.map(bend);
  const [malls, works] = [
    hubs([3.6, 5.2], [-5.2, -3.2], [6.8, -3.2]),
    hubs([5.2, -7], [-8.5, -1.4], [6.4, 9]),
  ];
  const summits = hubs([-16, 0], [8, 12], [17, -5], [-9, -13]);
  const river = routes[0].path.filter((_, i) => i % 12 === 0);
  const near = (point: Point, centres: Point[], km: number): number =>
    centres.reduce((sum, centre) => sum + Math.exp(-((gap(point, centre) / km) ** 2)), 0);
  const pull = (point: Point, { centre, peak, spread }: Town): number =>
    peak * Math.exp(-gap(point, centre) / spread);

  return {
    border: resampled(outline, STEP).slice(1),
    towns,
    routes,
    landAt(point) {
      const urban = towns.reduce((sum, town) => sum + pull(point, town), 0);
      const [core, industrial] = [near(point, [[0.2, 0]], 0.95), near(point, works, 1)];
      const centres = near(
        point,
        towns.slice(1).map(({ centre }) => centre),
        0.6,
      );
      return {
        people:
          (urban * Math.exp(0.45 * patches(point)) + 14) *
          (1 - 0.4 * core) *
          Math.max(0.1, 1 - industrial),
        office: 12_000 * core + 1900 * centres + 1100 * near(point, malls, 1.1) + 0.15 * urban + 1,
        retail: 1500 * core + 700 * centres + 1900 * near(point, malls, 0.7) + 0.05 * urban,
        industry: 2300 * industrial + 0.03 * urban + 1.5,
      };
    },
    heightAt(point) {
      const fromRiver = gap(point, river[nearest(river, point)]);
      const upland = 1 - Math.exp(-((fromRiver / 5) ** 2));
      const hills = 210 * near(point, summits, 3.2) + 38 * patches(point) + 30 * turning(point);
      return 420 + 0.6 * point[1] + upland * (70 + hills);
    },
    gridAt(point) {
      const weights = towns.map((town) => pull(point, town));
      const total = weights.reduce((sum, weight) => sum + weight, 120);
      return (
        towns.reduce((sum, town, i) => sum + weights[i] * town.grid, 120 * 0.45 * turning(point)) /
        total
      );
    },
  };
}
