/**
 * Expressions over pairs of zones, compiled to steps that each fill one origin's row. What depends on one
 * zone only is worked out beforehand, sums fold into one step, and a part that recurs is computed once.
 */
import { checkArity } from '../core/expression/evaluate.js';
import { NUMBER_FUNCTIONS } from '../core/expression/functions.js';
import { call, ExpressionError, namesIn, type Syntax } from '../core/expression/parse.js';

/** A matrix that gives each origin a row: its own, or the one that `rowOf` names. */
export interface PairValues {
  cells: Float32Array;
  width: number;
  rowOf?: Int32Array;
}

export interface PairNames {
  zones: number;
  /** By zone: an expression that names only `origin.*`, or only `destination.*`. */
  ofZones(syntax: Syntax): Float64Array;
  /** A skim, as a constant or as the sum of some matrices. */
  ofPairs(name: string): PairValues[] | number;
}

/** A constant, plus an origin's value, plus rows times their coefficients. */
export interface Sum {
  constant: number;
  byOrigin?: Float64Array;
  terms: [row: number, coefficient: number][];
}

export type Step = { row: number } & (
  { read: PairValues } | { sum: Sum } | { operation: string; args: number[] }
);

/** Plain data, which a worker can be sent. */
export interface RowProgram {
  zones: number;
  rowCount: number;
  /** The rows that are the same for every origin. */
  fixed: [row: number, values: Float64Array][];
  steps: Step[];
}

interface Linear {
  constant: number;
  origin?: Float64Array;
  destination?: Float64Array;
  rows: Map<number, number>;
}

const number = (value: number): Syntax => ({ kind: 'number', value });
const isConstant = ({ origin, destination, rows }: Linear): boolean =>
  !origin && !destination && rows.size === 0;

function combined(parts: [Linear, number][]): Linear {
  const result: Linear = { constant: 0, rows: new Map() };
  for (const [part, factor] of parts.filter(([, own]) => own !== 0)) {
    result.constant += factor * part.constant;
    for (const side of ['origin', 'destination'] as const)
      result[side] =
        part[side]?.map((value, zone) => factor * value + (result[side]?.[zone] ?? 0)) ??
        result[side];
    for (const [row, coefficient] of part.rows)
      result.rows.set(row, (result.rows.get(row) ?? 0) + factor * coefficient);
  }
  return result;
}

/** The forms that are written in terms of others. */
function rewritten(name: string, [a, b, ...rest]: Syntax[]): Syntax | undefined {
  const truth = (value: Syntax): Syntax => call('!=', value, number(0));
  if (name === '>') return call('<', b, a);
  if (name === '>=') return call('<=', b, a);
  if (name === 'not') return call('==', a, number(0));
  if (name === 'and') return call('if', a, truth(b), number(0));
  if (name === 'or') return call('if', a, number(1), truth(b));
  if (name === 'in')
    return [b, ...rest]
      .map((option) => call('==', a, option))
      .reduce((all, test) => call('or', all, test));
  if (name === 'clamp') return call('min', call('max', a, b), rest[0]);
  if (name === 'number') return a;
  if (name === 'if' && rest.length > 1) return call('if', a, b, call('if', ...rest));
  if ((name === 'min' || name === 'max') && rest.length > 0)
    return call(name, a, call(name, b, ...rest));
  if (name === '^' && b.kind === 'number' && [2, 3, 4].includes(b.value))
    return call('*', a, b.value > 2 ? call('^', a, number(b.value - 1)) : a);
  return undefined;
}

export class RowCompiler {
  readonly program: RowProgram;
  private readonly ids = new WeakMap<Syntax, number>();
  private readonly spellings = new Map<string, number>();
  private readonly forms = new Map<number, Linear>();
  private readonly rows = new Map<number, number>();
  private readonly read = new Map<PairValues, number>();

  constructor(private readonly names: PairNames) {
    this.program = { zones: names.zones, rowCount: 0, fixed: [], steps: [] };
  }

  /** Its value, if that is the same for every pair. */
  constantOf(syntax: Syntax): number | undefined {
    const form = this.formOf(syntax);
    return isConstant(form) ? form.constant : undefined;
  }

  /** The row that will hold its values. */
  rowOf(syntax: Syntax): number {
    const key = this.idOf(syntax);
    if (!this.rows.has(key)) {
      const sum = this.sumOf([[syntax, 1]]);
      const isPlain =
        sum.constant === 0 && !sum.byOrigin && sum.terms.length === 1 && sum.terms[0][1] === 1;
      this.rows.set(key, isPlain ? sum.terms[0][0] : this.step({ sum }));
    }
    return this.rows.get(key)!;
  }

  /** Of expressions times their coefficients. */
  sumOf(terms: [Syntax, number][]): Sum {
    const { constant, origin, destination, rows } = combined(
      terms.flatMap(([syntax, coefficient]): [Linear, number][] =>
        coefficient === 0 ? [] : [[this.formOf(syntax), coefficient]],
      ),
    );
    return {
      constant,
      byOrigin: origin,
      terms: [
        ...rows,
        ...(destination ? [[this.fixedRow(destination), 1] as [number, number]] : []),
      ],
    };
  }

  private fixedRow(values: Float64Array): number {
    this.program.fixed.push([this.program.rowCount, values]);
    return this.program.rowCount++;
  }

  private step(
    step: { read: PairValues } | { sum: Sum } | { operation: string; args: number[] },
  ): number {
    this.program.steps.push({ row: this.program.rowCount, ...step });
    return this.program.rowCount++;
  }

  /** The same for expressions that are written alike. Spelling each out in full would repeat its parts at every depth. */
  private idOf(syntax: Syntax): number {
    let id = this.ids.get(syntax);
    if (id !== undefined) return id;
    const spelling =
      syntax.kind === 'call'
        ? `call ${syntax.name} ${syntax.args.map((arg) => this.idOf(arg)).join()}`
        : `${syntax.kind} ${syntax.kind === 'name' ? syntax.name : syntax.value}`;
    id = this.spellings.get(spelling) ?? this.spellings.size;
    this.spellings.set(spelling, id);
    this.ids.set(syntax, id);
    return id;
  }

  private formOf(syntax: Syntax): Linear {
    const key = this.idOf(syntax);
    if (!this.forms.has(key)) this.forms.set(key, this.compiled(syntax));
    return this.forms.get(key)!;
  }

  private compiled(syntax: Syntax): Linear {
    const constant = (value: number): Linear => ({ constant: value, rows: new Map() });
    if (syntax.kind === 'number') return constant(syntax.value);
    const sides = new Set(namesIn(syntax).map((name) => /^(origin|destination)\./.exec(name)?.[1]));
    if (sides.size < 2 && !sides.has(undefined)) {
      const values = this.names.ofZones(syntax);
      if (values.every((value) => value === values[0])) return constant(values[0]);
      return { ...constant(0), [sides.has('origin') ? 'origin' : 'destination']: values };
    }
    if (syntax.kind === 'call') return this.called(syntax.name, syntax.args);
    const matrices = this.names.ofPairs((syntax as { name: string }).name);
    if (typeof matrices === 'number') return constant(matrices);
    for (const read of matrices) if (!this.read.has(read)) this.read.set(read, this.step({ read }));
    return { constant: 0, rows: new Map(matrices.map((read) => [this.read.get(read)!, 1])) };
  }

  private called(name: string, args: Syntax[]): Linear {
    checkArity(name, args.length);
    const simpler = rewritten(name, args);
    if (simpler) return this.formOf(simpler);
    const [a, b] = args;
    const known = name === 'if' ? this.constantOf(a) : undefined;
    if (known !== undefined) return this.formOf(args[known ? 1 : 2]);
    const apply =
      name === '==' || name === '!='
        ? (x: number, y: number): number => +((x === y) === (name === '=='))
        : NUMBER_FUNCTIONS.get(name)?.apply;
    if (!apply && name !== 'if')
      throw new ExpressionError(
        `${name} cannot take a skim, or both zones at once.`,
        'Use it on the columns of one zone.',
      );
    const values = args.map((arg) => this.constantOf(arg));
    if (apply && values.every((value) => value !== undefined))
      return { constant: apply(...values), rows: new Map() };
    const scaled = (...parts: [Syntax, number][]): Linear =>
      combined(parts.map(([part, factor]) => [this.formOf(part), factor]));
    if (name === '+' || name === '-') return scaled([a, 1], [b, name === '+' ? 1 : -1]);
    if (name === 'negate') return scaled([a, -1]);
    if (name === '*' && values[0] !== undefined) return scaled([b, values[0]]);
    if (name === '*' && values[1] !== undefined) return scaled([a, values[1]]);
    if (name === '/' && values[1]) return scaled([a, 1 / values[1]]);
    return {
      constant: 0,
      rows: new Map([
        [this.step({ operation: name, args: args.map((arg) => this.rowOf(arg)) }), 1],
      ]),
    };
  }
}
