/** Every term of one segment's utilities for one pair of zones. */
import { logit, type Nest } from '../../choice/logit.js';
import { RowMachine } from '../../choice/row-machine.js';
import type { RowCompiler } from '../../choice/row-program.js';
import { sum } from '../../core/matrix.js';
import type { TracedAlternative } from '../../report/summary.js';
import type { SegmentPlan } from './plan.js';
import { type Alternative, type SegmentChoices, segmentPlan } from './utilities.js';

export interface Traced {
  /** By mode; undefined for one that is not offered. */
  modes: (TracedAlternative | undefined)[];
  logsum: number;
  destination: TracedAlternative;
}

/** The row of a segment's mode logsums, and what fills it once the machine has visited an origin. */
export function logsumsOn(
  machine: RowMachine,
  { modes, tree }: SegmentPlan,
): { row: number; fill: (origin: number) => void } {
  // A tree has no more nests than modes, and one for its root.
  const [utilities, nests] = [0, 1].map((more) =>
    Array.from({ length: modes.length + more }, () => machine.newRow()),
  );
  const summers = modes.flatMap((own, mode) =>
    own ? machine.summer(utilities[mode], own.sum, own.mask) : [],
  );
  const all = machine.logit(tree!, utilities, nests);
  return {
    row: all.logsums,
    fill(origin) {
      for (const summer of summers) summer(origin);
      all.choose();
    },
  };
}

export function traceChoices(
  compiler: RowCompiler,
  choices: SegmentChoices,
  origin: number,
  destination: number,
): Traced {
  const plan = segmentPlan(compiler, choices, new Float64Array(0));
  const rowsOf = ({ available, terms }: Alternative): number[] =>
    [available, ...terms.map(({ value }) => value)].map((syntax) => compiler.rowOf(syntax));
  const [rows, ownRows] = [
    choices.modes.map((own) => own && rowsOf(own)),
    rowsOf(choices.destination),
  ];
  const machine = new RowMachine(compiler.program, 2 * choices.modes.length + 2);
  machine.visit(origin);
  const described = (
    { terms }: Alternative,
    [available, ...values]: number[],
  ): TracedAlternative => {
    const own = terms.map(({ name, coefficient }, t) => ({
      term: name,
      value: machine.row(values[t])[destination],
      coefficient,
    }));
    const isAvailable = machine.row(available)[destination] !== 0;
    return {
      available: isAvailable,
      terms: isAvailable ? own : [],
      utility: isAvailable
        ? sum(own.map(({ value, coefficient }) => value * coefficient))
        : -Infinity,
      share: 0,
    };
  };
  const modes = choices.modes.map((own, mode) => own && described(own, rows[mode]!));
  const {
    shares,
    logsums: [logsum],
  } = logit(
    plan.tree as Nest,
    modes.map((own) => Float64Array.of(own?.utility ?? -Infinity)),
  );
  modes.forEach((own, mode) => own && (own.share = shares[mode][0]));

  const [all, row] = [logsumsOn(machine, plan), machine.newRow()];
  all.fill(origin);
  machine.summer(row, plan.destination.sum, plan.destination.mask)(origin);
  machine.share(row, 1, all.row, plan.logsumWeight);
  const place = described(choices.destination, ownRows);
  if (place.available && logsum > -Infinity && plan.logsumWeight !== 0) {
    place.terms.push({ term: 'logsum', value: logsum, coefficient: plan.logsumWeight });
    place.utility += plan.logsumWeight * logsum;
  }
  return {
    modes,
    logsum,
    destination: {
      ...place,
      available: place.available && logsum > -Infinity,
      share: machine.row(row)[destination],
    },
  };
}

/** The first term that has no finite value where it is needed. The destination is the alternative after the modes. */
export function faultyTerm(
  compiler: RowCompiler,
  { modes, destination }: SegmentChoices,
  origin: number,
): { alternative: number; term: string; zone: number } | undefined {
  const terms = [...modes, destination].flatMap(
    (own, alternative) =>
      own?.terms.map(({ name, value }) => ({
        alternative,
        term: name,
        open: compiler.rowOf(own.available),
        row: compiler.rowOf(value),
      })) ?? [],
  );
  const machine = new RowMachine(compiler.program, 0);
  machine.visit(origin);
  return terms
    .map((own) => ({
      ...own,
      zone: machine
        .row(own.row)
        .findIndex((value, zone) => machine.row(own.open)[zone] !== 0 && !Number.isFinite(value)),
    }))
    .find(({ zone }) => zone >= 0);
}
