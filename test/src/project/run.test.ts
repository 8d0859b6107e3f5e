import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMatrices, runProject } from '../../../src/index.js';
import { folderWith, refusal } from '../../support/files.js';
import { results, VILLAGE, village } from '../../support/projects.js';
import { SAVED_TABLES } from '../../support/saved-tables.js';

const PURPOSES = 'purpose,kind,productions,attractions,friction_b,friction_c,timing\n';

describe('one purpose, worked by hand', () => {
  // Zone 700 sends 2,400 people to zone 42, a third of them in pairs: 2,000 car trips, 30% out and 10% back in the morning.
  const files = {
    'data.csv': 'TAZ,Town,HH,POP,EMP\n700,A,1200,0,0\n5,B,0,0,0\n42,C,0,0,9\n',
    'purposes.csv': `${PURPOSES}work,home_based,2 * households,jobs,0,-0.1,work\n`,
    'times.csv': 'timing,period,outbound,inbound\nwork,am,0.3,0.1\nwork,pm,0.45,0.15\n',
  };
  const project = (edit?) =>
    village((model) => {
      model.parameters = {
        purposes: 'purposes.csv',
        time_of_day: 'times.csv',
        class_shares: { work: { drive_alone: { share: 2 / 3 }, shared_2: { share: 1 / 3 } } },
        periods: { am: { capacity_hours: 2 } },
      };
      model.zones.columns.terminal_time = 'if(TAZ == 42, 3, 1)';
      model.network.links.columns.lane_capacity = 300;
      edit?.(model);
    }, files);

  test('volumes, speeds and totals', async () => {
    const { summary, link, links } = await results(project());
    expect(Object.keys(links[0]).slice(0, 5)).toEqual(['link_id', 'from', 'to', 'volume', 'count']);
    // At capacity the collector's curve gives 1.2 times the free time.
    const out = {
      volume: 1500,
      volume_am: 600,
      volume_md: 0,
      volume_drive_alone: 1200,
      volume_shared_2: 300,
      vc_am: 1,
      speed_am: 42 / 1.2,
      capacity: 300,
    };
    for (const [name, value] of Object.entries(out))
      expect(link(101, 102)[name]).toBeCloseTo(value, 8);
    expect(link(102, 101).volume).toBeCloseTo(500, 8);
    expect(link(102, 103).vc_am).toBeCloseTo(0.5, 8);
    expect(link(5, 102)).toMatchObject({ volume: 0, count: null, vc: null });
    expect(summary.vmt).toBeCloseTo(2000 * 2.1, 6);
    expect(summary.trips).toEqual({
      produced: 2400,
      undistributed: 0,
      by_mode: { drive_alone: expect.closeTo(1600, 8), shared_2: expect.closeTo(800, 8) },
    });
  });

  test('skims, trips and the manifest', async () => {
    const folder = project();
    await runProject(folder);
    const run = join(folder, 'runs/base');
    expect(readdirSync(run).sort()).toEqual([
      'arcs.fgb',
      'desire_lines.fgb',
      'links.fgb',
      'manifest.json',
      'person_trips.omx',
      'report.html',
      'report.xlsx',
      'skims.omx',
      'summary.json',
      'travel.fgb',
      'trips.omx',
      'zones.fgb',
    ]);
    const skims = await readMatrices(join(run, 'skims.omx'));
    expect(skims.zones).toEqual(['5', '42', '700']);
    // From 700: 3 and 5 minutes' drive, an intrazonal half of their mean, and the terminal times.
    [3 + 2, 5 + 4, 2 + 2].forEach((time, zone) =>
      expect(skims.matrices.get('time')[6 + zone]).toBeCloseTo(time, 9),
    );
    expect(
      (await readMatrices(join(run, 'trips.omx'))).matrices.get('am_drive_alone')[7],
    ).toBeCloseTo(480, 9);
    const manifest = JSON.parse(readFileSync(join(run, 'manifest.json'), 'utf8'));
    expect(manifest.inputs['data.csv']).toBe(
      createHash('sha256').update(files['data.csv']).digest('hex'),
    );
    expect([manifest.format, manifest.parameters.periods.am.capacity_hours]).toEqual([1, 2]);
  });

  test('the same roads in kilometres give the same travel', async () => {
    const { summary, link } = await results(
      project((model) => {
        model.units = 'km';
        Object.assign(model.network.links.columns, {
          length: 'MILES * 1.609344',
          speed: 'MPH * 1.609344',
        });
      }),
    );
    expect(summary.vmt).toBeCloseTo(4200, 6);
    expect(summary.vkt).toBeCloseTo(4200 * 1.609344, 6);
    expect(link(101, 102).speed_am).toBeCloseTo(35 * 1.609344, 6);
  });
});

describe('the basic preset', () => {
  test('produces its rates, and accounts for every trip', async () => {
    const { summary, links } = await results(village());
    expect(summary.trips.produced).toBeCloseTo(1.3 * 0.48 * 3800 + 8 * 1550.5, 6);
    for (const purpose of summary.purposes)
      expect(purpose.distributed).toBeCloseTo(purpose.produced, 6);
    const leaving = links
      .filter((link) => [700, 5, 42].includes(link.from))
      .reduce((sum, link) => sum + link.volume, 0);
    expect(leaving).toBeCloseTo(summary.vehicle_trips.assigned, 6);
  });

  const clean = results(village());
  test.each(SAVED_TABLES)(
    'a zone table saved with %s gives the clean result',
    async (_, name, content) => {
      const { links, zones } = await results(
        village((model) => (model.zones.join.file = name), { [name]: content }),
      );
      expect([links, zones]).toEqual([(await clean).links, (await clean).zones]);
    },
  );

  test('zones 700, 5 and 42 give what 1, 2 and 3 give', async () => {
    const renamed = { 700: 1, 5: 2, 42: 3 };
    const files = {
      'zones.geojson': VILLAGE['zones.geojson'].replace(
        /"TAZ":(\d+)/g,
        (_, id) => `"TAZ":${renamed[id]}`,
      ),
      'data.csv': VILLAGE['data.csv'].replace(/^(700|5|42),/gm, (_, id) => `${renamed[id]},`),
      'nodes.csv': VILLAGE['nodes.csv'].replace(/^(700|5|42),/gm, (_, id) => `${renamed[id]},`),
      'links.csv': VILLAGE['links.csv'].replace(
        /^(\d),(700|5|42),/gm,
        (_, link, id) => `${link},${renamed[id]},`,
      ),
    };
    const { links } = await results(village(undefined, files));
    (await clean).links.forEach((link, row) =>
      expect(links[row].volume).toBeCloseTo(link.volume, 6),
    );
  });

  test('a station of 1,000 carries 500 each way, and has no households', async () => {
    const folder = village(
      (model) => {
        model.externals = {
          file: 'stations.csv',
          columns: { id: 'N', volume: 'AADT' },
          through_trips: { file: 'ee.csv' },
        };
        model.parameters = { time_of_day: { external: { am: { outbound: 0.19, inbound: 0 } } } };
      },
      {
        'stations.csv': 'N,AADT\n900,1000\n800,300\n',
        'ee.csv': 'origin,destination,trips\n900,800,150\n800,900,50\n',
        'nodes.csv': `${VILLAGE['nodes.csv']}900,0,0\n800,0.03,0\n`,
        'links.csv': `${VILLAGE['links.csv']}6,900,101,0,connector,0,0,0\n7,103,800,0,connector,0,0,0\n`,
      },
    );
    const { link, zones, summary } = await results(folder);
    [
      [900, 101, 500],
      [101, 900, 500],
      [800, 103, 150],
      [103, 800, 150],
    ].forEach(([from, to, volume]) => expect(link(from, to).volume).toBeCloseTo(volume, 6));
    expect(
      summary.purposes
        .filter(({ kind }) => kind === 'through')
        .reduce((sum, p) => sum + p.distributed, 0),
    ).toBeCloseTo(200, 6);
    expect(zones.map(({ zone }) => zone)).toEqual([5, 42, 700]);
    expect((await readMatrices(join(folder, 'runs/base/skims.omx'))).zones).toEqual([
      '5',
      '42',
      '700',
      '800',
      '900',
    ]);
  });

  test('counts are reported and change nothing', async () => {
    const { links, summary } = await results(
      village((model) => (model.network.links.columns.two_way_count = 'if(ID == 4, 9000, 0)')),
    );
    expect(links.map(({ count }) => count).filter(Boolean)).toEqual([4500, 4500]);
    expect(summary.counts.links).toBe(2);
    expect(links.map(({ volume }) => volume)).toEqual(
      (await clean).links.map(({ volume }) => volume),
    );
  });

  test('a scenario holds only what differs', async () => {
    const folder = village(undefined, {
      'scenarios/growth.yaml': 'zones:\n  columns:\n    households: HH + 100\n',
    });
    const { summary } = await results(folder, { scenario: 'growth', runs: folderWith() });
    expect(summary.trips.produced - (await clean).summary.trips.produced).toBeCloseTo(8 * 300, 6);
    expect(await refusal(() => runProject(folder, { scenario: '../growth' }))).toMatch(
      /no scenario/,
    );
  });
});

test('a failed run leaves the last one whole', async () => {
  const folder = village();
  await runProject(folder);
  const before = readFileSync(join(folder, 'runs/base/links.fgb'));
  writeFileSync(join(folder, 'data.csv'), 'TAZ,Town,HH,POP,EMP\n700,A,lots,0,0\n');
  expect(await refusal(() => runProject(folder))).toMatch(/row 2: HH is "lots"/);
  expect([
    readdirSync(join(folder, 'runs')),
    readFileSync(join(folder, 'runs/base/links.fgb')),
  ]).toEqual([['.cache', 'base'], before]);
});

test('a run never replaces a folder of other files', async () => {
  const runs = folderWith({ 'base/notes.txt': 'mine' });
  expect(await refusal(() => runProject(village(), { runs }))).toMatch(/other files/);
});

test("users' text stays text in the report", async () => {
  const folder = village((model) => (model.name = '<script>alert(1)</script>'));
  await runProject(folder);
  expect(readFileSync(join(folder, 'runs/base/report.html'), 'utf8')).toContain(
    '<h1>&#60;script&#62;alert(1)',
  );
});
