/** Formulas over the coefficients: those that tie some to others, and values of time. */
import { InputError } from '../../../base/errors.js';
import { realColumn, tableOf } from '../../../base/table.js';
import { quoted, suggestion } from '../../../base/words.js';
import type { Unknown } from '../../calibration/estimation.js';
import { dot } from '../../core/matrix.js';
import type { StepContext } from '../load/context.js';
import { Formula } from '../load/formula.js';
import type { Path, Settings } from '../settings/settings.js';
import type { Design } from './design.js';
import type { EstimationSpec } from './schema.js';

const BOUNDS: Partial<Record<string, Unknown['bounds']>> = {
  scale: [0.01, 1],
  size_weight: [-12, 12],
};

/** A formula's value at some coefficients, and its slope by each over a step of that one's own size. */
export function linearised(
  settings: Settings,
  path: Path,
  text: string,
  { coefficients }: Design,
  at: Float64Array,
  steps: Float64Array,
): { value: number; slopes: Float64Array } {
  const columns = coefficients.map(({ name }, k) =>
    realColumn(name, [at[k], ...steps.map((step, other) => at[k] + (other === k ? step : 0))]),
  );
  const [value, ...moved] = new Formula(text, settings, path).numbers({
    tables: [{ name: 'coefficients', table: tableOf(columns) }],
  });
  return { value, slopes: steps.map((step, k) => (moved[k] - value) / step) };
}

/** The search starts from zeros, where it is safest, so the tables' values matter only where they are held. */
export function unknownsOf(
  { settings }: StepContext,
  { fixed, constraints }: EstimationSpec,
  design: Design,
): Unknown[] {
  const { coefficients, parameters, model } = design;
  const names = coefficients.map(({ name }) => name);
  for (const [key, some] of Object.entries({ fixed, constraints: Object.keys(constraints) }))
    for (const name of some.filter((own) => !names.includes(own)))
      throw new InputError(
        settings.problem(
          [key, key === 'fixed' ? fixed.indexOf(name) : name],
          `There is no coefficient ${quoted(name)} in use.`,
          suggestion(name, names),
        ),
      );
  const [baseMode] = Object.keys(parameters.modes).filter((mode) =>
    coefficients.some(({ kind, cell }) => kind === 'constant' && cell!.row === mode),
  );
  const isHeld = ({ name, kind, cell }: (typeof coefficients)[number]): boolean => {
    if (fixed.includes(name)) return true;
    if (kind === 'size_weight')
      return name === coefficients.find((other) => other.kind === kind)!.name;
    // A model's table of coefficients says which of its nests' scales are its own.
    if (kind === 'scale')
      return (
        Object.hasOwn(parameters.mode_coefficients, model) &&
        !Object.hasOwn(parameters.mode_coefficients[model], name)
      );
    return kind === 'constant' && cell!.row === baseMode;
  };
  const unknowns = coefficients.map((own): Unknown => ({
    start: own.kind === 'scale' ? own.given : +(own.name === 'size'),
    bounds: BOUNDS[own.kind],
    tie: isHeld(own) ? { constant: own.given, parts: [] } : undefined,
  }));
  const ones = new Float64Array(names.length).fill(1);
  const lines = Object.entries(constraints).map(([name, text]) => {
    const path = ['constraints', name];
    const [near, far] = [ones, ones.map((_, k) => 2 + k)].map((at) =>
      linearised(settings, path, text, design, at, ones),
    );
    const parts = [...near.slopes.entries()].filter(([, slope]) => slope !== 0);
    if (
      near.slopes.some((slope, k) => Math.abs(slope - far.slopes[k]) > 1e-9) ||
      parts.some(
        ([k]) =>
          Object.hasOwn(constraints, names[k]) && !Number.isFinite(Number(constraints[names[k]])),
      )
    )
      throw new InputError(
        settings.problem(
          path,
          `${quoted(text)} is no sum of multiples of free coefficients.`,
          'Give a number, or a formula such as 2 * in_vehicle.',
        ),
      );
    return { k: names.indexOf(name), parts, constant: near.value - dot(near.slopes, ones) };
  });
  // Numbers first, so that a multiple of a fixed coefficient is fixed too.
  for (const { k, parts, constant } of lines.sort((a, b) => a.parts.length - b.parts.length))
    unknowns[k].tie = {
      constant: parts.reduce(
        (all, [other, factor]) => all + factor * (unknowns[other].tie?.constant ?? 0),
        constant,
      ),
      parts: parts.filter(([other]) => !unknowns[other].tie),
    };
  const loose = unknowns.findIndex(
    ({ tie }, k) =>
      coefficients[k].kind === 'scale' &&
      tie?.parts.length === 0 &&
      !(tie.constant > 0 && tie.constant <= 1),
  );
  if (loose >= 0)
    throw new InputError(
      settings.problem(
        ['constraints', names[loose]],
        `The scale of ${names[loose]} is ${unknowns[loose].tie!.constant}.`,
        'It must be above 0 and at most 1.',
      ),
    );
  return unknowns;
}
