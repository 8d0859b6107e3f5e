import { formatted } from '../format.js';
import { classed, largestOf, NO_DATA, type View, WIDEST_BAND } from './theme.js';

const LIMITS = [0.5, 0.7, 0.85, 1];
/** From cool to hot and then dark, so that the order survives colour blindness. */
const SWATCHES = [
  { colour: '#5b9bb5', label: 'Under 0.50, free flowing' },
  { colour: '#edc04a', label: '0.50 to 0.70' },
  { colour: '#ee8a31', label: '0.70 to 0.85' },
  { colour: '#cf3f2e', label: '0.85 to 1.00' },
  { colour: '#6a1247', label: '1.00 and over, congested' },
];

export const trafficView: View = async (run, choices, column) => {
  const { periods } = run.summary;
  const period = periods.find((other) => other.period === choices.period);
  const suffix = period ? `_${period.period}` : '';
  // The periods share one scale, so that their maps can be compared.
  const scaleColumns = period ? periods.map((other) => `volume_${other.period}`) : ['volume'];
  const [volumes, ratios, ...all] = await Promise.all(
    [`volume${suffix}`, `vc${suffix}`, ...scaleColumns].map((name) => column('links', name)),
  );
  const largest = Math.max(...all.map(largestOf), 1);
  return {
    layer: 'links',
    colours: ratios.map((ratio) =>
      ratio === null ? NO_DATA : classed(Number(ratio), LIMITS, SWATCHES),
    ),
    widths: volumes.map((volume) =>
      Number(volume) >= 0.5 ? (Number(volume) * WIDEST_BAND) / largest : null,
    ),
    labels: volumes.map((volume) => (Number(volume) >= 0.5 ? formatted(volume, 0) : '')),
    legend: {
      title: period ? 'Volume ÷ capacity' : 'Volume ÷ capacity, worst period',
      swatches: choices.connectors
        ? [...SWATCHES, { colour: NO_DATA, label: 'No capacity limit' }]
        : SWATCHES,
      bands: {
        title: `Vehicles each way, ${period?.label.toLowerCase() ?? 'all day'}`,
        pixelsPerUnit: WIDEST_BAND / largest,
        largest,
      },
    },
  };
};
