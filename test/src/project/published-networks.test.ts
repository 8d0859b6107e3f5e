import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { assign, readMatrices, readTable } from '../../../src/index.js';
import { ShortestPathTree } from '../../../src/routing/dijkstra.js';
import { command } from '../../support/command.js';
import { DATA, folderWith, noData, rowsOf } from '../../support/files.js';

const files = (name) => ({
  network: join(DATA, 'tntp', `${name}_net.tntp`),
  demand: join(DATA, 'tntp', `${name}_trips.tntp`),
});

/** The gap and objective of written volumes, from the network's own text and plain Dijkstra. */
async function recomputed({ network, demand }, volumes, tollFactor, distanceFactor) {
  const text = readFileSync(network, 'utf8');
  const links = text
    .split('\n')
    .filter((line) => /^\s*\d/.test(line))
    .map((line) => line.trim().split(/\s+/).map(parseFloat));
  const firstThrough = Number(/<FIRST THRU NODE>\s*(\d+)/.exec(text)[1]);
  let objective = 0;
  const costs = links.map(([, , capacity, length, time, b, power, , toll], i) => {
    const [fixed, delay] = [
      time + tollFactor * toll + distanceFactor * length,
      time * b * (volumes[i] / capacity) ** power,
    ];
    objective += volumes[i] * (fixed + delay / (power + 1));
    return fixed + delay;
  });
  const [tails, heads] = [0, 1].map((end) => Int32Array.from(links, (link) => link[end]));
  const tree = new ShortestPathTree({ nodeCount: Math.max(...tails, ...heads) + 1, tails, heads });
  const { zones, matrices } = await readMatrices(demand);
  let shortest = 0;
  for (let origin = 1; origin <= zones.length; origin++) {
    tree.setCosts(
      costs.map((cost, i) => (tails[i] < firstThrough && tails[i] !== origin ? Infinity : cost)),
    );
    tree.grow(origin);
    const row = matrices.get('trips').subarray((origin - 1) * zones.length, origin * zones.length);
    shortest += sum(row.map((trips, zone) => trips && trips * tree.costs[zone + 1]));
  }
  return { objective, gap: 1 - shortest / sum(costs.map((cost, i) => cost * volumes[i])) };
}

describe.skipIf(noData)('published networks', () => {
  describe.each([
    ['SiouxFalls', 0, 0, 4_231_335.287],
    ['Anaheim', 0, 0, 1_286_032.171],
    ['ChicagoSketch', 0.02, 0.04, 17_313_018.739],
  ])('%s', (name, tollFactor, distanceFactor, published) => {
    test.each([1e-4, 1e-8, 1e-10])(
      'reaches gap %d, as recomputed from the written volumes',
      async (gap) => {
        const out = join(folderWith(), 'volumes.csv');
        const options = {
          ...files(name),
          out,
          gap,
          'toll-factor': tollFactor,
          'distance-factor': distanceFactor,
        };
        const { json } = await command([
          'assign',
          '--json',
          ...Object.entries(options).map(([flag, value]) => `--${flag}=${value}`),
        ]);
        const check = await recomputed(
          files(name),
          rowsOf(await readTable(out)).map(({ volume }) => volume),
          tollFactor,
          distanceFactor,
        );
        expect(check.gap).toBeLessThanOrEqual(gap);
        expect(Math.abs(json.gap - check.gap)).toBeLessThan(gap / 20);
        expect(json.objective).toBeCloseTo(check.objective, 3);
        // The objective is within the gap × the total cost of its optimum, and the total is under twice it.
        expect(Math.abs(json.objective - published)).toBeLessThan(0.001 + 2 * gap * published);
      },
    );
  });

  test("Braess's network puts two trips on each of its three paths", async () => {
    const { links } = await assign({ ...files('Braess'), gap: 1e-10 });
    expect(rowsOf(links).map(({ volume }) => +volume.toFixed(5))).toEqual([4, 2, 2, 2, 4]);
  });

  test.each([1e-4, 1e-7])(
    'at gap %d, one thread and two agree exactly, and a selection sums to its link',
    async (gap) => {
      const run = (threads) =>
        assign({ ...files('ChicagoSketch'), gap, threads, select: ['link(1001)'] });
      const [one, two] = [await run(1), await run(2)];
      expect(two.links).toEqual(one.links);
      const { volume, select_1 } = rowsOf(one.links)[1000];
      expect(volume).toBeGreaterThan(100);
      expect([select_1, sum(one.selected.matrices.get('select_1'))]).toEqual([
        expect.closeTo(volume, 4),
        expect.closeTo(volume, 4),
      ]);
    },
  );

  test('a start must be for the same network', async () => {
    const start = await assign(files('SiouxFalls'));
    expect((await assign({ ...files('SiouxFalls'), start })).summary.iterations).toBe(1);
    await expect(assign({ ...files('Anaheim'), start })).rejects.toThrow(/same links/);
  });

  test('Lima assigns all of its 32,041 trips, and warns of its lengths', async () => {
    const warnings = [];
    const { summary, links } = await assign({
      network: join(DATA, 'lima'),
      demand: join(DATA, 'lima/demand.csv'),
      warn: ({ message }) => warnings.push(message),
    });
    expect([summary.assigned + summary.intrazonal, summary.unassigned, links.rowCount]).toEqual([
      32_041, 0, 6095,
    ]);
    expect(warnings[0]).toMatch(/lengths disagree with its stated unit, mile.*feet/);
    // The first link is 277 feet at 25 mph.
    expect(rowsOf(links)[0].time).toBeCloseTo((277 / 5280 / 25) * 60, 6);
  });
});
