import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explainForecast, readMatrices, runProject } from '../../../src/index.js';
import { refusal } from '../../support/files.js';
import { box, forecastOf, growingVillage } from '../../support/land-use.js';
import { checked, collection, results, VILLAGE, village } from '../../support/projects.js';

const near = (values) => values.map((value) => expect.closeTo(value, 4));
const ACTIVITY_COLUMNS = { population: 'people', retail_jobs: 'retail', other_jobs: 'other' };

const withCounty = (edit?, files = {}) =>
  growingVillage(
    (model) => {
      delete model.land_use.totals;
      model.land_use.history = {
        file: 'history.csv',
        columns: { jurisdiction: 'town', year: 'year', population: 'people', jobs: 'jobs' },
      };
      model.land_use.county_controls = {
        file: 'county.csv',
        columns: { year: 'year', ...ACTIVITY_COLUMNS },
      };
      edit?.(model);
    },
    {
      'history.csv':
        'town,year,people,jobs\nUpton,2010,3000,50\nUpton,2020,3000,100\nLowby,2010,600,2950\nLowby,2020,800,2900\n',
      'county.csv':
        'year,people,retail,other,pci\n2020,3800,300,2700,20000\n2030,4400,300,2700,25000\n',
      ...files,
    },
  );
const townTotals = async (folder, column) =>
  (await (await forecastOf(folder)).rows('jurisdictions')).map((row) => row[column]);

describe("jurisdictions' totals", () => {
  test('are their trends, scaled to the county', async () => {
    // Lowby's trend reaches 1,000 and Upton's stays at 3,000; the county has a tenth more than both.
    expect(await townTotals(withCounty(), 'population_2030')).toEqual(near([1100, 3300]));
    expect(await townTotals(withCounty(), 'other_jobs_2030')).toEqual(near([2565, 135]));
  });

  test("follow a group's trend for jobs", async () => {
    expect(
      await townTotals(
        withCounty((model) => (model.zones.columns.group = "if(TAZ == 5, 'valley', 'VALLEY')")),
        'other_jobs_2030',
      ),
    ).toEqual(near([2610, 90]));
  });

  test('keep a local figure, and are interpolated to the step', async () => {
    const folder = withCounty(
      (model) =>
        Object.assign(model.land_use, {
          step_years: 5,
          totals: {
            file: 'own.csv',
            columns: { jurisdiction: 'town', year: 2030, population: 'people' },
          },
        }),
      { 'own.csv': 'town,people\nLOWBY,900\n' },
    );
    expect(await townTotals(folder, 'population_2030')).toEqual(near([900, 3500]));
    expect(await townTotals(folder, 'population_2025')).toEqual(near([850, 3250]));
  });

  const header = 'town,year,people,retail,other\n';
  test.each([
    [
      'a missing year',
      `${header}Upton,2025,1,1,1\nUpton,2030,1,1,1\nLowby,2030,1,1,1\n`,
      /totals.csv: Lowby has no population, retail_jobs, other_jobs for 2025/,
    ],
    [
      'an empty cell',
      `${header}Upton,2030,1,,1\nLowby,2030,1,1,1\n`,
      /Upton has no retail_jobs for 2030/,
    ],
    [
      'an unknown jurisdiction',
      `${header}Uptin,2030,1,1,1\nLowby,2030,1,1,1\n`,
      /row 2: There is no jurisdiction "Uptin".*Upton/,
    ],
    [
      'a year given twice',
      `${header}Upton,2030,1,1,1\nUpton,2030,1,1,1\nLowby,2030,1,1,1\n`,
      /row 3: year 2030 is given twice for Upton/,
    ],
    [
      'no later year',
      `${header}Upton,2020,1,1,1\nLowby,2020,1,1,1\n`,
      /no controls for any year after 2020/,
    ],
  ])('are refused with %s', async (_, totals, message) => {
    const folder = growingVillage(undefined, { 'totals.csv': totals });
    expect(await refusal(() => forecastOf(folder))).toMatch(message);
    expect(existsSync(join(folder, 'runs/forecast'))).toBe(false);
  });
});

test("households and income follow the county's ages and income", async () => {
  const folder = withCounty(
    (model) => {
      model.zones.columns.income = 50_000;
      model.land_use.county_controls.columns.income_per_person = 'pci';
      model.land_use.ages = {
        file: 'ages.csv',
        columns: { year: 'year', age_group: 'age', population: 'n' },
      };
      model.land_use.household_sizes = {
        file: 'sizes.csv',
        columns: { age_group: 'age', size: 'size' },
      };
    },
    {
      'ages.csv': 'year,age,n\n2020,young,400\n2020,old,600\n2030,young,0\n2030,old,1000\n',
      'sizes.csv': 'age,size\nyoung,4\nold,2\n',
    },
  );
  // The synthetic size falls from 2.5 to 2, and income a person rises by a quarter.
  const size = (0.8 * 3000) / 1200.5;
  const { household_size_2030, households_2030, income_2030 } = (await forecastOf(folder)).zone(
    700,
  );
  expect([household_size_2030, households_2030, income_2030]).toEqual(
    near([size, 3300 / size, 50_000]),
  );
});

describe('local input', () => {
  const withInput = (features) =>
    growingVillage(
      (model) =>
        (model.land_use.local_input = {
          file: 'plans.geojson',
          columns: {
            zone: 'taz',
            name: 'name',
            year: 'year',
            use: 'use',
            dwellings: 'units',
            floor_area: 'sqft',
            acres: 'acres',
          },
        }),
      {
        'plans.geojson': collection(
          features.map(([own, ...shape]) => [
            {
              taz: null,
              name: null,
              year: 2027,
              use: null,
              units: null,
              sqft: null,
              acres: null,
              ...own,
            },
            ...shape,
          ]),
        ),
        'totals.csv':
          'town,year,people,retail,other\nUpton,2030,4000,200,400\nLowby,2030,1200,400,2610\n',
      },
    );

  test('comes as dwellings, floor area or acres, by zone, point or polygon', async () => {
    const folder = withInput([
      [{ taz: 42, units: 30, name: 'Weir <View>' }, 'Point', [0.005, 0.005]],
      [{ use: 'Office', sqft: 30_000 }, 'Point', [0.005, 0.005]],
      [{ use: 'retail', acres: 4 }, 'Polygon', box(0.009, 0.002, 0.013, 0.004)],
      [{ use: 'industrial', sqft: -75_000, taz: 5 }, 'Point', [0, 0]],
    ]);
    const ledger = (await (await forecastOf(folder)).rows('allocation')).filter(
      ({ local, closed }) => local || closed,
    );
    // 30 × 2 people; 80 retail jobs split 3 to 1; 75,000 ÷ 750 closed; 30,000 ÷ 300 in offices.
    expect(
      ledger.map(({ activity, zone, local, closed }) => [
        activity,
        zone,
        Math.round(local - closed),
      ]),
    ).toEqual([
      ['population', 42, 60],
      ['retail_jobs', 5, 60],
      ['retail_jobs', 700, 20],
      ['other_jobs', 5, -100],
      ['other_jobs', 700, 100],
    ]);
    const { activities, land } = await explainForecast(folder, '042');
    expect(land).toBe(
      'Of its 304 acres, those free to build on are 152 for homes, 30 for shops, 122 for other workplaces.',
    );
    expect(activities[0].periods[0].text).toMatch(
      /^Lowby grows by 400 people\. Known developments here \(Weir <View>\) bring 60\. .* has room for 1,537, so it gets \d+ of the 340 shared out\.$/,
    );
  });

  test.each([
    [[{ taz: 9, units: 1 }, 'Point', [0, 0]], /feature 2: zone \(taz\) is 9, which is not a zone/],
    [[{ units: 1 }, 'Point', [1, 1]], /feature 2.*100% of it lies outside every zone/],
    [[{ use: 'casino', sqft: 1 }, 'Point', [0.005, 0.005]], /"casino", an unknown code/],
    [[{ sqft: 100 }, 'Point', [0.005, 0.005]], /its use has no jobs rate/],
  ])('is refused as %j', async (feature, message) => {
    expect(
      (await checked(withInput([[{ units: 1 }, 'Point', [0.005, 0.005]], feature]))).errors,
    ).toMatch(message);
  });
});

test("growth follows the model's own times, on each period's network", async () => {
  const folder = growingVillage((model) => (model.land_use.networks = { 2025: 'slow' }), {
    'slow.csv': VILLAGE['links.csv'].replace('0.7,2,21', '0.7,2,3'),
    'scenarios/slow.yaml': 'network: { links: { file: slow.csv } }',
    'totals.csv':
      'town,year,people,retail,other\nUpton,2025,3000,10,90\nUpton,2030,3000,10,90\nLowby,2025,900,290,2610\nLowby,2030,1000,290,2610\n',
  });
  const ledger = (await (await forecastOf(folder)).rows('allocation')).filter(
    ({ activity }) => activity === 'population',
  );
  for (const [year, scenario] of [
    [2025, 'base'],
    [2030, 'slow'],
  ]) {
    await runProject(folder, { scenario });
    const times = (await readMatrices(join(folder, 'runs', scenario, 'skims.omx'))).matrices.get(
      'time',
    );
    const reach = (from) =>
      [2500, 400, 100].reduce(
        (sum, jobs, to) =>
          sum + jobs * times[3 * from + to] ** -0.02 * Math.exp(-0.123 * times[3 * from + to]),
        0,
      );
    const [mill, weir] = ledger.filter((row) => row.year === year);
    expect(weir.accessibility / mill.accessibility).toBeCloseTo(reach(1) / reach(0), 5);
    expect(weir.allocated / mill.allocated).toBeCloseTo(
      (reach(1) * weir.capacity) / (reach(0) * mill.capacity),
      5,
    );
  }
});

test('growth follows projects from their opening, if it is asked to', async () => {
  const ledger = async (edit) => {
    const folder = growingVillage(edit, {
      'slow.csv': VILLAGE['links.csv'].replace('0.7,2,21', '0.7,2,3'),
      'scenarios/slow.yaml': 'network: { links: { file: slow.csv } }',
    });
    const rows = await (await forecastOf(folder)).rows('allocation');
    return rows.map(({ allocated }) => allocated.toFixed(6));
  };
  const withProject = (follows_projects) => (model) => {
    model.projects = { slow: { opens: 2025, change_links: { link: 5, set: { speed: 3 } } } };
    Object.assign(model.land_use, { follows_projects });
  };
  const [plain, slowed] = [
    await ledger(),
    await ledger((model) => (model.land_use.networks = { 2025: 'slow' })),
  ];
  expect(slowed).not.toEqual(plain);
  expect([await ledger(withProject(false)), await ledger(withProject(true))]).toEqual([
    plain,
    slowed,
  ]);
});

describe('doubtful input', () => {
  const history = (early, late) => ({
    'history.csv': `town,year,people,jobs\nUpton,2000,${early},1\nUpton,2010,${late},1\nLowby,2000,800,1\nLowby,2010,800,1\n`,
  });
  const plans = (model) =>
    (model.land_use.local_input = {
      file: 'plans.csv',
      columns: {
        zone: 'zone',
        year: 2025,
        dwellings: 'units',
        use: 'use',
        floor_area: 'sqft',
        other_jobs: 'jobs',
      },
    });
  const plan = (row) => ({ 'plans.csv': `zone,units,use,sqft,jobs\n${row}\n` });
  const slow = { 'scenarios/slow.yaml': 'network: { links: { columns: { speed: 3 } } }' };

  test.each([
    [
      'a trend that falls steeply',
      () => withCounty(undefined, history(3500, 2500)),
      /Upton's population falls 67% by 2030/,
    ],
    [
      'a trend that has ended',
      () => withCounty(undefined, history(9000, 3000)),
      /Upton's population is at or below zero in 2020/,
    ],
    [
      'a closure larger than its zone',
      () => growingVillage(plans, plan('700,,,,-100')),
      /Closures would take more other jobs.*700 \(10\)/,
    ],
    [
      'roads that open too late',
      () => growingVillage((model) => (model.land_use.networks = { 2027: 'slow' }), slow),
      /No period starts while the roads of slow.*2020, 2025/,
    ],
    [
      'a zone with no shape',
      () =>
        growingVillage(undefined, {
          'zones.geojson': JSON.stringify(JSON.parse(VILLAGE['zones.geojson']), (_, value) =>
            value?.properties?.TAZ === 42 ? { ...value, geometry: null } : value,
          ),
        }),
      /no land to grow on: 42/,
    ],
  ])('warns of %s', async (_, project, message) => {
    expect((await forecastOf(project())).warnings).toMatch(message);
  });

  test("warns that a scenario's roads have no opening year", async () => {
    expect(
      (await forecastOf(growingVillage(undefined, slow), { scenario: 'slow' })).warnings,
    ).toMatch(/roads of slow have no opening year/);
  });

  test.each([
    [
      'an income of zero',
      () =>
        withCounty(
          (model) =>
            (model.land_use.county_controls.columns.income_per_person = 'if(year == 2030, 0, pci)'),
        ),
      /no income_per_person for 2030/,
    ],
    [
      'a gap in totals that add up',
      () =>
        growingVillage((model) => (model.land_use.totals.add_up = true), {
          'totals.csv':
            'town,year,people,retail,other\nUpton,2030,1,1,1\nUpton,2030,,1,1\nLowby,2030,1,1,1\n',
        }),
      /row 3: population \(people\) is empty/,
    ],
    [
      'floor area with no use beside dwellings',
      () => growingVillage(plans, plan('700,10,,5000,')),
      /its use has no jobs rate/,
    ],
    [
      'a code that is both built on and not',
      () => growingVillage(undefined, { 'rules.csv': 'code,activity\nMIX,population\nMIX,none\n' }),
      /shares that sum to 2/,
    ],
  ])('refuses %s', async (_, project, message) => {
    expect((await checked(project())).errors).toMatch(message);
  });

  test("a dormitory does not set its newcomers' household size, and stated jobs replace floor area", async () => {
    const folder = growingVillage(plans, {
      ...plan('700,10,retail,5000,30'),
      'data.csv': VILLAGE['data.csv'].replace('1200.5', '4'),
    });
    const { zone, rows, warnings } = await forecastOf(folder);
    // The other zones have 800 people in 350 households.
    expect(zone(700).households_2030).toBeCloseTo(4 + (1000 * 350) / 800, 6);
    const given = (await rows('allocation'))
      .filter((row) => row.zone === 700 && row.year === 2025)
      .map(({ local, carried }) => local + carried);
    expect(given).toEqual(near([(10 * 800) / 350, 0, 30]));
    expect(warnings).toMatch(/no household's size.*700/);
  });
});

test('a forecast does not replace the run of a scenario called forecast', async () => {
  const folder = growingVillage(undefined, { 'scenarios/forecast.yaml': 'year: 2030' });
  await runProject(folder, { scenario: 'forecast' });
  expect(await refusal(() => forecastOf(folder))).toMatch(/run of a scenario/);
});

test('a zone that ends far denser than today is flagged', async () => {
  const { summary, zone } = await forecastOf(
    growingVillage(undefined, {
      'totals.csv':
        'town,year,people,retail,other\nUpton,2030,3100,10,90\nLowby,2030,2800,290,2610\n',
    }),
  );
  expect(summary.forecast.flagged_zones).toEqual(['42']);
  expect(zone(42).density_flag).toBe('population');
});

describe('a scenario with a year', () => {
  const scenarios = Object.fromEntries(
    [2020, 2027, 2031].map((year) => [`scenarios/${year}.yaml`, `year: ${year}`]),
  );

  test('runs the travel model on zones interpolated from the forecast', async () => {
    const folder = growingVillage(
      (model) =>
        Object.assign(model.zones.columns, { workers: 'POP / 2', pupils: 'population / 10' }),
      scenarios,
    );
    const [today, later] = [await results(folder), await results(folder, { scenario: '2027' })];
    // Two fifths of the way from 2025 to 2030.
    const { population, households, jobs, retail_jobs, workers, pupils } = later.zones.find(
      ({ zone }) => zone === 700,
    );
    expect([population, households, jobs, retail_jobs, workers, pupils]).toEqual(
      near([3700, (3700 * 1200.5) / 3000, 144, 14, 1850, 370]),
    );
    expect(later.summary).toMatchObject({ year: 2027, population: expect.closeTo(3700 + 960, 4) });
    const trips = (run) =>
      Object.entries(run.zones.find(({ zone }) => zone === 700)).find(([name]) =>
        /^h.*_productions$/.test(name),
      )[1];
    expect(trips(later) / trips(today)).toBeCloseTo(3700 / 3000, 6);
    expect((await results(folder, { scenario: '2020' })).links).toEqual(today.links);
  });

  test('is refused beyond the controls, or with nothing to forecast from', async () => {
    expect(
      await refusal(() => runProject(growingVillage(undefined, scenarios), { scenario: '2031' })),
    ).toMatch(/2031.yaml.*year is 2031.*only for 2020, 2025, 2030/);
    expect(
      await refusal(() => runProject(village(undefined, scenarios), { scenario: '2027' })),
    ).toMatch(/no `land_use`/);
  });
});
