/** Attraction equations: least squares through the origin, since a place with nothing attracts nothing. */
import { Cholesky } from '../core/cholesky.js';
import { dot } from '../core/matrix.js';

export interface Regression {
  terms: { name: string; coefficient: number; standardError: number }[];
  /** About zero, as suits a line with no intercept. */
  rSquared: number;
  /** The variables left out, with why. */
  dropped: [name: string, reason: string][];
}

/** A variable with a negative rate could give a zone negative trips, so the worst is dropped and the rest fitted again. */
export function regression(trips: Float64Array, variables: Map<string, Float64Array>): Regression {
  const [names, columns] = [[...variables.keys()], [...variables.values()]];
  const without = (index: number, reason: string): Regression => {
    const rest = regression(trips, new Map([...variables].toSpliced(index, 1)));
    return { ...rest, dropped: [[names[index], reason], ...rest.dropped] };
  };
  if (names.length === 0) return { terms: [], rSquared: 0, dropped: [] };
  const solver = new Cholesky(
    Float64Array.from(columns.flatMap((a) => columns.map((b) => dot(a, b)))),
    names.length,
    1e-10,
  );
  if (solver.dependent.length > 0)
    return without(solver.dependent[0], 'it is zero everywhere, or follows from the others');
  const coefficients = solver.solve(columns.map((column) => dot(column, trips)));
  const residuals = trips.map(
    (value, row) =>
      value -
      dot(
        coefficients,
        columns.map((column) => column[row]),
      ),
  );
  const freedom = trips.length - names.length;
  const variance = freedom > 0 ? dot(residuals, residuals) / freedom : NaN;
  const inverse = names.map((_, i) => solver.solve(names.map((_name, k) => +(k === i)))[i]);
  const scores = coefficients.map((coefficient, i) => coefficient / Math.sqrt(inverse[i]));
  if (Math.min(...scores) < 0)
    return without(scores.indexOf(Math.min(...scores)), 'its rate came out negative');
  return {
    terms: names.map((name, i) => ({
      name,
      coefficient: coefficients[i],
      standardError: Math.sqrt(variance * inverse[i]),
    })),
    rSquared: 1 - dot(residuals, residuals) / (dot(trips, trips) || 1),
    dropped: [],
  };
}
