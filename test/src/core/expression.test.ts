import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../base/errors.js';
import { realColumn, tableOf, textColumn } from '../../../base/table.js';
import { evaluate } from '../../../src/core/expression/evaluate.js';
import { KeyedTable } from '../../../src/core/expression/lookup.js';
import { ExpressionError } from '../../../src/core/expression/parse.js';

const table = tableOf([
  realColumn('HH', [10, 0, 4]),
  realColumn('Pop 2020', [25, 3, NaN]),
  textColumn('kind', ['Town', null, "O'Hare"]),
  textColumn('code', ['007', '12', 'x']),
]);
const speeds = tableOf([
  realColumn('FT', [10, 4, 0]),
  realColumn('AT1', [50, 30, 20]),
  realColumn('AT2', [55, 35, 25]),
]);
const scope = {
  tables: [{ name: 'zones', table }],
  lookups: new Map([['speeds', new KeyedTable(speeds, [speeds.columns[0]])]]),
};
const values = (source, options?) => [...evaluate(source, scope, options).values];

describe('values', () => {
  test.each([
    ['1 + 2 * 3', 7],
    ['2 * 3 ^ 2', 18],
    ['-2 ^ 2', -4],
    ['2 ** 3 ** 2', 512],
    ['2 ^ -1 * 4', 2],
    ['10 - 4 - 3', 3],
    ['24 / 4 / 2', 3],
    ['-7 % 3', 2],
    ['not 1 == 2', 1],
    ['not 0 and 0', 0],
    ['1 or 0 and 0', 1],
    ['round(2.5) - round(-2.5) + round(1.005, 2)', 7.01],
    ['clamp(9, 1, 5) + min(3, 1, 2) + MAX(1e1, .5)', 16],
    ['ln(exp(2)) + log10(1000) + sqrt(16)', 9],
  ])('%s is %d', (source, expected) => expect(values(source)[0]).toBeCloseTo(expected, 12));

  test.each([
    ['hh * 2', [20, 0, 8]],
    ['zones.HH', [10, 0, 4]],
    ['Pop 2020', [25, 3, NaN]],
    ['`pop 2020` + 1', [26, 4, NaN]],
    ['coalesce(`Pop 2020`, HH)', [25, 3, 4]],
    ['if(HH > 0, 20 / HH, -1)', [2, -1, 5]],
    ["if(HH > 5, 'big', HH > 0, 'small', 'none')", ['big', 'none', 'small']],
    ['HH > 0 and 20 / HH > 3', [0, 0, 1]],
    ['`Pop 2020` > 5 or HH = 4', [1, 0, 1]],
    ['`Pop 2020` > 5 and HH = 4', [0, 0, NaN]],
    ['HH in (4, 10)', [1, 0, 1]],
    ["kind not in ['Town']", [0, 1, 1]],
    ["kind == 'O''Hare'", [0, 0, 1]],
    ["(HH > 0) == 'TRUE'", [1, 0, 1]],
    ['if(HH > 5, 1, empty())', [1, NaN, NaN]],
    ['code == 7', [1, 0, 0]],
    ['is_empty(kind)', [0, 1, 0]],
    ["concat(HH, ', ', HH)", ['10, 10', '0, 0', '4, 4']],
    ["concat(upper(kind), '-', HH)", ['TOWN-10', '-0', "O'HARE-4"]],
    ["starts_with(kind, 'To') + contains(code, '2')", [1, 1, 0]],
    ["lookup(speeds, 'at1', HH)", [50, 20, 30]],
    ["lookup('speeds', concat('AT', if(HH > 5, 1, 2)), HH)", [50, 25, 35]],
  ])('%s', (source, expected) => expect(values(source)).toEqual(expected));
});

describe('faults', () => {
  test.each([
    ['20 / HH', /row 2: .*20 \/ 0/],
    ['sqrt(HH - 5)', /row 2: .*sqrt\(-5\)/],
    ['code + 1', /row 3: code is "x", which is not a number/],
    ["lookup(speeds, 'AT1', HH + 4)", /row 1: The lookup speeds has no row for 14/],
    ['HHS', /no column "HHS"/],
    ['if(0, nope, 1)', /no column "nope"/],
    ['1 < HH < 5', /cannot be chained/],
    ['HH HH', /Expected an operator/],
    ['', /Expected a number/],
    ['(1', /Expected "\)"/],
    ['min(1)', /at least 2/],
    ['constructor(1)', /no function/],
    ['__proto__', /no column/],
    ["'HH' * 2", /text in quotes/],
    ['('.repeat(5000), /deep/],
    [Array(5000).fill('1').join('+'), /deep/],
  ])('case %#', (source, message) => expect(() => values(source)).toThrow(message));

  test('a column of two tables must be qualified, unless they agree', () => {
    const other = tableOf([
      realColumn('HH', [1, 2, 3]),
      textColumn('kind', ['Town', null, "O'Hare"]),
    ]);
    const joined = { tables: [...scope.tables, { name: 'se', table: other }] };
    expect(() => evaluate('HH', joined)).toThrow(/more than one table/);
    expect([...evaluate('se.HH + zones.HH', joined).values]).toEqual([11, 2, 7]);
    expect(evaluate('kind', joined).values[0]).toBe('Town');
  });
});

test('random arithmetic agrees with the same sums done directly', () => {
  const operations = { '+': (a, b) => a + b, '-': (a, b) => a - b, '*': (a, b) => a * b };
  const { term } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 4 },
      fc.integer({ min: 0, max: 9 }).map((n) => ({ text: `${n}`, value: n, rank: 3 })),
      fc.tuple(tie('term'), fc.constantFrom('+', '-', '*'), tie('term')).map(([a, operator, b]) => {
        const rank = operator === '*' ? 2 : 1;
        const text = `${a.rank < rank ? `(${a.text})` : a.text} ${operator} ${b.rank <= rank ? `(${b.text})` : b.text}`;
        return { text, value: operations[operator](a.value, b.value), rank };
      }),
    ),
  }));
  fc.assert(fc.property(term, ({ text, value }) => values(text)[0] === value));
});

test('any text gives a result or one of our errors', () => {
  const piece = fc.constantFrom(
    ..."HH kind code if lookup speeds coalesce in not and min ( ) ( ) , , [ ] + - / ^ = < 0 1.5 'a' \" ` é".split(
      ' ',
    ),
  );
  const outcome = (pieces) => {
    try {
      return values(pieces.join(' ')).length === 3;
    } catch (error) {
      return error instanceof ExpressionError || error instanceof InputError;
    }
  };
  fc.assert(fc.property(fc.array(piece, { maxLength: 9 }), outcome), { numRuns: 3000 });
});
