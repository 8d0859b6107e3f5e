import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Problems } from '../../../base/errors.js';
import { readTable } from '../../../src/index.js';
import { loadProject } from '../../../src/project/load/project.js';
import { DATA, folderWith, noData, rowsOf } from '../../support/files.js';
import { forecastOf } from '../../support/land-use.js';

const EXAMPLE = 'data/examples/wasatch-landuse';
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const FIELDS = {
  population: (row) => row.HHPOP,
  retail_jobs: (row) => row.RETEMP,
  other_jobs: (row) => row.TOTEMP - row.RETEMP,
};

test.skipIf(noData)(
  "Wasatch's cities reach the agency's totals, and the README has the errors by zone",
  async () => {
    const { zones, summary } = await forecastOf(EXAMPLE, { runs: folderWith() });
    const agency = new Map(
      rowsOf(await readTable(join(DATA, 'wasatch/se/SE_2050.csv'))).map((row) => [row.TAZID, row]),
    );
    expect(zones).toHaveLength(3546);
    const cities = [...new Set(zones.map(({ jurisdiction }) => jurisdiction))].map((name) =>
      zones.filter(({ jurisdiction }) => jurisdiction === name),
    );
    const readme = readFileSync(join(EXAMPLE, 'README.md'), 'utf8').replace(/ +/g, ' ');

    for (const [activity, field] of Object.entries(FIELDS)) {
      const rows = cities.flatMap((own) => {
        const [today, theirs, ours] = [
          own.map((zone) => zone[`${activity}_2019`]),
          own.map(({ zone }) => field(agency.get(zone))),
          own.map((zone) => zone[`${activity}_2050`]),
        ];
        const short = summary.forecast.unplaced.find(
          (entry) =>
            entry.year === 2050 &&
            entry.activity === activity &&
            entry.jurisdiction === own[0].jurisdiction,
        );
        expect(total(ours) + (short?.amount ?? 0)).toBeCloseTo(total(theirs), 2);
        const shared = today.map(
          (value) => total(theirs) * (total(today) > 0 ? value / total(today) : 1 / own.length),
        );
        return own.map((_, zone) => ({
          theirs: theirs[zone],
          ours: ours[zone],
          shared: shared[zone],
        }));
      });
      const mean = (values) => total(values) / rows.length;
      const errors = ['ours', 'shared'].map((method) =>
        rows.map((row) => row[method] - row.theirs),
      );
      const figures = [
        mean(rows.map(({ theirs }) => theirs)),
        ...errors.map((own) => mean(own.map(Math.abs))),
        ...errors.map((own) => Math.sqrt(mean(own.map((error) => error ** 2)))),
      ];
      expect
        .soft(readme)
        .toContain(
          `| \`${activity}\` | ${figures.map((value) => Math.round(value).toLocaleString('en-US')).join(' | ')} |`,
        );
    }
  },
);

test.skipIf(noData)("the full Wasatch model's inputs for 2050 load without an error", async () => {
  process.env.DESIRELINE_DATA = DATA;
  const problems = new Problems();
  const project = await loadProject('data/examples/wasatch', '2050', problems);
  expect([problems.errors, project.zones.list.length]).toEqual([[], 3546]);
});
