import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { tableFromRows } from '../../../base/table.js';
import { metresBetween } from '../../../geo/measure.js';
import { sum } from '../../../src/core/matrix.js';
import { compareProject, readLayer, runProject } from '../../../src/index.js';
import { compareLinks } from '../../../src/project/compare/links.js';
import { Noise } from '../../../src/project/compare/noise.js';
import { copyDemo } from '../../support/demo.js';
import { command } from '../../support/command.js';
import { folderWith, rowsOf } from '../../support/files.js';
import { MODES } from '../../support/plain-trpc.js';
import { results } from '../../support/projects.js';
import { project, withScenarios } from '../../support/scenarios.js';
import { still } from '../../support/valley.js';

test('differences and percents by hand, with links that are renumbered, new or gone', () => {
  const layer = (...rows) => ({
    ...tableFromRows(
      ['link_id', 'from', 'to', 'volume', 'name', 'facility'],
      rows.map((row) => [...row, 'Road', 'local']),
    ),
    geometries: rows.map(() => null),
  });
  const before = layer([1, 1, 2, 100], [2, 2, 3, 0], [3, 3, 4, 50], [4, 4, 5, 7]);
  const after = layer([9, 3, 4, 25], [1, 1, 2, 100], [2, 2, 3, 20], [4, 5, 6, 3]);
  expect(
    rowsOf(compareLinks([before, after], [], new Noise([]))).map(({ status, change, percent }) => [
      status,
      change,
      percent,
    ]),
  ).toEqual([
    ['both', -25, -50],
    ['both', 0, 0],
    ['both', 20, null],
    ['new', 3, null],
    ['removed', -7, -100],
  ]);
});

describe('user benefits', () => {
  // Every mode costs the same `fee`, so a higher one changes no choice and costs each trip just that.
  const edit = (model) => {
    still(model);
    model.parameters.variables = { fee: { value: 0 } };
    model.parameters.mode_terms = {
      cost: Object.fromEntries(MODES.map((mode) => [mode, { value: 'fee' }])),
    };
  };
  const scenarios = {
    dearer: { parameters: { variables: { fee: { value: 0.5 } } } },
    nearer: {
      parameters: {
        zone_measures: { transit_attractions: { value: '2 * destination.all_attractions' } },
        variables: { reach: { value: 'destination.transit_attractions / 1000' } },
      },
    },
    growth: { zones: { columns: { households: '1.1 * HH' } } },
  };
  let folder, base;
  beforeAll(async () => {
    folder = withScenarios(scenarios, { edit, preset: 'trpc' });
    base = await runProject(folder);
    for (const scenario of Object.keys(scenarios)) await runProject(folder, { scenario });
  });

  test('are the money that each trip saves, by zone and income', async () => {
    const { summary, zones } = await compareProject(folder, 'dearer', 'base');
    const covered = base.purposes.filter(
      ({ by_segment, purpose }) => by_segment && purpose !== 'home_school',
    );
    const low = sum(covered.flatMap(({ by_segment }) => Object.values(by_segment.low_income)));
    expect(summary.benefits.by_segment.low_income).toEqual({
      total: expect.closeTo(0.5 * low, 0),
      per_trip: expect.closeTo(0.5, 4),
    });
    expect(summary.benefits.left_out).toContain('home_school');
    expect(rowsOf(zones).map(({ benefit_per_trip }) => benefit_per_trip)).toEqual(
      Array(4).fill(expect.closeTo(0.5, 4)),
    );
  });

  test('take no account of what only describes a zone', async () => {
    const { summary } = await compareProject(folder, 'base', 'nearer');
    expect([Math.abs(summary.vmt.change) > 100, summary.benefits.total]).toEqual([
      true,
      expect.closeTo(0, 1),
    ]);
  });

  test('are withheld where the people differ', async () => {
    const { benefits, warnings, households } = (await compareProject(folder, 'base', 'growth'))
      .summary;
    expect([benefits, warnings[0].message, households.change]).toEqual([
      undefined,
      expect.stringContaining('households or jobs differ'),
      expect.closeTo(650, 6),
    ]);
  });

  test('and all else are nothing when a run is compared with itself', async () => {
    const { summary, links, zones } = await compareProject(folder, 'base', 'base');
    const changes = [links, zones].flatMap(({ columns }) =>
      columns
        .filter(({ name }) => /change|benefit/.test(name))
        .flatMap(({ values }) => [...values]),
    );
    expect([new Set(changes), new Set(JSON.stringify(summary).match(/"change":[^,]*/g))]).toEqual([
      new Set([0]),
      new Set(['"change":0']),
    ]);
    expect([summary.benefits.total, summary.links]).toEqual([
      0,
      { new: 0, removed: 0, up: 0, down: 0, largest: [] },
    ]);
  });

  test('are withheld once a run is stale', async () => {
    appendFileSync(join(folder, 'scenarios/dearer.yaml'), 'name: Other\n');
    const { benefits, warnings } = (await compareProject(folder, 'base', 'dearer')).summary;
    expect([benefits, warnings.map(({ message }) => message).join()]).toEqual([
      undefined,
      expect.stringMatching(/not given. The inputs of dearer.*older than scenarios\/dearer.yaml/),
    ]);
  });
});

test('the command gives totals, and writes new and removed links with their shapes', async () => {
  const folder = withScenarios({
    s: project({ remove_links: { link: 5 }, add_links: { from: 11, to: 14, facility: 'freeway' } }),
  });
  const [a, b] = [await results(folder), await results(folder, { scenario: 's' })];
  const { json } = await command([
    'compare',
    folder,
    'base',
    's',
    '--out',
    join(folder, 'out'),
    '--format',
    'geojson',
    '--json',
  ]);
  expect(json).toMatchObject({
    vmt: { a: a.summary.vmt, b: b.summary.vmt },
    links: { new: 2, removed: 2 },
  });
  const links = await readLayer(join(folder, 'out/links.geojson'));
  expect([rowsOf(links).at(-2), links.geometries.at(-2).coordinates]).toMatchObject([
    { status: 'removed', change: -a.link(12, 13).volume },
    [
      [0.03, 0],
      [0.06, 0],
    ],
  ]);
});

describe("on the demo's roads", () => {
  const folder = folderWith();
  const run = (scenario, gap, more = {}) => {
    writeFileSync(
      join(folder, `scenarios/${scenario}.yaml`),
      stringify({
        preset: 'basic',
        transit: null,
        households: null,
        parameters: { assignment: { gap } },
        ...more,
      }),
    );
    return results(folder, { scenario });
  };
  let tight;
  beforeAll(async () => {
    await copyDemo(folder, 120);
    tight = await run('tight', 1e-10);
  });

  test('a lane on a minor road changes only its neighbourhood, at a tight gap', async () => {
    const [minor] = tight.links
      .filter(({ facility, vc }) => facility === 'collector' && vc < 0.7)
      .sort((a, b) => b.vc - a.vc);
    await run('lane', 1e-10, project({ change_links: { link: minor.link_id, set: { lanes: 2 } } }));
    const { links } = await compareProject(folder, 'tight', 'lane');
    const rows = rowsOf(links).map((row, r) => ({
      ...row,
      at: links.geometries[r].coordinates[0],
    }));
    const own = rows.find(({ link_id, from }) => link_id === minor.link_id && from === minor.from);
    const largestBeyond = (metres) =>
      Math.max(
        ...rows
          .filter(({ at }) => metresBetween(at, own.at) > metres)
          .map(({ change }) => Math.abs(change)),
      );
    // Long trips that change route leave a faint wake, which is the same at a gap of 1e-13.
    expect(own.change).toBeGreaterThan(1);
    expect(largestBeyond(1000)).toBeLessThan(0.2 * largestBeyond(-1));
    expect(largestBeyond(8000)).toBeLessThan(0.05 * largestBeyond(-1));
  });

  test('the differences that a loose gap alone gives are shown as noise', async () => {
    await run('loose', 1e-4);
    const { summary, links } = await compareProject(folder, 'tight', 'loose');
    expect(rowsOf(links).filter(({ change }) => Math.abs(change) > 10).length).toBeGreaterThan(
      0.1 * links.rowCount,
    );
    expect(summary.links.up + summary.links.down).toBeLessThan(0.03 * links.rowCount);
    for (const { change, noise } of [summary.vmt, summary.delay])
      expect(Math.abs(change)).toBeLessThan(noise);
  });
});

test('a road that was widened is listed, though its traffic is the same', async () => {
  const folder = withScenarios({ s: project({ change_links: { link: 8, set: { lanes: 2 } } }) });
  for (const scenario of ['base', 's']) await runProject(folder, { scenario });
  const { links } = (await compareProject(folder, 'base', 's')).summary;
  expect(links.largest).toContainEqual(
    expect.objectContaining({ link_id: '8', change: expect.closeTo(0, 3) }),
  );
});
