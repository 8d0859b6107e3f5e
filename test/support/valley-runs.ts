import { join } from 'node:path';
import { expect } from 'vitest';
import { sum } from '../../src/core/matrix.js';
import { readMatrices } from '../../src/index.js';
import { results } from './projects.js';
import { still, valley } from './valley.js';

export async function run(edit?, files?, preset?, options?) {
  const folder = valley(edit, files, preset);
  const { summary, link, zones } = await results(folder, options);
  const matrix = async (file, name) =>
    (await readMatrices(join(folder, 'runs/base', file))).matrices.get(name);
  const [modes, pairs] = [summary.trips.by_mode, await matrix('person_trips.omx', 'trips')];
  return {
    folder,
    summary,
    link,
    zones,
    modes,
    pairs,
    matrix,
    riders: modes.transit_walk + modes.transit_drive,
    crossing: sum([2, 3, 6, 7, 8, 9, 12, 13].map((cell) => pairs[cell])),
    warnings: summary.warnings.map(({ message }) => message).join('\n'),
    purpose: (name) => summary.purposes.find(({ purpose }) => purpose === name),
  };
}
export const once = (edit?, ...rest) => run((model) => (still(model), edit?.(model)), ...rest);
export const links = (columns) => (model) => Object.assign(model.network.links.columns, columns);
export const parameters = (own) => (model) => Object.assign(model.parameters, own);
export const expectWhole = ({ summary: { trips } }) =>
  expect((sum(Object.values(trips.by_mode)) + trips.undistributed) / trips.produced).toBeCloseTo(
    1,
    6,
  );
