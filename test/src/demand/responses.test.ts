import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { VALLEY } from '../../support/valley.js';
import { links, parameters, run } from '../../support/valley-runs.js';

let base;
beforeAll(async () => {
  base = await run();
});

describe('the model moves the right way for', () => {
  test('a higher fare', async () => {
    const dearer = await run(parameters({ transit: { fare_factor: 2 } }));
    expect(dearer.riders).toBeLessThan(0.9 * base.riders);
    expect(dearer.summary.transit.boardings).toBeLessThan(0.9 * base.summary.transit.boardings);
    expect(dearer.modes.drive_alone).toBeGreaterThan(base.modes.drive_alone);
  });

  test('a shorter headway', async () => {
    expect(
      (await run(undefined, { 'bus.csv': VALLEY['bus.csv'].replace('20', '5') })).riders,
    ).toBeGreaterThan(1.2 * base.riders);
  });

  test('dearer parking', async () => {
    const dearer = await run(undefined, {
      'data.csv': VALLEY['data.csv'].replace('300,4', '300,12'),
    });
    expect(dearer.modes.drive_alone).toBeLessThan(0.97 * base.modes.drive_alone);
    expect(dearer.riders).toBeGreaterThan(base.riders);
    expect(dearer.pairs[2]).toBeLessThan(base.pairs[2]);
  });

  test('a toll', async () => {
    const tolled = await run(links({ toll: 'if(ID == 5 or ID == 6, 2, 0)' }));
    expect(tolled.crossing).toBeLessThan(0.95 * base.crossing);
    expect(tolled.link(12, 13).volume).toBeLessThan(0.95 * base.link(12, 13).volume);
    expect(tolled.riders).toBeGreaterThan(base.riders);
  });

  test('an HOV lane', async () => {
    const pooled = await run(links({ hov: 'if(ID == 10, 2, 0)' }), {
      'links.csv': `${VALLEY['links.csv']}\n10,11,13,freeway,4,70`,
    });
    expect([
      pooled.link(11, 13).volume_drive_alone,
      pooled.link(11, 13).volume_shared_2 > 100,
    ]).toEqual([0, true]);
    expect(pooled.modes.shared_2).toBeGreaterThan(base.modes.shared_2);
    expect(pooled.modes.drive_alone).toBeLessThan(base.modes.drive_alone);
  });

  test('a closed bridge', async () => {
    const closed = await run(undefined, { 'links.csv': VALLEY['links.csv'].replace(/\n5,.*/, '') });
    expect(closed.crossing).toBeLessThan(0.8 * base.crossing);
    expect(closed.link(12, 15).volume).toBeGreaterThan(base.link(12, 15).volume + 1000);
  });

  test('a worse afternoon peak', async () => {
    const worse = await run(
      links({ capacity: "if(FT == 'connector', 9999, period == 'pm', 450, 900)" }),
    );
    const peakShare = ({ summary }) => {
      const trips = summary.periods[3].slices.map(({ vehicle_trips }) => vehicle_trips);
      expect(sum(trips) / summary.periods[3].vehicle_trips).toBeCloseTo(1, 6);
      return trips[3] / sum(trips);
    };
    const better = await run(links({ capacity: "if(FT == 'connector', 9999, 900)" }));
    expect(peakShare(worse)).toBeLessThan(peakShare(better) - 0.001);
    expect(worse.purpose('home_work').mean_miles).toBeLessThan(
      better.purpose('home_work').mean_miles,
    );
  });
});
