import type { RunInfo } from '../api.js';
import { formatted, titled } from '../format.js';
import { categories, quantiles } from './shading.js';
import { NO_DATA, type View } from './theme.js';

export function zoneColumnTitle(name: string, { units }: RunInfo): string {
  const square = units === 'km' ? 'km²' : 'square mile';
  if (name === 'population_density') return `People per ${square}`;
  if (name === 'jobs_density') return `Jobs per ${square}`;
  if (name === 'area') return `Area, ${units === 'km' ? 'km²' : 'square miles'}`;
  return titled(
    name.replace(/_productions$/, ' trips produced').replace(/_attracted$/, ' trips attracted'),
  );
}

export const zonesView: View = async (run, choices, column) => {
  const { columns } = run.layers.zones;
  const { name, numeric } = columns.find((other) => other.name === choices.column) ?? columns[1];
  const cells = await column('zones', name);
  const filled = cells.filter((cell) => cell !== null);
  const { swatches, colour } =
    numeric && filled.length > 0 ? quantiles(filled.map(Number)) : categories(filled);
  return {
    layer: 'zones',
    colours: cells.map((cell) => (cell === null ? NO_DATA : colour(cell))),
    labels: cells.map((cell) => (cell === null ? '' : formatted(cell))),
    legend: {
      title: zoneColumnTitle(name, run),
      swatches:
        filled.length < cells.length
          ? [...swatches, { colour: NO_DATA, label: 'No data' }]
          : swatches,
    },
    empty: filled.length > 0 ? undefined : 'This column is empty in every zone.',
  };
};
