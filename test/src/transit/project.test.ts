import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readMatrices, readRunLayer } from '../../../src/index.js';
import { rowsOf } from '../../support/files.js';
import { checked, results } from '../../support/projects.js';
import { close, total } from '../../support/steps.js';
import { feedOf, inFolder } from '../../support/transit.js';
import { loaded, town } from '../../support/town.js';

describe('in a run', () => {
  const feed = inFolder('feed', feedOf([[1, 10, 'A 2 X 3 B']], { A: 0.005, X: 0.015, B: 0.025 }));
  feed['feed/stops.txt'] = feed['feed/stops.txt'].replaceAll('0.001', '0');
  const gtfs = { date: '2024-09-18', gtfs: { file: 'feed' } };

  test('a timetabled bus is slowed by the delay on its roads, and takes their room', async () => {
    const narrow = (model) =>
      Object.assign(model.network.links.columns, {
        alpha: "if(FT == 'collector', 1, 0)",
        beta: 1,
        capacity: 100,
      });
    const { minutes, link } = await loaded(town(gtfs, feed, narrow));
    const [first, second] = [link(101, 102), link(102, 103)];
    // 18 buses of two cars each, in a period with 2.5 hours of capacity. Trucks add a little.
    expect(first.vc_am * 250 - first.volume_am).toBeGreaterThanOrEqual(36);
    expect([first.buses, link(102, 101).buses]).toEqual([expect.closeTo(18, 6), 0]);
    expect(minutes).toEqual(close([2 + first.vc_am, 3 + 2 * second.vc_am], 5));
  });

  test("drivers' cars join the traffic, and every rider is accounted for", async () => {
    const files = {
      ...feed,
      'lots.csv': 'lon,lat\n0.015,0.0001\n',
      'riders.csv': 'origin,destination,am_walk,am_drive,md_walk\n700,42,30,110,4\n5,5,1,0,0\n',
    };
    const [before, folder] = [
      await loaded(town(gtfs, feed)),
      town({ ...gtfs, lots: { file: 'lots.csv' }, trips: { file: 'riders.csv' } }, files),
    ];
    const { summary, link, warnings, segments } = await loaded(folder);
    const added = (from, to) => link(from, to).volume_am - before.link(from, to).volume_am;
    expect([
      added(101, 102),
      added(102, 103),
      added(102, 101),
      summary.transit.parked_cars,
    ]).toEqual(close([100, 0, 0, 100], 4));
    expect(summary.transit.trips).toEqual({
      total: 145,
      assigned: 140,
      intrazonal: 1,
      unassigned: 4,
    });
    expect([
      total(
        segments.filter((own) => own.order === 2),
        'riders',
      ),
      warnings,
    ]).toEqual([140, expect.stringMatching(/^4 transit trips in md have no path, from zones 700/)]);
    const { zones, matrices } = await readMatrices(join(folder, 'runs/base/transit_skims.omx'));
    const cell = zones.indexOf('700') * 3 + zones.indexOf('42');
    expect(
      ['am_drive_in_vehicle', 'am_drive_wait', 'am_walk_fare'].map(
        (name) => matrices.get(name)[cell],
      ),
    ).toEqual([3, 5, 1.5]);
    expect(
      JSON.parse(readFileSync(join(folder, 'runs/base/manifest.json'), 'utf8')).inputs,
    ).toHaveProperty(['feed/stop_times.txt']);
  });

  test('the vehicle model takes its transit measure from the skims', async () => {
    const folder = town(gtfs, feed, (model) => (model.households = { disaggregation: {} }));
    await results(folder);
    const [transit, car] = await Promise.all(
      ['transit_skims', 'skims'].map((name) => readMatrices(join(folder, `runs/base/${name}.omx`))),
    );
    // Zones are in the order 5, 42, 700, and the bus runs from 700 by 5 to 42.
    const lure = (cell, jobs) => {
      const [riding, walk, wait] = ['in_vehicle', 'walk', 'wait'].map(
        (name) => transit.matrices.get(`am_walk_${name}`)[cell],
      );
      return (
        jobs * Math.exp(-0.025 * (riding + 2 * (walk + wait) - car.matrices.get('time')[cell]))
      );
    };
    const [, , home] = rowsOf(await readRunLayer(folder, 'households'));
    expect(home.transit_logsum).toBeCloseTo(Math.log(lure(6, 2500) + lure(7, 400)), 5);
  });

  test.each([
    [
      { trips: { file: 'riders.csv' } },
      'origin,destination,am_wlak\n5,42,1',
      /"am_wlak" names no period and access. Did you mean "am_walk"/,
    ],
    [
      { trips: { file: 'riders.csv' } },
      'origin,destination,am_walk\n5,43,1',
      /riders.csv, row 2: Zone 43 is unknown/,
    ],
    [
      { lots: { file: 'riders.csv' } },
      'lon,lat\n3,3',
      /row 2: The nearest zone to this lot is \d+ miles away/,
    ],
    [{ gtfs: { file: 'feed', modes: { tram: 2 } } }, '', /The feed has no route "2"/],
  ])('a fault in its settings is named (%#)', async (more, text, message) => {
    expect(
      (await checked(town({ ...gtfs, ...more }, { ...feed, 'riders.csv': text }))).errors,
    ).toMatch(message);
  });
});
