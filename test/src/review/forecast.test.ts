import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explainForecast } from '../../../src/index.js';
import { settleControls } from '../../../src/landuse/controls.js';
import { doubtedItems } from '../../../src/project/review/preview.js';
import { closeRound } from '../../../src/project/review/rounds.js';
import { refusal } from '../../support/files.js';
import { forecastOf, growingVillage, ZONE_ACRES } from '../../support/land-use.js';
import { results, VILLAGE } from '../../support/projects.js';
import { correction, homes, reviewed, STAFF, total } from '../../support/review.js';

const close = (values) => values.map((value) => expect.closeTo(value, 6));
const replaceIn = (folder, file, from, to) =>
  writeFileSync(join(folder, file), readFileSync(join(folder, file), 'utf8').replace(from, to));
const people = (zone) => [zone.population_2020, zone.population_2025, zone.population_2030];
const withLocal = (columns, csv) =>
  growingVillage(
    (model) =>
      (model.land_use.local_input = {
        file: 'local.csv',
        columns: { zone: 'zone', year: 'year', ...columns },
      }),
    { 'local.csv': csv },
  );

describe('accepted items give what the same edit to the inputs gives', () => {
  test('homes, as amended; a rejected, an undecided and a draft item count for nothing', async () => {
    const { folder, lowby } = await reviewed();
    await lowby.desk.decide(
      STAFF,
      await lowby.submit(homes(150)),
      { status: 'amended', reason: 'Permit' },
      homes(100),
    );
    await lowby.desk.decide(STAFF, await lowby.submit(homes(7, { name: 'No' })), {
      status: 'rejected',
      reason: 'No',
    });
    await lowby.submit(homes(8, { name: 'Waiting' }));
    await lowby.desk.add(STAFF, homes(9, { name: 'Draft' }));
    const { zones, summary, rows } = await forecastOf(folder);
    expect(zones).toEqual(
      (await forecastOf(withLocal({ dwellings: 'homes' }, 'zone,year,homes\n42,2030,100\n'))).zones,
    );
    expect(summary.review).toEqual([
      {
        item: 1,
        round: 1,
        jurisdiction: 'Lowby',
        change: '100 homes in zone 42 in 2030 (proposed)',
        used: true,
      },
    ]);
    expect(await rows('review')).toMatchObject([
      { item: 1, zones: '42', dwellings: 100, population: 200, used: true },
    ]);
    expect(readFileSync(join(folder, 'runs/forecast/report.html'), 'utf8')).toContain(
      'Item 1, Lowby. 100 homes',
    );
  });

  test('floor area, jobs and a closure', async () => {
    const { folder, upton, lowby } = await reviewed();
    await upton.accept(homes(9000, { zone: '700', use: 'office', unit: 'floor_area' }));
    await upton.accept(homes(4, { zone: '700', use: 'retail', unit: 'jobs' }));
    await lowby.accept(
      homes(60, { zone: '5', use: 'industrial', unit: 'jobs', closure: true, year: 2023 }),
    );
    const same = withLocal(
      { retail_jobs: 'retail', other_jobs: 'other' },
      'zone,year,retail,other\n700,2030,4,30\n5,2023,0,-60\n',
    );
    expect((await forecastOf(folder)).zones).toEqual((await forecastOf(same)).zones);
  });

  test('corrections, in the forecast and in the base year of travel', async () => {
    const { folder, lowby } = await reviewed();
    await lowby.accept(correction('42', 'population', 180));
    await lowby.accept(correction('42', 'households', 60));
    await lowby.accept(homes(10));
    const same = withLocal({ dwellings: 'homes' }, 'zone,year,homes\n42,2030,10\n');
    replaceIn(same, 'data.csv', '50,100', '60,180');
    const [ours, theirs] = [await forecastOf(folder), await forecastOf(same)];
    expect(ours.zones).toEqual(theirs.zones);
    // Ten homes at the corrected three people each.
    expect((await ours.rows('review')).at(-1).population).toBe(30);
    const [run, sameRun] = [await results(folder), await results(same)];
    expect([run.zones, run.summary.vmt]).toEqual([sameRun.zones, sameRun.summary.vmt]);
    expect(run.summary.review.map(({ item }) => item)).toEqual([1, 2]);
  });
});

test('a later year of travel has the accepted homes', async () => {
  const { folder, lowby } = await reviewed(
    growingVillage(undefined, { 'scenarios/later.yaml': 'year: 2030' }),
  );
  await lowby.accept(homes(200));
  const { zones, summary } = await results(folder, { scenario: 'later' });
  // They take all of Lowby's growth of 400.
  expect(zones.map(({ population }) => population)).toEqual(close([700, 500, 4000]));
  expect(summary.review).toMatchObject([{ item: 1, used: true }]);
});

test('an outline is split among its zones by area, and must lie in its own jurisdiction', async () => {
  const { lowby } = await reviewed();
  const drawn = (west, east) =>
    homes(40, {
      zone: undefined,
      outline: [
        [west, 0.002],
        [east, 0.002],
        [east, 0.004],
        [west, 0.004],
      ],
    });
  expect((await lowby.desk.ground(drawn(0.019, 0.023))).footing.shares).toEqual([
    ['5', expect.closeTo(0.25, 3)],
    ['42', expect.closeTo(0.75, 3)],
  ]);
  expect(await refusal(() => lowby.desk.ground(drawn(0.008, 0.013)))).toMatch(
    /40% of the outline lies outside the zones of Lowby/,
  );
});

test('corrected land keeps its density, and what no longer fits is said to', async () => {
  const { folder, upton } = await reviewed();
  const { text, after } = await upton.preview(correction('700', 'residential_acres', 60));
  // 60 acres at 10.5 hold 630 of the 1,000 newcomers.
  expect(after.totals.population).toEqual(close([3000, 3500, 3630]));
  expect(text).toContain('By 2030, 370 people fit in no zone');
  await upton.accept(correction('700', 'residential_acres', 60));
  expect((await forecastOf(folder)).zone(700)).toMatchObject({
    residential_acres: 60,
    population_2030: 3630,
  });
  expect(
    await refusal(() => upton.desk.ground(correction('700', 'retail_acres', ZONE_ACRES + 1))),
  ).toMatch(/more than the whole zone's 304.2/);
});

describe('a requested total', () => {
  test('builds up evenly, and the rest of the county gives way', async () => {
    const { folder, lowby, upton } = await reviewed();
    expect((await lowby.preview(total(1500))).text).toMatch(
      /rises from 1,200 to 1,500 people[^]*the rest of it gets 300 fewer/,
    );
    await lowby.submit(total(1600, { activity: 'other_jobs' }));
    await lowby.accept(total(1500));
    const { zone, rows } = await forecastOf(folder);
    expect(people(zone(700))).toEqual(close([3000, 3350, 3700]));
    expect((await rows('jurisdictions')).map(people)[0]).toEqual(close([800, 950, 1500]));
    const theirs = await upton.preview();
    expect(theirs.text).toBe(
      "Since this round opened, other changes that the agency accepted in Region have lowered Upton's total for 2030 by 300 people.",
    );
    expect([theirs.draft.totals.population, theirs.after.totals.population]).toEqual([
      [3000, 3500, 4000],
      close([3000, 3350, 3700]),
    ]);
  });

  test('cannot be accepted if the county cannot give it', async () => {
    const { lowby, upton } = await reviewed();
    expect((await lowby.preview(total(6000))).text).toContain(
      'Lowby cannot have 6,000 people in 2030, and gets 5,200',
    );
    expect(await refusal(() => lowby.accept(total(6000)))).toMatch(/cannot have 6,000/);
    await upton.accept(total(3900, { year: 2025 }));
    expect(await refusal(() => lowby.accept(total(900, { year: 2025 })))).toMatch(/cannot have/);
    expect((await lowby.desk.case()).items.map(({ status }) => status)).toEqual([
      'submitted',
      'submitted',
    ]);
  });

  const outlook = (stated, requests) => ({
    years: [2020, 2030, 2040],
    controlYears: [2030, 2040],
    requests,
    trend: Array(3).fill(stated.map(() => [1, 1])),
    stated: Array(3).fill(stated.map((figure) => Float64Array.of(figure, figure))),
    county: Array(3).fill([
      [1000, 1000],
      [50, 50],
    ]),
  });
  const places = { counties: ['A', 'B'], countyOf: [0, 0, 0, 0, 1] };
  const settled = (today, stated, requests) =>
    settleControls(outlook(stated, requests), places, Array(3).fill(today)).totals.map(([own]) => [
      ...own,
    ]);

  test('holds after its year, and spares local figures and other counties', () => {
    const request = { jurisdiction: 0, activity: 0, year: 2030, value: 220 };
    const expected = close([220, 300, 160, 320, 50]);
    expect(settled([100, 300, 200, 400, 50], [NaN, 300, NaN, NaN, NaN], [request])).toEqual([
      expected,
      expected,
    ]);
  });

  test('never changes a county total, and is met whenever another can give way', () => {
    const request = fc.record({
      jurisdiction: fc.nat(2),
      activity: fc.constant(0),
      year: fc.constantFrom(2030, 2040),
      value: fc.nat(1200),
    });
    const requests = fc.uniqueArray(request, {
      selector: ({ jurisdiction, year }) => `${jurisdiction} ${year}`,
    });
    const five = (arbitrary) => fc.array(arbitrary, { minLength: 5, maxLength: 5 });
    fc.assert(
      fc.property(
        five(fc.integer({ min: 1, max: 500 })),
        five(fc.constantFrom(NaN, NaN, 10, 240)),
        requests,
        (today, stated, asked) => {
          settled(today, stated, asked).forEach((totals, p) => {
            expect([totals[0] + totals[1] + totals[2] + totals[3], totals[4]]).toEqual(
              close([1000, 50]),
            );
            expect(Math.min(...totals)).toBeGreaterThanOrEqual(0);
            const due = asked.filter(({ year }) => year === 2030 + 10 * p);
            if (due.reduce((sum, { value }) => sum + value, 0) <= 1000)
              expect(due.map(({ jurisdiction }) => totals[jurisdiction])).toEqual(
                close(due.map(({ value }) => value)),
              );
          });
        },
      ),
    );
  });
});

describe('a preview', () => {
  test('says what is taken from other zones, and is what the next forecast gives', async () => {
    const { folder, lowby, upton } = await reviewed();
    const { text, before, after, focus } = await lowby.preview(homes(200));
    expect(after.zones.population[2]).toEqual(close([700, 500]));
    const taken = Math.round(before.zones.population[2][0] - 700);
    expect(taken).toBeGreaterThan(100);
    expect(text).toContain('For 200 homes, the forecast counts 400 people, at 2.00 a home');
    expect(text).toContain(
      `Lowby's total stays the same, so by 2030, ${taken} people are taken from 1 other zone: zone 5 (−${taken}).`,
    );
    expect(focus).toEqual({ measure: 'population', year: 2030 });

    await lowby.accept(homes(60));
    await upton.accept(total(3900));
    await lowby.accept(correction('5', 'other_jobs', 2000));
    const [{ after: promised }, { zone }] = [await lowby.preview(), await forecastOf(folder)];
    for (const measure of Object.keys(promised.zones))
      expect(promised.zones[measure]).toEqual(
        [2020, 2025, 2030].map((year) => [5, 42].map((id) => zone(id)[`${measure}_${year}`])),
      );
  });

  test('says what is pushed to a later period, and what never arrives', async () => {
    const { lowby } = await reviewed();
    expect((await lowby.preview(homes(150, { year: 2022 }))).text).toContain(
      'Lowby gains no people from 2020 to 2025, so 300 people from developments are pushed to a later period. They have all arrived by 2030.',
    );
    expect((await lowby.preview(homes(250))).text).toMatch(
      /grows by only 400 people from 2025 to 2030, so 100 people .* 100 are still waiting in 2030/,
    );
    expect((await lowby.preview(homes(80, { closure: true, year: 2021 }))).text).toContain(
      'The loss is 60 more people than are there',
    );
  });

  test('stays frozen when the inputs change', async () => {
    const { folder, upton } = await reviewed();
    replaceIn(folder, 'totals.csv', '4000', '4400');
    expect((await upton.preview()).after.totals.population).toEqual([3000, 3500, 4000]);
  });
});

let shared;
test.each([
  [homes(10, { zone: '700' }), /Lowby has no zone "700"/],
  [homes(10, { year: 2020 }), /must be from 2021 to 2030.*correct today's figures/],
  [homes(10, { year: 2031 }), /must be from 2021 to 2030/],
  [homes(0), /size must be above 0/],
  [homes(1.2), /not a whole number of homes/],
  [homes('400'), /size must be a number/],
  [homes(10, { use: 'ofice' }), /Did you mean "office"/],
  [homes(10, { use: 'constructor', unit: 'jobs' }), /no kind of development/],
  [homes(10, { use: 'office' }), /cannot be given in homes/],
  [homes(10, { zone: undefined }), /either a zone or an outline/],
  [total(0.05), /not a percentage/],
  [total(5, { year: 2027 }), /Use one of: 2025, 2030/],
  [correction('5', 'population', -1), /must be 0 or more/],
  [{ kind: 'comment', note: ' \u0000' }, /comment is empty/],
  [{ kind: 'comment', note: 'x'.repeat(4001) }, /at most 4,000 characters/],
  [{ kind: 'other' }, /must be development, correction, total or comment/],
])('proposal %# is refused', async (proposal, message) => {
  const { lowby } = await (shared ??= reviewed());
  expect(await refusal(() => lowby.desk.add(STAFF, proposal))).toMatch(message);
});

test('an item that the inputs have overtaken is left out, with a warning', async () => {
  const { folder, lowby } = await reviewed();
  await lowby.accept(correction('5', 'population', 750));
  await lowby.accept(correction('42', 'population', 120));
  await lowby.accept(homes(10, { zone: '5' }));
  writeFileSync(
    join(folder, 'data.csv'),
    VILLAGE['data.csv'].replace('700,2500', '690,2500').replace('50,100', '50,120'),
  );
  replaceIn(folder, 'model.yaml', 'TAZ == 700', 'TAZ != 42');
  const { zone, summary, warnings } = await forecastOf(folder);
  expect([zone(5).population_2020, zone(42).population_2020]).toEqual([690, 120]);
  expect(summary.review.map(({ used }) => used)).toEqual([false, true, false]);
  expect(warnings).toMatch(
    /item 1, from Lowby, is left out.* had 700 when it was made, and now have 690/,
  );
  expect(warnings).toMatch(/item 3.*Lowby no longer has a zone 5/);
});

test("a second round starts from the first's decisions, and a repeated development replaces it", async () => {
  const first = await reviewed();
  await first.lowby.accept(homes(50, { name: 'Mill Yard' }));
  await first.lowby.accept(correction('5', 'population', 750));
  expect(await refusal(() => reviewed(first.folder))).toMatch(/Round 1, Round 1, is still open/);
  await first.store.write((db) => closeRound(db, STAFF, 1));
  const { folder, lowby } = await reviewed(first.folder);
  const { draft, text } = await lowby.preview(homes(80, { name: 'mill yard' }));
  expect(draft.totals.population[0]).toBe(850);
  expect(text).toContain('This takes the place of item 1: Mill Yard: 50 homes');
  await lowby.accept(homes(80, { name: 'mill yard' }));
  expect((await lowby.accept(correction('5', 'population', 720))).proposed.footing).toEqual({
    shown: 750,
    input: 700,
  });
  const { rows, zone, warnings } = await forecastOf(folder);
  expect((await rows('review')).map(({ used, population }) => [used, population])).toEqual([
    [false, null],
    [false, null],
    [true, 160],
    [true, null],
  ]);
  expect([zone(5).population_2020, warnings.includes('left out')]).toEqual([720, false]);
});

test('a scenario can do without the review, and older results say that they miss a decision', async () => {
  const { folder, lowby } = await reviewed(
    growingVillage(undefined, {
      'scenarios/plain.yaml': 'land_use: { review: { use_accepted: false } }',
    }),
  );
  const stale = async (scenario) => {
    const warnings = [];
    await explainForecast(folder, '42', {
      scenario,
      warn: ({ message }) => warnings.push(message),
    });
    return warnings;
  };
  const before = await forecastOf(folder);
  await lowby.accept(homes(100));
  expect(await stale('base')).toEqual([
    'These results are older than the latest decisions in review.',
  ]);
  expect((await forecastOf(folder, { scenario: 'plain' })).zones).toEqual(before.zones);
  await forecastOf(folder);
  expect([await stale('base'), await stale('plain')]).toEqual([[], []]);
});

test('asking again for what was refused or replaced makes a new item, and each says where it stands', async () => {
  const { lowby } = await reviewed();
  await lowby.desk.decide(STAFF, await lowby.submit(homes(40)), {
    status: 'rejected',
    reason: 'No',
  });
  for (const proposal of [homes(40), total(1300), total(1250), total(1300)])
    await lowby.accept(proposal);
  expect(doubtedItems(await lowby.desk.case()).map(({ doubts }) => doubts.join())).toEqual([
    '',
    '',
    'Item 5 has taken its place, so this one is not in the forecast.',
    'Item 5 has taken its place, so this one is not in the forecast.',
    'This takes the place of item 4: Total people in 2030: 1,250 instead of 1,200.',
  ]);
  expect((await lowby.preview()).after.totals.population[2]).toBeCloseTo(1300, 6);
});

test('a second phase is added to the first, and a likely double or slip is pointed out', async () => {
  const { folder, lowby } = await reviewed(
    withLocal({ dwellings: 'homes', name: 'name' }, 'zone,year,homes,name\n5,2030,10,Depot\n'),
  );
  const text = async (proposal) => (await lowby.preview(proposal)).text;
  await lowby.accept(homes(20, { name: 'Wharf', year: 2026 }));
  expect(await text(homes(15, { name: 'Wharf' }))).toContain(
    'This is counted as well as item 1, which looks like it',
  );
  expect(await text(homes(20, { name: 'Other' }))).toContain('as well as item 1');
  expect(await text(homes(5, { name: 'depot' }))).toContain(
    'already counts Depot in zone 5, in 2030',
  );
  expect(await text(correction('5', 'population', 200))).toMatch(
    /a large change, of 500[^]*more households than people/,
  );
  expect(await text(correction('5', 'households', 0))).toMatch(
    /people but no households[^]*Lowby has 50 households in 2020, instead of 350/,
  );
  await lowby.accept(homes(15, { name: 'Wharf' }));
  expect(
    (await (await forecastOf(folder)).rows('review')).map(({ dwellings }) => dwellings),
  ).toEqual([20, 15]);
  await lowby.submit(total(1200));
  expect(await text(total(1300, { year: 2025 }))).toMatch(
    /What was asked for 2030 stands[^]*now shrinks from 1,300 people in 2025 to 1,200 in 2030[^]*count 1 other change/,
  );
});
