import { describe, expect, test } from 'vitest';
import { balanceTripEnds } from '../../../src/demand/generation.js';
import { Circles, mixedDensity, transitLogsum } from '../../../src/households/surroundings.js';
import { readMatrices, readRunLayer } from '../../../src/index.js';
import { refusal, rowsOf } from '../../support/files.js';
import { growingVillage } from '../../support/land-use.js';
import { checked, results, square, VILLAGE, village } from '../../support/projects.js';
import { correction, reviewed } from '../../support/review.js';
import { close, total } from '../../support/steps.js';

/** Every household is the sample's one: three people, two workers, a pupil and 80,000 a year, in a flat. */
const ALIKE = {
  zones: { file: 'data.csv', columns: { id: 'TAZ', households: 'round(HH)' } },
  sample: {
    file: 'sample.csv',
    columns: { id: 'ID', size: 'N', workers: 'E', income: 'I', children: 'K', multi_family: 1 },
  },
};
const SAMPLE = { 'sample.csv': 'ID,N,E,I,K\n1,3,2,80000,1\n' };

async function run(edit, files = {}, make = village, options = {}) {
  const folder = make(
    (model) => {
      model.households = { synthesis: structuredClone(ALIKE) };
      edit(model);
    },
    { ...SAMPLE, ...files },
  );
  const { summary, zones, links } = await results(folder, options);
  const homes = rowsOf(await readRunLayer(folder, 'households', options));
  const pick = (rows) => (id) => rows.find(({ zone }) => zone === id);
  const purpose = (name) => summary.purposes.find((own) => own.purpose === name);
  return {
    folder,
    summary,
    links,
    purpose,
    zone: pick(zones),
    homes: pick(homes),
    warnings: summary.warnings.map(({ message }) => message).join('\n'),
  };
}

describe('vehicles', () => {
  test("one household worked by hand has SCAG's probabilities, and its segments", async () => {
    const { homes } = await run((model) =>
      Object.assign(model.zones.columns, {
        mixed_density: 4,
        walk_jobs: 1200,
        transit_logsum: 12.5,
      }),
    );
    // Constant, high income, three people, two workers, multi-family, density, high walking access, high transit access.
    const utilities = [
      0,
      2.529 + 1.765 + 0.081 + 0.852 - 0.608 - 4 * 0.119 - 0.007 - 0.404,
      2.333 + 2.126 + 1.294 + 2.902 - 1.516 - 4 * 0.141 - 0.205 - 0.662,
      2.442 + 1.971 + 1.836 + 2.628 - 2.147 - 4 * 0.17 - 0.328 - 0.871,
      2.569 + 1.929 + 0.947 + 2.109 - 2.575 - 4 * 0.192 - 0.528 - 0.959,
    ];
    const due = utilities.map((utility) => (300 * Math.exp(utility)) / total(utilities, Math.exp));
    expect([0, 1, 2, 3, 4].map((cars) => homes(5)[`vehicles_${cars}`])).toEqual(close(due));
    const segments = [
      'no_car',
      'car_competition',
      'low_income',
      'medium_income',
      'high_income',
    ].map((name) => homes(5)[`segment_${name}`]);
    expect(segments).toEqual(close([due[0], due[1], 0, 0, due[2] + due[3] + due[4]]));
  });

  test('with no transit the measure is in its lowest band, and given times are used', async () => {
    const none = await run(() => {});
    const { matrices } = await readMatrices(`${none.folder}/runs/base/skims.omx`);
    const { homes } = await run(
      (model) => (model.households.transit_times = { file: 'transit.csv' }),
      { 'transit.csv': 'origin,destination,time\n700,5,50\n5,700,\n' },
    );
    expect([none.homes(700).transit_logsum, homes(5).transit_logsum]).toEqual([0, 0]);
    expect(homes(700).transit_logsum).toBeCloseTo(
      Math.log(2500) - 0.025 * (50 - matrices.get('time')[6]),
      6,
    );
  });

  test('the measures follow their formulas', () => {
    const zone = (x) => ({
      shape: { type: 'Polygon', coordinates: square(x, 0) },
      centre: [x + 0.005, 0.005],
    });
    const [[own]] = new Circles([
      zone(0),
      zone(0.01),
      { shape: null, centre: [0.006, 0.005] },
    ]).sums(400, [Float64Array.of(1000, 70, 5)]);
    expect(own / ((1000 * Math.PI * 400 ** 2) / (1113.195 * 1105.743) + 5)).toBeCloseTo(1, 2);
    // Jobs count for 40 ÷ 400 and households for 40 ÷ 80, so the first zone has 30, 10 and 40.
    expect([
      ...mixedDensity(Float64Array.of(30, 10), Float64Array.of(100, 300), Float64Array.of(80, 0)),
    ]).toEqual(close([Math.log(150), 0]));
    expect([
      ...transitLogsum(
        Float64Array.of(10, 50, NaN, Infinity),
        Float64Array.of(10, 10, 5, 5),
        Float64Array.of(100, 300),
        -0.025,
      ),
    ]).toEqual(close([Math.log(100 + 300 / Math.E), 0]));
  });
});

/** By the sample's own count of two cars. */
const withCars = (model) => (model.households.synthesis.sample.columns.vehicles = 2);

describe("WFRC's generation", () => {
  const wfrc = (columns = {}) =>
    run((model) => {
      withCars(model);
      model.preset = 'wfrc-generation';
      Object.assign(model.zones.columns, {
        retail_jobs: 'EMP / 5',
        industrial_jobs: 'EMP / 10',
        cbd: 'TAZ == 5',
        ...columns,
      });
    });
  const HOUSEHOLDS = 1550.5;

  test("one zone's productions and attractions match the report's equations", async () => {
    const { zone, purpose } = await wfrc();
    // Zone 5 has 300 homes, 700 people and 2,500 jobs: 500 retail, 250 industrial and 1,750 other.
    const unbalanced = (name) => zone(5)[`${name}_attractions`] / purpose(name).balance_ratio;
    expect(
      ['home_work', 'home_other', 'home_school', 'home_shop', 'home_personal_business'].map(
        unbalanced,
      ),
    ).toEqual(close([3041.75, 2017.05, 293.79, 1027.03, 1031.305]));
    expect([zone(5).non_home_work_productions, zone(5).non_home_productions]).toEqual(
      close([3249.88 / 2, 5020.34 / 2]),
    );
    expect(['non_home_work', 'non_home'].map(unbalanced)).toEqual(
      close([(1.1 * 3249.88) / 2, (1.1 * 5020.34) / 2]),
    );
    expect(
      ['home_work', 'home_personal_business', 'home_shop', 'home_school', 'home_other'].map(
        (name) => zone(5)[`${name}_productions`] / 300,
      ),
    ).toEqual(close([1.79, 1.21, 1.27, 0.64, 2.86]));
    expect(purpose('home_work').balance_ratio).toBeCloseTo(
      (1.79 * HOUSEHOLDS) / (1.2167 * 3000),
      9,
    );
  });

  test('home-based other trips balance within each urban area, and the rest in the region', async () => {
    const { zone, purpose } = await wfrc({ urban_area: "if(TAZ == 700, 'West', 'East')" });
    expect([
      zone(700).home_other_attractions,
      zone(5).home_other_attractions + zone(42).home_other_attractions,
    ]).toEqual(close([2.86 * 1200.5, 2.86 * 350]));
    expect(purpose('home_other').balance_ratios.West).toBeCloseTo(
      (2.86 * 1200.5) / (0.846 * 3000 + 2.8497 * 20),
      9,
    );
    expect(zone(700).home_work_attractions).toBeCloseTo((1.79 * HOUSEHOLDS) / 30, 6);
  });
});

describe("TRPC's generation", () => {
  const trpc = (edit, files?) =>
    run((model) => edit(Object.assign(model, { preset: 'trpc-generation' })), files);
  const WORK = 2.1 * 1550.5;

  test('school trips go by children, and students in halls add university trips', async () => {
    const { zone } = await trpc(
      (model) => (model.zones.columns.group_quarters_students = 'if(TAZ == 42, 500, 0)'),
    );
    expect(
      ['home_work', 'home_school', 'home_university'].map(
        (name) => zone(42)[`${name}_productions`],
      ),
    ).toEqual(close([50 * 2.1, 50, 50 * 0.121 + 600]));
  });

  test("a special generator's trips are held as given, beside the zone's own or in their place", async () => {
    const special = (replace) =>
      trpc(
        (model) =>
          (model.special_generators = {
            file: 'base.csv',
            replace,
            columns: { home_work_attractions: 'JOBS' },
          }),
        { 'base.csv': 'lon,lat,JOBS\n0.025,0.005,1000\n' },
      );
    const attractions = ({ zone }) => [700, 5, 42].map((id) => zone(id).home_work_attractions);
    const rest = WORK - 1000;
    expect(attractions(await special(false))).toEqual(
      close([rest / 30, (rest * 25) / 30, 1000 + (rest * 4) / 30]),
    );
    expect(attractions(await special(true))).toEqual(close([rest / 26, (rest * 25) / 26, 1000]));
  });

  test("stations' trip ends are met, none goes to another station, and their counts are not loaded twice", async () => {
    const { zone, summary, links, purpose, folder } = await trpc(
      (model) => {
        model.externals = {
          file: 'stations.csv',
          columns: { id: 'ID', volume: 'AADT', truck_share: 0 },
        };
        model.external_trip_ends = {
          file: 'stations.csv',
          columns: { station: 'ID', home_work_productions: 'P', home_work_attractions: 'A' },
        };
      },
      {
        'stations.csv': 'ID,AADT,P,A\n901,2000,600,100\n902,1000,50,300\n',
        'nodes.csv': `${VILLAGE['nodes.csv']}901,-0.005,0\n902,0.035,0\n`,
        'links.csv': `${VILLAGE['links.csv']}6,901,101,0,connector,0.7,1,42\n7,902,103,0,connector,0.7,1,42\n`,
      },
    );
    expect(total([700, 5, 42], (id) => zone(id).home_work_attractions)).toBeCloseTo(
      WORK + 650 - 400,
      6,
    );
    expect(
      [901, 902].map((id) =>
        total(
          links.filter(({ from, to }) => from === id || to === id),
          'volume',
        ),
      ),
    ).toEqual(close([2000, 1000], 1));
    const { matrices } = await readMatrices(`${folder}/runs/base/trips.omx`);
    expect([matrices.get('am_drive_alone')[3 * 5 + 4], purpose('home_work').produced]).toEqual([
      0,
      expect.closeTo(WORK + 650, 6),
    ]);
    // Visitors are not the region's own trips.
    const own = 1550.5 * (2.1 + 1.153 + 0.121 + 3.853 + 4.195 + 1);
    expect([summary.trips.produced, total(Object.values(summary.trips.by_mode), Number)]).toEqual(
      close([own, own], 4),
    );
  });

  test("it runs on WFRC's disaggregation too, with incomes and children divided to suit", async () => {
    const { homes, zone, summary } = await trpc((model) => {
      model.households = { disaggregation: {} };
      model.zones.columns.income = 70_000;
    });
    const own = homes(5);
    const size = (from, name) =>
      total(from === 4 ? [4, 5, 6] : [from], (people) => own[`size_${people}${name}`]);
    expect(zone(5).home_school_productions).toBeCloseTo(
      (size(2, '') * 9912) / 105_228 +
        (size(3, '') * (10_217 + 1.21 * 7756)) / 47_689 +
        (size(4, '') * (1.465 * 11_712 + 2.123 * 28_561)) / 62_955,
      6,
    );
    expect(own.income_60000 / own.income_75000).toBeCloseTo(15 / 25, 9);
    for (const { categories } of summary.household_types.dimensions)
      expect(total(categories, 'households')).toBeCloseTo(1550.5, 6);
  });
});

describe("one's own rates", () => {
  const attempt = (csv, edit?) =>
    run(
      (model) => {
        model.parameters = {
          trip_rates: 'rates.csv',
          purposes: { home_work: { productions: 'household_trips' } },
        };
        edit?.(model);
      },
      { 'rates.csv': csv },
    );

  test('may be by any column of the sample, in words or in bands', async () => {
    const { zone } = await attempt(
      'purpose,tenure,income,rate\nhome_work,Own,0,9\nhome_work,rent,0,1\nhome_work,rent,79000,2.5\n',
      (model) => (model.households.synthesis.sample.columns.tenure = "'Rent'"),
    );
    expect(zone(42).home_work_productions).toBe(125);
  });

  test.each([
    [
      'purpose,sise,rate\nhome_work,1,1\n',
      /by sise, which households do not have. Did you mean "size"/,
    ],
    [
      'purpose,size,workers,rate\nhome_work,1,0,1\nhome_work,3,0,1\nhome_work,1,2,1\n',
      /no rate for households of size 3, workers 2/,
    ],
    [
      'purpose,size,rate\nhome_work,1,1\nhome_work,4+,2\n',
      /rates.csv, row 3: size is 4\+ here.*4 for 4 or more/,
    ],
    [
      'purpose,size,rate\nhome_work,1,1\nhome_work,1,2\n',
      /row 3: home_work has a rate for size 1 already/,
    ],
    ['purpose,income,rate\nhome_work,1,1\nhome_work,2,2\n', /look like the numbers of groups/],
    ['purpose,size,rate\nhome_work,1,-1\n', /row 2: .*must be at least 0/],
    [
      'purpose,size,rate\nhome_work,1,1\nhome_other,1,1\n',
      /home_other has trip rates, but its productions do not use them/,
    ],
  ])('are refused if they are faulty (%#)', async (csv, message) => {
    expect(await refusal(() => attempt(csv))).toMatch(message);
  });
});

test("a forecast year's households keep the base shares, or match its average size", async () => {
  const later = async (future) => {
    const { homes, zone } = await run(
      (model) => Object.assign(model.households.synthesis, { future }),
      {
        'sample.csv': 'ID,N,E,I,K\n1,1,1,30000,0\n2,3,2,80000,1\n',
        'scenarios/later.yaml': 'year: 2030',
      },
      growingVillage,
      { scenario: 'later' },
    );
    return [
      homes(700).size_1 + homes(700).size_3,
      homes(700).size_1 + 3 * homes(700).size_3,
      zone(700).households,
    ];
  };
  const [[homes, people, forecast], matched] = [
    await later('base_shares'),
    await later('match_size'),
  ];
  expect([homes, people / homes]).toEqual([expect.closeTo(forecast, 6), expect.closeTo(2, 2)]);
  expect(matched).toEqual(close([forecast, 4000, forecast], 4));
});

test("a review's correction to a zone's people resizes that zone's households alone, or says that it cannot", async () => {
  const corrected = async (future) => {
    const sample = { 'sample.csv': 'ID,N,E,I,K\n1,1,1,30000,0\n2,3,2,80000,1\n' };
    const folder = growingVillage(
      (model) => (model.households = { synthesis: { ...ALIKE, future } }),
      sample,
    );
    const { lowby } = await reviewed(folder);
    await lowby.accept(correction('5', 'population', 450));
    const { summary } = await results(folder);
    const homes = rowsOf(await readRunLayer(folder, 'households'));
    return {
      sizes: [5, 42, 700]
        .map((id) => homes.find(({ zone }) => zone === id))
        .map((zone) => (zone.size_1 + 3 * zone.size_3) / zone.households),
      warnings: summary.warnings.map(({ message }) => message).join('\n'),
    };
  };
  // The sample's mean size is 2. Zone 5 has 300 households, and zone 700 has 2.5 people in each of its own.
  const [matched, kept] = [await corrected('match_size'), await corrected('base_shares')];
  expect([matched.sizes, kept.sizes]).toEqual([close([1.5, 2, 2], 2), close([2, 2, 2], 2)]);
  expect(kept.warnings).toMatch(/People a household are changed in 1 zone, but .*: 5\./);
  expect(matched.warnings).not.toMatch(/People a household/);
});

test('check finds a sample that lacks what the vehicle model needs', async () => {
  const folder = village(
    (model) =>
      (model.households = {
        synthesis: { ...ALIKE, sample: { file: 'sample.csv', columns: { id: 'ID', size: 'N' } } },
      }),
    SAMPLE,
  );
  expect((await checked(folder)).errors).toMatch(/needs each household's income, workers/);
});

test('an area that attracts nothing is reported, and its trips are not lost', () => {
  const ends = {
    productions: Float64Array.of(10, 20, 30),
    attractions: Float64Array.of(1, 0, 2),
    areas: { names: ['a', 'b', 'c'], of: [0, 1, 2] },
  };
  const { attractions, barren } = balanceTripEnds(ends, false);
  expect([[...attractions], barren]).toEqual([close([15, 0, 45]), ['b']]);
});
