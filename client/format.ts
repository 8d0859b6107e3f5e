import type { Cell, Picked } from './api.js';

/** Separators, and fewer decimals the larger the number. A dash is no data, never zero. */
export function formatted(value: Cell | undefined, decimals?: number): string {
  if (typeof value !== 'number') return value === null || value === undefined ? '–' : String(value);
  const size = Math.abs(value);
  const most = decimals ?? (size >= 100 ? 0 : size >= 10 ? 1 : size >= 0.1 || size === 0 ? 2 : 4);
  return value.toLocaleString('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: most,
  });
}

export function compact(value: number): string {
  return value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
}

export function titled(name: string): string {
  const words = name.replaceAll('_', ' ').replace(/\bcbd\b/, 'CBD');
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function signed(value: number, write = (size: number) => formatted(size, 0)): string {
  return `${value >= 0.5 ? '+' : value <= -0.5 ? '−' : ''}${write(Math.round(Math.abs(value)))}`;
}

export function heading({ geometry }: Picked): string {
  if (geometry?.type !== 'LineString') return '';
  const [[x0, y0], [x1, y1]] = [geometry.coordinates[0], geometry.coordinates.at(-1)!];
  const east = (x1 - x0) * Math.cos((y0 * Math.PI) / 180);
  if (Math.abs(east) > Math.abs(y1 - y0)) return east > 0 ? 'Eastbound' : 'Westbound';
  return y1 > y0 ? 'Northbound' : 'Southbound';
}

/** As in "Mill Street, eastbound". */
export function linkName(link: Picked): string {
  const { name, link_id } = link.properties;
  return [name ?? `Link ${link_id}`, heading(link).toLowerCase()].filter(Boolean).join(', ');
}
