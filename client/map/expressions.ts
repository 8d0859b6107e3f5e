/** What the map's layers share: widths that grow with the zoom, and each feature's state. */
import type { ExpressionSpecification as Expression } from 'maplibre-gl';

export const INK = '#1d2a33';
const REFERENCE_ZOOM = 11;
const ZOOMS = [4, 7, 9, 10, 11, 12, 13, 14, 15, 16, 18, 22];

/** How much wider a band is at this zoom than at the reference zoom. */
export function bandScale(zoom: number): number {
  return 2 ** (0.42 * (Math.min(zoom, 16) - REFERENCE_ZOOM));
}

export function byZoom(value: (scale: number) => Expression | number): Expression {
  return [
    'interpolate',
    ['linear'],
    ['zoom'],
    ...ZOOMS.flatMap((zoom) => [zoom, value(bandScale(zoom))]),
  ] as Expression;
}

export const state = (name: string): Expression => ['feature-state', name];
export const isSelected: Expression = ['boolean', state('selected'), false];
