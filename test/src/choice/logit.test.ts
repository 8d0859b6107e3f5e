import fc from 'fast-check';
import { expect, test } from 'vitest';
import { logit, multinomial } from '../../../src/choice/logit.js';
import { close, total } from '../../support/steps.js';

function one(root, utilities, available?) {
  const { shares, logsums } = logit(
    root,
    utilities.map((utility) => Float64Array.of(utility)),
    available?.map((flag) => Uint8Array.of(flag)),
  );
  return { shares: shares.map(([share]) => share), logsum: logsums[0] };
}

test('utilities far beyond the range of exp give the same shares', () => {
  expect(one(multinomial(2), [-995, -996])).toEqual({
    shares: close([0.7311, 0.2689], 4),
    logsum: expect.closeTo(-994.6867, 4),
  });
  expect(one(multinomial(2), [1000, 999]).shares).toEqual(close([0.7311, 0.2689], 4));
});

test('an unavailable alternative gets nothing, and with none available nothing is NaN', () => {
  expect(one(multinomial(2), [1, NaN], [1, 0])).toEqual({ shares: [1, 0], logsum: 1 });
  expect(
    one({ scale: 1, members: [0, { scale: 0.5, members: [1, 2] }] }, [1, 2, 3], [0, 0, 0]),
  ).toEqual({ shares: [0, 0, 0], logsum: -Infinity });
});

test('a nest divides its utilities by its scale', () => {
  // In the nest, e^0 and e^ln 3 give 1/4 and 3/4, and its logsum of 0.5 ln 4 gives it 2 against the car's 1.
  const root = { scale: 1, members: [2, { scale: 0.5, members: [0, 1] }] };
  expect(one(root, [0, Math.log(3) / 2, 0])).toEqual({
    shares: close([1 / 6, 1 / 2, 1 / 3]),
    logsum: expect.closeTo(Math.log(3), 9),
  });
  expect(one(root, [0, 5, 0], [0, 0, 1]).shares).toEqual([0, 0, 1]);
});

test("in a tree of any depth, each share is the logsum's slope, and they sum to one", () => {
  const scale = fc.double({ min: 0.3, max: 1, noNaN: true });
  fc.assert(
    fc.property(
      fc.array(fc.double({ min: -8, max: 8, noNaN: true }), { minLength: 5, maxLength: 5 }),
      scale,
      scale,
      (utilities, upper, lower) => {
        const root = {
          scale: 1,
          members: [
            3,
            { scale: upper, members: [0, { scale: upper * lower, members: [1, 4] }] },
            2,
          ],
        };
        const slopes = utilities.map(
          (utility, i) =>
            (one(root, utilities.with(i, utility + 1e-5)).logsum -
              one(root, utilities.with(i, utility - 1e-5)).logsum) /
            2e-5,
        );
        const { shares } = one(root, utilities);
        expect([total(shares, Number), ...shares]).toEqual(close([1, ...slopes]));
      },
    ),
  );
});
