/** A value at every combination of some numeric keys, as nested maps. */
export interface Grid {
  [key: string]: Grid | number;
}

/** Linear interpolation along each key in turn, level beyond the first and last. */
export function interpolator(grid: Grid | number): (...keys: number[]) => number {
  if (typeof grid === 'number') return () => grid;
  const stops = Object.entries(grid)
    .map(([key, inner]) => ({ at: Number(key), value: interpolator(inner) }))
    .sort((a, b) => a.at - b.at);
  return (key, ...rest) => {
    const above = stops.findIndex(({ at }) => at >= key);
    if (above <= 0) return stops.at(above)!.value(...rest);
    const [low, high] = [stops[above - 1], stops[above]];
    const share = (key - low.at) / (high.at - low.at);
    return (1 - share) * low.value(...rest) + share * high.value(...rest);
  };
}
