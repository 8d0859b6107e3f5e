import { beforeAll, describe, expect, test } from 'vitest';
import { sum } from '../../../src/core/matrix.js';
import { readRunLayer, runProject } from '../../../src/index.js';
import { rowsOf } from '../../support/files.js';
import { results } from '../../support/projects.js';
import { valley } from '../../support/valley.js';
import { links, once, parameters, run } from '../../support/valley-runs.js';

let base, calm;
beforeAll(async () => {
  base = await run();
  calm = await once();
});

describe('feedback', () => {
  test('settles, with the change that its volumes show', async () => {
    const { feedback, settled } = base.summary;
    expect([settled, feedback.length > 1, feedback.at(-1).change < 0.01]).toEqual([
      true,
      true,
      true,
    ]);
    const tight = (loops) => async () => {
      const folder = valley(parameters({ feedback: { loops, tolerance: 1e-9, early_gap: 1e-4 } }));
      return results(folder);
    };
    const [first, second] = [await tight(1)(), await tight(2)()];
    const [before, after] = [first, second].map((own) => own.links.map(({ volume }) => volume));
    const change =
      Math.sqrt(sum(after.map((volume, link) => (volume - before[link]) ** 2)) / after.length) /
      (sum(after) / after.length);
    expect(second.summary.feedback[1].change).toBeCloseTo(change, 9);
    expect([second.summary.settled, second.summary.warnings.at(-1).message]).toEqual([
      false,
      expect.stringMatching(/Feedback has not settled: in loop 2/),
    ]);
  });

  test("tells of its last loop's warnings, once", async () => {
    const folder = valley(
      (model) => Object.assign(model, { transit: undefined, district_factors: { file: 'k.csv' } }),
      { 'k.csv': 'from,to,factor,trip_purpose\nwest,east,0,\nwest,west,0,' },
    );
    const told = [];
    const { warnings } = await runProject(folder, { warn: ({ message }) => told.push(message) });
    expect(told).toEqual(warnings.map(({ message }) => message));
    expect(told.join()).toMatch(/"trip_purpose" was not used.*home_work trips have no destination/);
  });

  test('reaches vehicle availability', async () => {
    const logsums = async ({ folder }) =>
      rowsOf(await readRunLayer(folder, 'households'))[0].transit_logsum;
    // Slower cars make transit the better by comparison.
    expect(
      await logsums(
        await run(
          (model) => (
            links({ capacity: 300 })(model),
            (model.transit.lines.columns = { mode: "'rail'" })
          ),
        ),
      ),
    ).toBeGreaterThan(await logsums(calm));
  });
});
