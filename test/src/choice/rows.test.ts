import fc from 'fast-check';
import { expect, test } from 'vitest';
import { realColumn, tableOf } from '../../../base/table.js';
import { logit } from '../../../src/choice/logit.js';
import { RowMachine } from '../../../src/choice/row-machine.js';
import { RowCompiler } from '../../../src/choice/row-program.js';
import { evaluate } from '../../../src/core/expression/evaluate.js';
import { parseExpression } from '../../../src/core/expression/parse.js';
import { turningPoint } from '../../../src/demand/choices/utilities.js';

const ZONES = 5;
const PAIRS = [...Array(ZONES ** 2).keys()];
const [SIZES, TIMES] = [[1, 2, 3, 4, 0], PAIRS.map((cell) => (7 * cell) % 6)];
const scopeOf = (columns) => ({
  tables: [
    {
      name: 'all',
      table: tableOf(Object.entries(columns).map(([name, values]) => realColumn(name, values))),
    },
  ],
});

test('any expression comes to what the expression language makes of it', () => {
  const { formula } = fc.letrec((tie) => ({
    formula: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('time', 'origin.size', 'destination.size', '0', '2', '0.5'),
      fc
        .tuple(
          fc.constantFrom(
            '(A + B)',
            '(A - B)',
            '(A * B)',
            '(A / 4)',
            '-A',
            '(A > B)',
            '(A >= B)',
            '(A == B)',
            '(A and B)',
            '(A or B)',
            '(not A)',
            '(A in (B, C))',
            'if(A, B, C)',
            'if(A, B, C, 1, A)',
            'min(A, B, C)',
            'max(A, B)',
            'clamp(A, 1, 3)',
            'abs(A)',
            '(A) ^ 2',
          ),
          tie('formula'),
          tie('formula'),
          tie('formula'),
        )
        .map(([form, ...parts]) =>
          form.replace(/[ABC]/g, (letter) => `(${parts['ABC'.indexOf(letter)]})`),
        ),
    ),
  }));
  const pairs = scopeOf({
    time: TIMES,
    'origin.size': PAIRS.map((cell) => SIZES[Math.floor(cell / ZONES)]),
    'destination.size': PAIRS.map((cell) => SIZES[cell % ZONES]),
  });
  const times = [{ cells: Float32Array.from(TIMES), width: ZONES }];
  fc.assert(
    fc.property(formula, (text) => {
      const compiler = new RowCompiler({
        zones: ZONES,
        ofPairs: () => times,
        ofZones: (syntax) =>
          evaluate('', scopeOf({ 'origin.size': SIZES, 'destination.size': SIZES }), {
            numeric: true,
            syntax,
          }).values,
      });
      const row = compiler.rowOf(parseExpression(text));
      const machine = new RowMachine(compiler.program, 0);
      const found = SIZES.flatMap((_, origin) => (machine.visit(origin), [...machine.row(row)]));
      expect(found).toEqual(
        [...evaluate(text, pairs, { numeric: true }).values].map((value) =>
          expect.closeTo(value, 2),
        ),
      );
    }),
    { numRuns: 300 },
  );
});

test("the kernel's nested logit is the plain one's, and shares out every trip", () => {
  const utility = fc.oneof(
    fc.integer({ min: -160, max: 160 }).map((eighths) => eighths / 8),
    fc.constantFrom(-Infinity, -1000, 100),
  );
  const tree = {
    scale: 1,
    members: [0, { scale: 0.6, members: [1, { scale: 0.25, members: [2, 3] }] }],
  };
  fc.assert(
    fc.property(
      fc.array(fc.array(utility, { minLength: 16, maxLength: 16 }), { minLength: 4, maxLength: 4 }),
      (utilities) => {
        const machine = new RowMachine({ zones: 16, rowCount: 0, fixed: [], steps: [] }, 12);
        const [rows, totals, nests, [trips]] = [4, 4, 3, 1].map((count) =>
          Array.from({ length: count }, () => machine.newRow()),
        );
        rows.forEach((row, mode) => machine.row(row).set(utilities[mode]));
        machine.row(trips).fill(1);
        const own = machine.logit(tree, rows, nests);
        own.choose();
        const { shares, logsums } = logit(
          tree,
          utilities.map((values) => Float64Array.from(values)),
        );
        expect([...machine.row(own.logsums)]).toEqual(
          [...logsums].map((value) => expect.closeTo(value, 3)),
        );
        own.divide(trips, totals, () => undefined);
        expect(totals.map((row) => [...machine.row(row)])).toEqual(
          shares.map((row) => [...row].map((share) => expect.closeTo(share, 3))),
        );
      },
    ),
  );
});

test.each([
  [[-1, 0.05], 10],
  [[-9, 6, -1], 1],
  [[-3, 0, 1], 1],
  [[-1, 0.01, -0.001], Infinity],
  [[-1], Infinity],
])('the polynomial %j turns upward at %d', (coefficients, expected) => {
  expect(turningPoint(coefficients)).toBeCloseTo(expected, 9);
});
