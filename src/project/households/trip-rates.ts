/** The preset's trip rates as tables that households can be looked up in. */
import { InputError } from '../../../base/errors.js';
import { listed } from '../../../base/words.js';
import { RateTable } from '../../demand/trip-rates.js';
import { RATE_COLUMNS } from '../settings/household-parameters.js';
import type { ParameterSet } from '../settings/parameters.js';

/** By purpose. */
export function rateTables({ values, settings }: ParameterSet): Map<string, RateTable> {
  const tables = Object.entries(values.trip_rates).map(([purpose, given]) => {
    const refusal = (row: number, message: string, remedy: string): InputError =>
      new InputError(settings.problem(['trip_rates', purpose, row], message, remedy));
    const rows = given.map((row) => ({
      rate: row.rate,
      traits: Object.fromEntries(
        Object.entries(row).filter(([name]) => !RATE_COLUMNS.includes(name)),
      ),
    }));
    const shapeOf = (row: number): string =>
      Object.keys(rows[row].traits).sort().join(', ') || 'nothing';
    const odd = rows.findIndex((_, row) => shapeOf(row) !== shapeOf(0));
    if (odd >= 0)
      throw refusal(
        odd,
        `This rate of ${purpose} is by ${shapeOf(odd)}, but its first is by ${shapeOf(0)}.`,
        'Fill in the same columns for all of a purpose.',
      );
    const table = new RateTable(rows);
    for (const { name, categories } of table.dimensions) {
      const text = rows.findIndex(({ traits }) => typeof traits[name] === 'string');
      if (text >= 0 && categories.some((category) => typeof category === 'number'))
        throw refusal(
          text,
          `${name} is ${listed([rows[text].traits[name]])} here, but a number elsewhere.`,
          'Give the least of each band as a number: 4 for 4 or more.',
        );
    }
    const seen = new Set<string>();
    const repeat = rows.findIndex(
      ({ traits }) => seen.has(table.keyOf(traits)) || !seen.add(table.keyOf(traits)),
    );
    if (repeat >= 0)
      throw refusal(
        repeat,
        `${purpose} has a rate for ${table.keyOf(rows[repeat].traits) || 'all households'} already.`,
        'Keep one.',
      );
    return [purpose, table] as const;
  });
  return new Map(tables);
}

/** The levels of a dimension at which some rate changes. */
export function rateBands(tables: Map<string, RateTable>, dimension: string): number[] {
  return [...tables.values()]
    .flatMap(
      ({ dimensions }) => dimensions.find(({ name }) => name === dimension)?.categories ?? [],
    )
    .filter((category) => typeof category === 'number');
}
