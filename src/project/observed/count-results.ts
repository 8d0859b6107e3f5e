/** A run's volumes beside the counts: as a layer, and as statistics by group. */
import { columnOf, type Cell, tableOf } from '../../../base/table.js';
import { formatNumber } from '../../../base/words.js';
import { type Layer, WGS84 } from '../../../geo/layer.js';
import { countFit, geh } from '../../calibration/count-fit.js';
import type { Count } from '../../calibration/observed.js';
import type { CountGroup, Validation } from '../../calibration/validation.js';
import { idColumn } from '../../core/ids.js';
import { sum } from '../../core/matrix.js';
import type { RoadLink } from '../../network/network.js';
import type { Project } from '../load/project.js';
import { benchmarkAt, type Loaded } from './modelled.js';

export interface Counted extends Count {
  volume: number;
  /** Its longest link. */
  link: RoadLink;
  /** After a calibration to counts. */
  half?: 'fitted' | 'held_out';
}

export function countedOn({ observed, overrides }: Project, loaded: Loaded): Counted[] {
  return observed.counts.map((own) => ({
    ...own,
    volume: loaded.volumeAt(own),
    link: own.parts.reduce((best, part) => (part[1] > best[1] ? part : best))[0],
    half: overrides?.fitted && (overrides.fitted.has(own.station) ? 'fitted' : 'held_out'),
  }));
}

function groupOf(name: string, counts: Counted[]): CountGroup {
  const others = counts.map((own) => ({ count: own.count, volume: benchmarkAt(own) }));
  return {
    name,
    ...countFit(counts),
    geh_under_5: counts.filter((own) => geh(own) < 5).length / (counts.length || 1),
    benchmark:
      others.length > 0 && others.every(({ volume }) => volume >= 0) ? countFit(others) : undefined,
  };
}

export function countStatistics(
  { parameters, observed }: Project,
  counts: Counted[],
): Pick<Validation, 'counts' | 'screenlines'> {
  const some = (name: string, test: (own: Counted) => boolean, guideline?: number): CountGroup[] =>
    counts.some(test) ? [{ ...groupOf(name, counts.filter(test)), guideline }] : [];
  const limits = Object.entries(parameters.rmse_guidelines)
    .map(([from, { percent }]) => ({ from: Number(from), percent }))
    .sort((a, b) => a.from - b.from);
  const volumes = limits.flatMap(({ from, percent }, i) => {
    const to = limits[i + 1]?.from ?? Infinity;
    return some(
      to < Infinity
        ? `${formatNumber(from)} to ${formatNumber(to)}`
        : `${formatNumber(from)} or more`,
      ({ count }) => count >= from && count < to,
      percent,
    );
  });
  const counted = new Set(counts.flatMap(({ parts }) => parts.map(([link]) => link)));
  return {
    counts: {
      parts: [
        ...some('all', () => true, parameters.guidelines.percent_rmse?.value),
        ...['fitted', 'held_out'].flatMap((name) => some(name, ({ half }) => half === name)),
      ],
      volumes,
      facilities: Object.keys(parameters.facilities).flatMap((name) =>
        some(name, ({ link }) => link.facility === name),
      ),
    },
    screenlines: [...observed.screenlines].map(([name, links]) => {
      const own = counts.filter(({ screenlines }) => screenlines.includes(name));
      return {
        ...groupOf(name, own),
        model: sum(own.map(({ volume }) => volume)),
        observed: sum(own.map(({ count }) => count)),
        uncounted: [...links].filter((link) => !counted.has(link)).length,
      };
    }),
  };
}

export function countsLayer(counts: Counted[]): Layer {
  const cells: Record<string, (own: Counted) => Cell> = {
    name: ({ link }) => link.name,
    facility: ({ link }) => link.facility,
    count: ({ count }) => count,
    volume: ({ volume }) => volume,
    geh,
    screenline: ({ screenlines }) => screenlines.join(', ') || null,
    half: ({ half }) => half ?? null,
    doubt: ({ doubt }) => doubt ?? null,
  };
  const ids = {
    station: ({ station }: Counted) => station,
    link_id: ({ link }: Counted) => link.id,
    from: ({ link }: Counted) => link.from.id,
    to: ({ link }: Counted) => link.to.id,
  };
  return {
    ...tableOf([
      ...Object.entries(ids).map(([name, id]) => idColumn(name, counts.map(id))),
      ...Object.entries(cells).map(([name, cell]) => columnOf(name, counts.map(cell), true)),
    ]),
    geometries: counts.map(({ link: { shape } }) =>
      shape ? { type: 'LineString', coordinates: shape } : null,
    ),
    crs: WGS84,
  };
}
