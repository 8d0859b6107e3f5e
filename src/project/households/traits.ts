/** Formulas over a kind of household and its zone: the vehicle model's terms, and the segments' tests. */
import { InputError, type Place } from '../../../base/errors.js';
import {
  type Column,
  columnOf,
  placeOf,
  realColumn,
  type Table,
  tableOf,
  textColumn,
} from '../../../base/table.js';
import { nameKey, quoted } from '../../../base/words.js';
import { dot } from '../../core/matrix.js';
import {
  byKind,
  divided,
  type HouseholdTable,
  positionOf,
  type Traits,
  traitsOf,
} from '../../households/table.js';
import { type Term, VEHICLES } from '../../households/vehicles.js';
import type { StepContext } from '../load/context.js';
import { Formula } from '../load/formula.js';
import type { Parameters } from '../settings/parameter-schema.js';
import { Settings } from '../settings/settings.js';

const mentions = (text: string, name: string): boolean =>
  text
    .toLowerCase()
    .split(/[^\p{L}\d_]+/u)
    .includes(name.toLowerCase());

/** The incomes that the formulas compare with, at which income bands must therefore be divided. */
export function incomeLevels(
  { vehicle_terms, segments }: Parameters,
  others: string[] = [],
): number[] {
  const texts = [
    ...others,
    ...Object.values(vehicle_terms).map(({ value }) => value),
    ...Object.values(segments).map(({ test }) => test),
  ];
  return texts
    .flatMap((text) =>
      [...text.matchAll(/\bincome\s*[<>]=?\s*([\d.e]+)|([\d.e]+)\s*[<>]=?\s*income\b/gi)].map(
        (match) => Number(match[1] ?? match[2]),
      ),
    )
    .filter(Number.isFinite);
}

/** In a formula a band's income is its middle, so that < and <= agree. The open band's is half above its least. */
function valuesOf({ dimensions }: HouseholdTable, traits: Traits): Traits {
  const bands = dimensions[positionOf({ dimensions }, 'income')]?.categories as
    number[] | undefined;
  if (!bands) return traits;
  const [low, high = 2 * low] = bands.slice(bands.indexOf(traits.income as number));
  return { ...traits, income: (low + high) / 2 };
}

/** Gives, by zone, a formula's value for households with some traits. Their own `income` or `workers` hides their zone's. */
function overHouseholds(
  { lookups }: StepContext,
  formula: Formula,
  table: HouseholdTable,
  zones: Table,
): Term['values'] {
  const visible = zones.columns.filter(({ name }) => positionOf(table, name) < 0);
  const used = table.dimensions
    .map(({ name }) => name)
    .filter((name) => mentions(formula.text, name));
  const known = new Map<string, Float64Array>();
  const evaluate = (traits: Traits): Float64Array => {
    const repeated = (name: string, value = traits[name]): Column =>
      typeof value === 'number'
        ? realColumn(name, new Float64Array(zones.rowCount).fill(value))
        : textColumn(name, new Array<string>(zones.rowCount).fill(value));
    const values = formula.numbers({
      tables: [
        {
          name: 'zones',
          table: { ...zones, columns: [...visible, ...used.map((name) => repeated(name))] },
        },
      ],
      lookups,
    });
    const empty = values.findIndex((value) => !Number.isFinite(value));
    if (empty < 0) return values;
    throw new InputError({
      ...placeOf(zones, empty),
      message: `The vehicle model's ${quoted(formula.text)} has no value here.`,
      remedy: "Fill in the zone's columns.",
    });
  };
  return (traits) => {
    const key = used.map((name) => traits[name]).join();
    if (!known.has(key)) known.set(key, evaluate(valuesOf(table, traits)));
    return known.get(key)!;
  };
}

export function vehicleTerms(context: StepContext, table: HouseholdTable, zones: Table): Term[] {
  const { values, settings } = context.parameters;
  return Object.entries(values.vehicle_terms).map(([term, row]) => ({
    coefficients: [0, row.vehicles_1, row.vehicles_2, row.vehicles_3, row.vehicles_4],
    values: overHouseholds(
      context,
      new Formula(row.value, settings, ['vehicle_terms', term, 'value']),
      table,
      zones,
    ),
  }));
}

/** By number of vehicles: the households that pass a test, which was written at `place`. */
export function byVehicles(
  context: StepContext,
  table: HouseholdTable,
  zones: Table,
  test: string,
  place: Place,
): number[] {
  const passes = overHouseholds(
    context,
    new Formula(test, new Settings([{ tree: {}, locate: () => place }]), []),
    table,
    zones,
  );
  const counts = VEHICLES.map(() => 0);
  for (const cell of table.cells) {
    const traits = traitsOf(table, cell);
    counts[Math.min(Number(traits.vehicles), VEHICLES.at(-1)!)] += dot(
      cell.households,
      passes(traits),
    );
  }
  return counts;
}

/** A household is in the first segment whose test it passes. */
export function withSegments(
  { parameters, lookups }: StepContext,
  table: HouseholdTable,
): HouseholdTable {
  const { values, settings } = parameters;
  const names = Object.keys(values.segments);
  if (names.length === 0) return table;
  const tested = nameKey(
    Object.values(values.segments)
      .map(({ test }) => test)
      .join(),
  );
  const used = table.dimensions
    .map(({ name }) => name)
    .filter((name) => tested.includes(nameKey(name)));
  const rows: Traits[] = [];
  const rowOf = byKind(table, used, (traits) => rows.push(valuesOf(table, traits)) - 1);
  const cells = {
    ...tableOf(
      table.dimensions.map(({ name }) =>
        columnOf(
          name,
          rows.map((row) => row[name]),
        ),
      ),
    ),
    rowCount: rows.length,
  };
  const tests = names.map((name) =>
    new Formula(values.segments[name].test, settings, ['segments', name, 'test']).numbers({
      tables: [{ name: 'households', table: cells }],
      lookups,
    }),
  );
  return divided(table, { name: 'segment', categories: names }, (traits, cell) => {
    const first = tests.findIndex((passed) => passed[rowOf[cell]]);
    if (first >= 0) return names.map((_, s) => +(s === first));
    const kind = Object.entries(traits)
      .map(([name, category]) => `${name} ${category}`)
      .join(', ');
    throw new InputError(
      settings.problem(
        ['segments'],
        `No segment takes households of ${kind}.`,
        'Make the last test 1, which all pass.',
      ),
    );
  });
}

/** Whether any of the formulas names the dimension. */
export function usedBy(texts: string[], dimension: string): boolean {
  return texts.some((text) => mentions(text, dimension));
}
