// TRPC's destination and mode choice, typed from its report and worked cell by cell. It shares nothing with
// the product. Arrays of three are for low, middle and high income.
const { exp, log, sqrt, cbrt, min, max } = Math;

export const MODES = [
  'drive_alone',
  'shared_2',
  'shared_3',
  'vanpool',
  'vanpool_lot',
  'transit_walk',
  'transit_drive',
  'school_bus',
  'walk',
  'bike',
];
const NO = [-Infinity, -Infinity, -Infinity];
const same = (value) => [value, value, value];
const NOTHING = {
  zeroTransit: 0,
  zeroSlow: 0,
  oneTransit: 0,
  oneShared: 0,
  reachTransit: 0,
  reachShared: 0,
  reachSlow: 0,
  homeTransit: 0,
  homeShared: 0,
  denseTransit: 0,
  denseShared: 0,
  denseSlow: 0,
  student: 0,
  sharedScale: 0.7,
  slowScale: 0.7,
  allowance: 15,
  hours: 0,
};
const WORK = {
  ...NOTHING,
  set: 'peak',
  ivt: -0.02,
  terminal: -0.04,
  wait: -0.04,
  walk: -0.04,
  drive: -0.06,
  slow: -0.08179,
  cost: [-0.169, -0.169, -0.1237],
  zeroTransit: 0.02448,
  zeroSlow: 0.02748,
  oneTransit: 0.02579,
  oneShared: 0.007878,
  reachTransit: 0.005206,
  reachShared: 0.001672,
  reachSlow: 0.003434,
  sharedScale: 0.2894,
  slowScale: 0.5359,
  square: [0.0036, 0.0036, 0.0036 + 0.00826],
  cube: [-3.1e-5, -3.1e-5, -3.1e-5 - 0.000167],
};
const LEISURE = {
  ...NOTHING,
  set: 'off_peak',
  ivt: -0.01,
  terminal: -0.02,
  wait: -0.02,
  walk: -0.02,
  drive: -0.02,
};
const roots = (x, linear, square, cube = 0) => linear * x + square * sqrt(x) + cube * cbrt(x);
const reachOf = (zone) => min(zone.reach / 1000, 150);
const workplace = (d) =>
  roots(min(d.work / d.area / 1000, 200), -0.02809, 1.113, -2.043) +
  roots(reachOf(d), 0.03276, -1.484, 2.909);
const crowding = (d) => min(d.people / d.area / 1000, 15);
const others = (d) => min(max(0, d.all - d.shop - d.school) / d.area / 1000, 500);

// Tables 6.2 to 6.13, 7.1 to 7.6 and 8.3. The constants are in the order of MODES.
// prettier-ignore
export const PURPOSES = {
  home_work: {
    ...WORK, linear: [-0.3074, -0.2931, -0.2931 - 0.1618], within: [1.237, 1.0178, 1.0178 - 1.2356], place: workplace,
    constants: [same(0), [-1.9, -2.88, -2.93], [-2.1, -5.488, -3.455], [-2.74, -3.88, -3.88], [-2.75, -3.58, -3.58], [-1.29, -3.23, -3.53], [-5.208, -4.736, -5.375], NO, [1.98, 1.43, -0.268], [-1.67, -1.39, -1.855]],
    out: [0.07, 0.345, 0.09, 0.01, 0.005, 0.01], back: [0.005, 0.025, 0.09, 0.225, 0.085, 0.04],
  },
  home_university: {
    ...WORK, student: 1.251, linear: [-0.1612, -0.2616, -0.2616 - 0.3083], within: [10.2176, 9.8316, 9.926], place: workplace,
    constants: [same(0), [-3.58, -3.53, -4.23], [-3.83, -3.43, -5.23], NO, NO, [-4.23, -4.28, -3.48], [-7.23, -6.18, -6.225], NO, [0.41, 0.32, 0.38], [-2.73, -3.23, -2.985]],
    out: [0, 0.355, 0.16, 0.01, 0, 0], back: [0, 0.01, 0.23, 0.16, 0.02, 0.055],
  },
  home_school: {
    ...LEISURE, set: 'peak', slow: -0.1251, allowance: 8, cost: same(0), denseTransit: 0.2711, denseShared: 0.1396, denseSlow: 0.1212,
    linear: [-0.7549, -0.7805, -0.8038], square: same(0.02964), cube: same(-0.000422), within: [-0.7036, -0.5401, -0.5351], place: () => 0,
    constants: [same(0), same(2.075), same(2.317), NO, NO, same(0.082), NO, same(3.35), same(5.25), same(1.625)],
    out: [0, 0.52, 0.045, 0.015, 0, 0], back: [0, 0, 0.175, 0.235, 0.01, 0],
  },
  home_shop: {
    ...LEISURE, ivt: -0.01932, terminal: -0.05796, wait: -0.03864, walk: -0.05796, slow: -0.1051, hours: 1.25, cost: same(-0.2014), zeroTransit: 0.03206, zeroSlow: 0.0172,
    linear: [-0.8866, -0.8636, -0.9669], square: same(0.04394), cube: same(-0.000839), within: [0.8087, 0.727, 0.633],
    place: (d) => roots(crowding(d), -0.3019, 2.332, -1.898) + roots(d.shop / 1000, -0.08806, 2.608, -3.606) - (0.01255 * (d.all - d.shop)) / 1000,
    constants: [same(0), [-0.333, -0.971, -1.281], [-1.307, -1.356, -1.431], NO, NO, [-3.781, -3.781, -4.231], NO, NO, [2.019, 1.519, 0.619], [-2.781, -3.336, -3.681]],
    out: [0, 0.025, 0.24, 0.1, 0.06, 0], back: [0, 0.01, 0.21, 0.205, 0.145, 0.005],
  },
  home_other: {
    ...LEISURE, slow: -0.08851, allowance: 20, hours: 2, cost: [-0.1234, -0.1234, -0.09679], zeroTransit: 0.02541, reachTransit: 0.01373,
    linear: [-0.5506, -0.5898, -0.5898 - 0.2948], square: [0.01879, 0.01879, 0.01879 + 0.01547], cube: [-0.000259, -0.000259, -0.000259 - 0.000324], within: [1.2882, 1.2853, 1.2176],
    place: (d) => roots(crowding(d), 0.1272, -0.4645) + roots(d.shop / 1000, -0.02648, 0.635) + roots(d.school / 1000, 0.007832, 0.2561) + roots(others(d), 0.007455, -0.3593) + roots(reachOf(d), 0.03017, -0.9403, 1.595) + 0.8988 * d.medical - 0.7495 * d.capitol,
    constants: [same(0), [-0.74, -0.44, -0.49], [-0.815, -0.74, -0.885], [-5.607, -4.865, -4.69], [-6.685, -5.265, -5.79], [-4.59, -6.99, -8.04], [-6.54, -6.44, -9.99], NO, [3.26, 3.11, 2.31], [-1.09, -1.49, -1.583]],
    out: [0.01, 0.1, 0.195, 0.145, 0.1, 0.005], back: [0, 0.025, 0.13, 0.105, 0.17, 0.015],
  },
  non_home: {
    ...LEISURE, slow: -0.06276, cost: [-0.2191, -0.1212, -0.07292], reachTransit: 0.005067, reachShared: -0.0044, homeTransit: 0.009817, homeShared: -0.004845, slowScale: 0.5842,
    linear: [-0.6085, -0.6477, -0.6477 - 0.0519], square: [0.02588, 0.02588, 0.02588 - 0.00634], cube: [-0.00042, -0.00042, -0.00042 + 0.000186], within: [0.6555, 0.7114, 0.9],
    place: (d) => roots(crowding(d), 0.1217, -0.7608, 0.5852) + roots(d.shop / 1000, -0.02563, 0.3472) + roots(d.school / 1000, 0.01094, 0.2133) + roots(others(d), 0.005255, -0.2038) + roots(reachOf(d), 0.03313, -0.6675, 0.8121) - 0.7187 * d.military,
    constants: [same(0), [0.335, -0.315, -0.09], [-0.19, -1.065, -3.19], [-4.49, -3.79, -4.49], [-4.49, -3.79, -4.49], [-3.44, -4.89, -5.785], [-6.065, -6.015, -6.34], NO, [0.86, 0.71, 0.61], [-1.74, -2.775, -2.74]],
    out: [0.005, 0.09, 0.49, 0.29, 0.12, 0.005], back: [0, 0, 0, 0, 0, 0],
  },
};
for (const own of Object.values(PURPOSES))
  own.farthest = [0, 1, 2].map((income) => {
    const slope = (miles) =>
      own.linear[income] + 2 * own.square[income] * miles + 3 * own.cube[income] * miles ** 2;
    let miles = 0;
    while (miles < 200 && slope(miles) < 0) miles += 0.001;
    return miles;
  });

/** Turns some utilities into shares of their nest, and gives the nest's own utility. */
function nest(values, first, end, scale) {
  let total = 0;
  for (let m = first; m < end; m++) total += values[m] = exp(values[m] / scale);
  for (let m = first; m < end && total > 0; m++) values[m] /= total;
  return scale * log(total);
}

/** Fills `shares` by mode, and returns the logsum. `way` has the pair's times and costs. */
export function modeShares(k, income, o, d, way, shares) {
  const parking = k.hours ? k.hours * d.hourly : d.daily;
  const [cost, ends, density] = [
    k.cost[income],
    k.terminal * (o.terminal + d.terminal),
    crowding(o),
  ];
  const car = k.ivt * way.minutes + ends;
  const fuel = cost * (0.25 * way.miles + parking);
  const pooled =
    k.oneShared * o.oneCar +
    k.reachShared * reachOf(d) +
    k.homeShared * reachOf(o) +
    k.denseShared * density;
  const riding =
    k.student +
    k.zeroTransit * o.noCar +
    k.oneTransit * o.oneCar +
    k.reachTransit * reachOf(d) +
    k.homeTransit * reachOf(o) +
    k.denseTransit * density;
  const slow = k.student + k.zeroSlow * o.noCar + k.reachSlow * reachOf(d) + k.denseSlow * density;
  const { bus, lot, park } = way;
  shares[0] = car + fuel;
  shares[1] = car + fuel / 2 + pooled;
  shares[2] = car + fuel / 3.5 + pooled;
  shares[3] = car + fuel / 5 + pooled;
  shares[4] =
    lot.to < way.minutes
      ? k.ivt * (lot.to + lot.minutes) +
        ends +
        5 * k.wait +
        cost * (0.25 * lot.toMiles + lot.fee + (0.25 * lot.miles + parking) / 5) +
        pooled
      : -Infinity;
  shares[5] = bus.runs
    ? k.ivt * bus.ride +
      k.wait * bus.wait +
      k.walk * bus.walk +
      cost * bus.fare +
      riding +
      log(way.near * way.far)
    : -Infinity;
  shares[6] = park.runs
    ? k.ivt * park.ride +
      k.wait * park.wait +
      k.walk * park.walk +
      k.drive * park.drive +
      cost * (park.fare + 0.1 * park.drive) +
      riding +
      log(way.far)
    : -Infinity;
  shares[7] = -0.03831 * way.minutes;
  shares[8] = way.onFoot <= 3 ? k.slow * (20 * way.onFoot + k.allowance) + slow : -Infinity;
  shares[9] = way.onFoot <= 15 ? k.slow * 6 * way.onFoot + slow : -Infinity;
  for (let m = 0; m < 10; m++) shares[m] += k.constants[m][income];
  const pool = exp(nest(shares, 1, 5, k.sharedScale));
  const transit = exp(nest(shares, 5, 7, 0.7));
  const muscle = exp(nest(shares, 8, 10, k.slowScale));
  shares[0] = exp(shares[0]);
  shares[7] = exp(shares[7]);
  const total = shares[0] + shares[7] + pool + transit + muscle;
  for (let m = 0; m < 10; m++)
    shares[m] *= (m === 0 || m === 7 ? 1 : m < 5 ? pool : m < 7 ? transit : muscle) / total;
  return log(total);
}

/** `place` is what the destination alone adds: the logarithm of its attractions, and `k.place`. */
export function destinationUtility(name, income, o, d, peakMiles, logsum, place) {
  const k = PURPOSES[name];
  const miles = min(peakMiles, k.farthest[income]);
  let utility =
    place +
    0.7 * logsum +
    miles * (k.linear[income] + miles * (k.square[income] + miles * k.cube[income]));
  if (o === d && (name !== 'home_university' || d.halls > 0)) utility += k.within[income];
  if (name === 'home_work' && income === 2) utility += 0.9483 * d.capitol;
  if (name === 'home_school') utility += 0.3713 * max(o.nearestSchool - peakMiles, -2);
  return name === 'non_home' ? utility + 0.68 * o.military * d.military : utility;
}

function addBoth(into, outShare, out, backShare, back) {
  for (let cell = 0; cell < into.length; cell++)
    into[cell] += outShare * out[cell] + backShare * back[cell];
}

/**
 * The whole step, but for loading lots. `wayOf(set, from, to)` gives a pair's times and costs, and `ends` has each
 * purpose's attractions, and its productions by income.
 */
export function plainDemand(zones, wayOf, ends) {
  const n = zones.length;
  const tables = (count) => Array.from({ length: count }, () => new Float64Array(n * n));
  const [vehicles, riders, byMode] = [Array.from({ length: 6 }, () => tables(3)), tables(6), {}];
  const [shares, weights] = [zones.map(() => new Float64Array(10)), new Float64Array(n)];
  // One purpose's vehicles by class, and its riders.
  const [returns, ...daily] = tables(5);
  const trips = zones.map(() => new Float64Array(10));
  for (const [name, { productions, attractions }] of Object.entries(ends)) {
    const [k, totals] = [PURPOSES[name], (byMode[name] = MODES.map(() => 0))];
    const places = zones.map((zone, to) => log(attractions[to]) + k.place(zone));
    for (let from = 0; from < n; from++) {
      for (const own of trips) own.fill(0);
      for (let income = 0; income < 3; income++) {
        let total = 0;
        for (let to = 0; to < n; to++) {
          const way = wayOf(k.set, from, to);
          const logsum = modeShares(k, income, zones[from], zones[to], way, shares[to]);
          total += weights[to] = exp(
            destinationUtility(
              name,
              income,
              zones[from],
              zones[to],
              way.peakMiles,
              logsum,
              places[to],
            ),
          );
        }
        for (let to = 0; to < n; to++)
          for (let m = 0; m < 10; m++)
            trips[to][m] += ((productions[income][from] * weights[to]) / total) * shares[to][m];
      }
      for (let to = 0; to < n; to++) {
        for (let m = 0; m < 10; m++) totals[m] += trips[to][m];
        const own = trips[to];
        daily[0][from * n + to] = own[0];
        daily[1][from * n + to] = own[1] / 2;
        daily[2][from * n + to] = own[2] / 3.5 + own[3] / 5 + own[7] / 25;
        daily[3][from * n + to] = own[5];
      }
    }
    daily.forEach((table, t) => {
      for (let from = 0; from < n; from++)
        for (let to = 0; to < n; to++) returns[to * n + from] = table[from * n + to];
      for (let period = 0; period < 6; period++)
        addBoth(
          vehicles[period][t] ?? riders[period],
          k.out[period],
          table,
          k.back[period],
          returns,
        );
    });
  }
  return { vehicles, riders, byMode };
}
