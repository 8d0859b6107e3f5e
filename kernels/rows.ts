// Arithmetic on rows of 32-bit floats, four at a time, for src/choice/row-machine.ts. Arguments are
// addresses. Every row is `rowBytes` long, a multiple of 64.

export let rowBytes: usize = 0;

/** Below this, an exponential is taken as zero: smaller ones would make slow, subnormal products. */
const LEAST_EXPONENT: f32 = -50;
/** Adding this leaves a whole number, with the exponent's bias, in a float's last bits. */
const ROUNDER: f32 = 12583039;

function all(value: f32): v128 {
  return f32x4.splat(value);
}

function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), all(coefficient));
}

/** For x of at most 0, by Taylor's series about the nearest power of two. NaN stays NaN. */
function exp(x: v128): v128 {
  const held = f32x4.pmax(x, all(LEAST_EXPONENT));
  const shifted = horner(held, all(1.44269504), ROUNDER);
  const power = f32x4.sub(shifted, all(ROUNDER));
  // ln 2 in two parts, so that the first product is exact.
  const r = f32x4.add(
    f32x4.sub(held, f32x4.mul(power, all(0.693359375))),
    f32x4.mul(power, all(2.1219444e-4)),
  );
  let sum = horner(all(1.0 / 720), r, 1.0 / 120);
  sum = horner(horner(sum, r, 1.0 / 24), r, 1.0 / 6);
  sum = horner(horner(horner(sum, r, 0.5), r, 1), r, 1);
  return v128.andnot(f32x4.mul(sum, i32x4.shl(shifted, 23)), f32x4.lt(x, all(LEAST_EXPONENT)));
}

/** For x above 0 and finite, as 2 atanh((m − 1) ÷ (m + 1)) of its mantissa. Infinity and NaN give NaN. */
function ln(x: v128): v128 {
  const power = i32x4.shr_s(i32x4.sub(x, i32x4.splat(0x3f3504f3)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(power, 23));
  const s = f32x4.div(f32x4.sub(mantissa, all(1)), f32x4.add(mantissa, all(1)));
  const square = f32x4.mul(s, s);
  const series = horner(
    horner(horner(horner(all(2.0 / 9), square, 2.0 / 7), square, 0.4), square, 2.0 / 3),
    square,
    2,
  );
  const whole = f32x4.add(
    f32x4.mul(f32x4.convert_i32x4_s(power), all(0.69314718)),
    f32x4.sub(x, x),
  );
  return f32x4.add(f32x4.mul(series, s), whole);
}

function lanesSum(x: v128): f64 {
  return (
    <f64>f32x4.extract_lane(x, 0) +
    f32x4.extract_lane(x, 1) +
    f32x4.extract_lane(x, 2) +
    f32x4.extract_lane(x, 3)
  );
}

function masked(value: v128, mask: usize): v128 {
  return v128.bitselect(all(-Infinity), value, f32x4.eq(v128.load(mask), all(0)));
}

/** Each term is a row's address and its coefficient. Where a `mask` is given and is 0, the sum is −∞. */
export function linear(into: usize, constant: f32, terms: usize, count: usize, mask: usize): void {
  const end = terms + (count << 3);
  for (let at: usize = 0; at < rowBytes; at += 64) {
    let a = all(constant),
      b = a,
      c = a,
      d = a;
    for (let term = terms; term < end; term += 8) {
      const row = load<usize>(term) + at;
      const coefficient = v128.load32_splat(term, 4);
      a = f32x4.add(a, f32x4.mul(coefficient, v128.load(row)));
      b = f32x4.add(b, f32x4.mul(coefficient, v128.load(row, 16)));
      c = f32x4.add(c, f32x4.mul(coefficient, v128.load(row, 32)));
      d = f32x4.add(d, f32x4.mul(coefficient, v128.load(row, 48)));
    }
    if (mask) {
      a = masked(a, mask + at);
      b = masked(b, mask + at + 16);
      c = masked(c, mask + at + 32);
      d = masked(d, mask + at + 48);
    }
    v128.store(into + at, a);
    v128.store(into + at, b, 16);
    v128.store(into + at, c, 32);
    v128.store(into + at, d, 48);
  }
}

/** The operations are those of `FAST` in row-machine.ts, in its order. */
export function apply(
  operation: i32,
  into: usize,
  first: usize,
  second: usize,
  third: usize,
): void {
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const a = v128.load(first + at);
    const b = v128.load(second + at);
    let result = a;
    switch (operation) {
      case 0:
        result = f32x4.mul(a, b);
        break;
      case 1:
        result = f32x4.div(a, b);
        break;
      case 2:
        result = f32x4.min(a, b);
        break;
      case 3:
        result = f32x4.max(a, b);
        break;
      case 4:
        result = v128.and(f32x4.lt(a, b), all(1));
        break;
      case 5:
        result = v128.and(f32x4.le(a, b), all(1));
        break;
      case 6:
        result = v128.and(f32x4.eq(a, b), all(1));
        break;
      case 7:
        result = v128.and(f32x4.ne(a, b), all(1));
        break;
      case 8:
        result = v128.bitselect(v128.load(third + at), b, f32x4.eq(a, all(0)));
        break;
      case 9:
        result = v128.bitselect(ln(a), all(NaN), f32x4.gt(a, all(0)));
        break;
    }
    v128.store(into + at, result);
  }
}

/** A nest's utility, from its members' rows, which become their shares of it. */
export function nest(into: usize, members: usize, count: usize, scale: f32): void {
  const end = members + (count << 2);
  const sharpness = all(1 / scale);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    let best = all(-Infinity);
    for (let member = members; member < end; member += 4)
      best = f32x4.pmax(best, v128.load(load<usize>(member) + at));
    const from = v128.andnot(best, f32x4.eq(best, all(-Infinity)));
    let total = all(0);
    for (let member = members; member < end; member += 4) {
      const cell = load<usize>(member) + at;
      const weight = exp(f32x4.mul(f32x4.sub(v128.load(cell), from), sharpness));
      v128.store(cell, weight);
      total = f32x4.add(total, weight);
    }
    // Where nothing is available, the total is 0 and the best −∞.
    total = f32x4.pmax(total, all(1));
    const each = f32x4.div(all(1), total);
    for (let member = members; member < end; member += 4) {
      const cell = load<usize>(member) + at;
      v128.store(cell, f32x4.mul(v128.load(cell), each));
    }
    v128.store(into + at, f32x4.add(best, f32x4.mul(all(scale), ln(total))));
  }
}

/**
 * Turns a row of utilities into `trips` shared among its cells, and returns their logsum. Each cell also
 * gets `weight` × its cell of `logsums`, if there are any, and is unavailable where that is −∞.
 */
export function share(row: usize, logsums: usize, weight: f32, trips: f64): f64 {
  let best = all(-Infinity);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    let utility = v128.load(row + at);
    if (logsums) {
      const logsum = v128.load(logsums + at);
      utility = v128.bitselect(
        logsum,
        f32x4.add(utility, f32x4.mul(all(weight), logsum)),
        f32x4.eq(logsum, all(-Infinity)),
      );
      v128.store(row + at, utility);
    }
    best = f32x4.pmax(best, utility);
  }
  let most = max(
    max(f32x4.extract_lane(best, 0), f32x4.extract_lane(best, 1)),
    max(f32x4.extract_lane(best, 2), f32x4.extract_lane(best, 3)),
  );
  if (most == -Infinity) most = 0;
  let total: f64 = 0;
  for (let at: usize = 0; at < rowBytes; at += 64) {
    let some = all(0);
    for (let cell = row + at; cell < row + at + 64; cell += 16) {
      const own = exp(f32x4.sub(v128.load(cell), all(most)));
      v128.store(cell, own);
      some = f32x4.add(some, own);
    }
    total += lanesSum(some);
  }
  const each = all(total == 0 ? 0 : <f32>(trips / total));
  for (let at: usize = 0; at < rowBytes; at += 16)
    v128.store(row + at, f32x4.mul(v128.load(row + at), each));
  return most + Math.log(total);
}

/** Adds a × b to a row, and returns its sum. */
export function gather(into: usize, a: usize, b: usize): f64 {
  let total: f64 = 0;
  for (let start: usize = 0; start < rowBytes; start += 64) {
    let some = all(0);
    for (let at = start; at < start + 64; at += 16) {
      const product = f32x4.mul(v128.load(a + at), v128.load(b + at));
      v128.store(into + at, f32x4.add(v128.load(into + at), product));
      some = f32x4.add(some, product);
    }
    total += lanesSum(some);
  }
  return total;
}

export function addScaled(into: usize, row: usize, factor: f32): void {
  for (let at: usize = 0; at < rowBytes; at += 16)
    v128.store(
      into + at,
      f32x4.add(v128.load(into + at), f32x4.mul(all(factor), v128.load(row + at))),
    );
}
