/** Choices see only some periods' skims, so a change in one period may be missed, or counted for others too. */
import { findColumn } from '../../../base/table.js';
import type { Layer } from '../../../geo/layer.js';
import { sum } from '../../core/matrix.js';
import type { Run } from '../run-folder.js';

export function skimmedPeriods({ manifest: { parameters } }: Run): string[] {
  const used = Object.values(parameters.choices).flatMap(({ skims }) => {
    const { outbound, inbound } = parameters.skims[skims];
    return [outbound, inbound];
  });
  return Object.keys(parameters.periods).filter((period) => used.includes(period));
}

/** Whether two runs' links differ in their tolls or lanes by more in one period than in another. */
export function isUneven([a, b]: Layer[], periods: string[]): boolean {
  const total = (links: Layer, name: string, period: string): number =>
    sum(
      (findColumn(links, `${name}_${period}`, name)?.values as Float64Array | undefined)?.map(
        (value) => value || 0,
      ) ?? [],
    );
  return ['toll', 'lanes'].some((name) => {
    const changes = periods.map((period) => total(b, name, period) - total(a, name, period));
    return Math.max(...changes) - Math.min(...changes) > 1e-6;
  });
}
