/** The functions that work cell by cell. An empty argument gives an empty result. */

interface Definition<Argument, Result> {
  arity: [least: number, most: number];
  apply: (...args: Argument[]) => Result;
}

const fixed = <A, R>(apply: (...args: A[]) => R): Definition<A, R> => ({
  arity: [apply.length, apply.length],
  apply,
});
const numeric = fixed<number, number>;
const textual = fixed<string, string | number>;

/** Halves go away from zero, as in a spreadsheet. */
function round(value: number, decimals = 0): number {
  const shifted = Number((Math.abs(value) * 10 ** decimals).toPrecision(15));
  return (Math.sign(value) * Math.round(shifted)) / 10 ** decimals;
}

export const NUMBER_FUNCTIONS = new Map<string, Definition<number, number>>([
  ['+', numeric((a, b) => a + b)],
  ['-', numeric((a, b) => a - b)],
  ['*', numeric((a, b) => a * b)],
  ['/', numeric((a, b) => a / b)],
  ['%', numeric((a, b) => a - b * Math.floor(a / b))],
  ['^', numeric((a, b) => a ** b)],
  ['<', numeric((a, b) => +(a < b))],
  ['<=', numeric((a, b) => +(a <= b))],
  ['>', numeric((a, b) => +(a > b))],
  ['>=', numeric((a, b) => +(a >= b))],
  ['negate', numeric((a) => 0 - a)],
  ['not', numeric((a) => +(a === 0))],
  ['number', numeric((a) => a)],
  ['abs', numeric(Math.abs)],
  ['floor', numeric(Math.floor)],
  ['ceil', numeric(Math.ceil)],
  ['sqrt', numeric(Math.sqrt)],
  ['exp', numeric(Math.exp)],
  ['ln', numeric(Math.log)],
  ['log10', numeric(Math.log10)],
  ['clamp', numeric((value, low, high) => Math.min(Math.max(value, low), high))],
  ['round', { arity: [1, 2], apply: round }],
  ['min', { arity: [2, 100], apply: Math.min }],
  ['max', { arity: [2, 100], apply: Math.max }],
]);

/** These take an empty argument as "". */
export const TEXT_FUNCTIONS = new Map<string, Definition<string, string | number>>([
  ['text', textual((text) => text)],
  ['lower', textual((text) => text.toLowerCase())],
  ['upper', textual((text) => text.toUpperCase())],
  ['contains', textual((text, part) => +text.includes(part))],
  ['starts_with', textual((text, start) => +text.startsWith(start))],
  ['concat', { arity: [1, 100], apply: (...parts) => parts.join('') }],
]);
