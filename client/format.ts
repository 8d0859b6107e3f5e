import type { Cell } from './api.js';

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
