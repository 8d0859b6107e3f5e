/** The plain tables that `allocate` reads. */
import { numbersOf, requireColumn, rowsWhere, textsOf } from '../../../base/columns.js';
import { Problems } from '../../../base/errors.js';
import { findColumn, placeOf, type Table } from '../../../base/table.js';
import { nameKey } from '../../../base/words.js';
import { IdIndex } from '../../core/ids.js';
import { ACTIVITIES } from '../../landuse/activities.js';
import { type LocalInput } from '../../landuse/allocation.js';
import { NameList } from '../landuse/names.js';
import { type Series } from '../landuse/series.js';

/** A table's columns, checked as they are taken. */
export class Checked {
  constructor(
    readonly table: Table,
    private readonly problems: Problems,
  ) {}

  refuse(
    test: (row: number) => unknown,
    fault: (row: number) => { message: string; remedy: string },
  ): void {
    this.problems.each(
      rowsWhere(this.table.rowCount, (row) => Boolean(test(row))),
      (row) => ({ ...placeOf(this.table, row), ...fault(row) }),
    );
  }

  texts(name: string): string[] {
    const values = textsOf(requireColumn(this.table, name));
    this.refuse(
      (row) => values[row] === null,
      () => ({ message: `${name} is empty.`, remedy: 'Fill it in.' }),
    );
    return values.map((value) => value ?? '');
  }

  amounts(name: string): Float64Array {
    const values = numbersOf(this.table, requireColumn(this.table, name));
    this.refuse(
      (row) => !(values[row] >= 0),
      (row) => ({
        message: `${name} is ${Number.isNaN(values[row]) ? 'empty' : values[row]}.`,
        remedy: 'It must be 0 or more.',
      }),
    );
    return values;
  }
}

/** By activity, then by jurisdiction. */
export function readControls(
  controls: Checked,
  jurisdictions: NameList,
): { years: number[]; series: Series[][] } {
  const [names, years] = [controls.texts('jurisdiction'), controls.amounts('year')];
  const owners = names.map((name) => jurisdictions.indexOf(name));
  controls.refuse(
    (row) => owners[row] < 0 && names.indexOf(names[row]) === row,
    (row) => jurisdictions.unknown('jurisdiction', names[row]),
  );
  const seen = new Set<string>();
  const isRepeat = (row: number): boolean =>
    owners[row] >= 0 && seen.size === seen.add(`${owners[row]} ${years[row]}`).size;
  controls.refuse(isRepeat, (row) => ({
    message: `${names[row]} has ${years[row]} twice.`,
    remedy: 'Keep one row.',
  }));
  const series = ACTIVITIES.map((activity) => {
    const all = jurisdictions.names.map((): Series => new Map());
    controls.amounts(activity).forEach((value, row) => all[owners[row]]?.set(years[row], value));
    return all;
  });
  return { years: [...new Set(years)].filter(Number.isFinite).sort((a, b) => a - b), series };
}

export function readLocal(local: Checked, zones: IdIndex): LocalInput[] {
  const { table } = local;
  const [ids, years] = [local.texts('zone'), local.amounts('year')];
  local.refuse(
    (row) => ids[row] && zones.indexOf(ids[row]) < 0,
    (row) => ({
      message: `Zone ${ids[row]} is unknown.`,
      remedy: 'Correct it, or add it to the zones.',
    }),
  );
  const strangers = table.columns.filter(
    ({ name }) => !['zone', 'year', 'name', ...ACTIVITIES].includes(nameKey(name)),
  );
  // An activity may be left out, but not while another column might be it under a wrong name.
  const columns = ACTIVITIES.map((activity) =>
    strangers.length > 0 ? requireColumn(table, activity) : findColumn(table, activity),
  );
  const values = columns.map((column) => column && numbersOf(table, column));
  const names = findColumn(table, 'name') && textsOf(findColumn(table, 'name')!);
  return ids.map((id, row) => ({
    zone: zones.indexOf(id),
    year: years[row],
    amounts: values.map((own) => own?.[row] || 0),
    name: names?.[row] ?? undefined,
  }));
}
