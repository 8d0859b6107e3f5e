import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { kinks } from '@turf/turf';
import { expect, test } from 'vitest';
import { writeDemo } from '../../../src/demo/demo.js';
import { checkProject, readLayer, readTable } from '../../../src/index.js';
import { copyDemo } from '../../support/demo.js';
import { folderWith, refusal, rowsOf } from '../../support/files.js';
import { results } from '../../support/projects.js';

async function demo(options) {
  const folder = folderWith();
  await writeDemo(folder, options);
  return folder;
}
const contents = (folder) =>
  readdirSync(join(folder, 'inputs'), { recursive: true })
    .filter((name) => name.includes('.'))
    .map((name) => readFileSync(join(folder, 'inputs', name), 'base64'));

test('a seed fixes the region, and an existing project is not overwritten', async () => {
  const [first, again, other] = [
    await copyDemo(folderWith(), 40),
    await demo({ seed: 1, zones: 40 }),
    await demo({ seed: 6, zones: 40 }),
  ];
  expect(contents(again)).toEqual(contents(first));
  expect(contents(other)).not.toEqual(contents(first));
  expect(await refusal(() => writeDemo(first))).toMatch(/already/);
});

test.each([
  [10, 2],
  [120, 3],
  [900, 4],
])('%i zones with seed %i make a sound project', async (zones, seed) => {
  const folder = await demo({ zones, seed });
  expect(await checkProject(folder)).toMatchObject({ errors: [], warnings: [], size: { zones } });
  const { geometries } = await readLayer(join(folder, 'inputs/zones.geojson'));
  expect(geometries.flatMap((shape) => kinks(shape).features)).toEqual([]);
});

test('the default region behaves like a small city', async () => {
  const folder = await copyDemo(folderWith(), 300, 'base');
  const { summary, links, zones } = await results(folder, { threads: 2 });
  expect((await results(folder, { threads: 1 })).links).toEqual(links);
  expect(
    links.filter(({ grade, facility }) => facility === 'freeway' && grade > 2.5).length,
  ).toBeGreaterThan(0);
  expect(links.filter(({ grade }) => grade > 12)).toEqual([]);
  const area = (type) =>
    zones
      .filter((zone) => zone.area_type === type)
      .reduce((sum, zone, _, all) => sum + zone.area / all.length, 0);
  expect(area('rural')).toBeGreaterThan(10 * area('cbd'));
  expect(summary.warnings).toEqual([]);
  expect(summary.vmt / summary.population).toBeGreaterThan(15);
  expect(summary.vmt / summary.population).toBeLessThan(30);
  const congested = links.filter(({ vc }) => vc > 1).length / links.length;
  expect(congested).toBeGreaterThan(0.002);
  expect(congested).toBeLessThan(0.05);
  expect(Math.max(...links.map(({ vc }) => vc))).toBeLessThan(2);
});

test('its future has the people of its controls, and more traffic', async () => {
  const folder = await copyDemo(folderWith(), 40, 'base', 'future');
  const [today, future] = [await results(folder), await results(folder, { scenario: 'future' })];
  const controls = rowsOf(await readTable(join(folder, 'inputs/controls.csv'))).filter(
    ({ YEAR }) => YEAR === 2050,
  );
  expect(future.summary.population).toBeCloseTo(controls[0].POP + controls[1].POP, 3);
  expect(future.summary.vmt / today.summary.vmt).toBeGreaterThan(1.1);
  expect(future.summary.population / future.summary.households).toBeLessThan(
    today.summary.population / today.summary.households,
  );
});

test.each(['wfrc', 'scag'])('the preset %s gives believable travel', async (scenario) => {
  const { summary } = await results(await copyDemo(folderWith(), 100), { scenario });
  const { produced, by_mode: modes } = summary.trips;
  const work = summary.purposes.find(({ purpose }) => /^(home_)?work/.test(purpose));
  const ranges = [
    [produced / summary.households, 7, 12],
    [summary.vmt / summary.population, 15, 30],
    [work.mean_miles, 4, 12],
    [modes.drive_alone / produced, 0.4, 0.6],
    [(modes.walk + modes.bike) / produced, 0.03, 0.15],
    [modes.transit_walk / produced, 0.001, 0.03],
  ];
  expect(ranges.filter(([value, least, most]) => !(value > least && value < most))).toEqual([]);
  expect([
    Object.values(modes).reduce((all, trips) => all + trips) / produced,
    summary.settled,
  ]).toEqual([expect.closeTo(1, 6), true]);
});
