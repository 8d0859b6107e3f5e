/** Tables of values by place and year. */
import { InputError, type Problem } from '../../../base/errors.js';
import { listed } from '../../../base/words.js';
import { interpolator } from '../../core/interpolate.js';
import type { LoadContext } from '../load/context.js';
import { type Mapping, openMapping } from '../load/mapping.js';
import type { TableSettings } from '../settings/model-schema.js';
import type { NameList } from './names.js';

/** Values by year. */
export type Series = Map<number, number>;

export interface Panel {
  file?: string;
  /** Every year in the table, ascending. */
  years: number[];
  /** By field, then by place. Empty cells are left out. */
  series: Record<string, Series[]>;
}

export interface PanelShape {
  /** The column that names the place, and the places that there are. */
  kind: 'jurisdiction' | 'county';
  places: NameList;
  fields: readonly string[];
  addUp?: boolean;
}

export function yearsOf(mapping: Mapping): Float64Array {
  const years = mapping.numbers('year') ?? new Float64Array(mapping.table.rowCount).fill(NaN);
  const odd = mapping.rows.filter(
    (row) =>
      years[row] >= 0 && !(Number.isInteger(years[row]) && years[row] >= 1000 && years[row] < 3000),
  );
  mapping.refuse('year', odd, (row) => `is ${years[row]}`, 'Give a year in four digits.');
  return years;
}

/** By row: the place's position, or −1 after reporting it. A region of one place need not name it. */
export function placesOf(
  { problems }: LoadContext,
  mapping: Mapping,
  { kind, places }: Pick<PanelShape, 'kind' | 'places'>,
): number[] {
  if (!mapping.has(kind) && places.names.length > 1) {
    throw new InputError({
      file: mapping.table.origin?.file,
      message: `The zones are in ${listed(places.names)}, but its \`${kind}\` is not mapped.`,
      remedy: 'Map it.',
    });
  }
  const names = mapping.ids(kind);
  const unknown = [...new Set(names)].filter((name) => name !== null && places.indexOf(name) < 0);
  problems.each(unknown, (name) => ({
    ...mapping.place(names!.indexOf(name)),
    ...places.unknown(kind, name),
  }));
  return mapping.rows.map((row) => (mapping.has(kind) ? places.indexOf(names?.[row]) : 0));
}

export async function loadPanel(
  context: LoadContext,
  section: string,
  spec: TableSettings,
  shape: PanelShape,
): Promise<Panel> {
  const { mapping } = await openMapping(context, ['land_use', section], spec);
  const [owners, years] = [placesOf(context, mapping, shape), yearsOf(mapping)];
  const rows = mapping.rows.filter((row) => owners[row] >= 0 && years[row] >= 0);
  const series = shape.fields.map((field) => {
    const values = mapping.numbers(field, { optional: !shape.addUp });
    const all = shape.places.names.map((): Series => new Map());
    const repeats = rows.filter((row) => {
      if (!values || Number.isNaN(values[row])) return false;
      const earlier = all[owners[row]].get(years[row]);
      all[owners[row]].set(years[row], (earlier ?? 0) + values[row]);
      return earlier !== undefined && !shape.addUp;
    });
    mapping.refuse(
      'year',
      repeats,
      (row) => `${years[row]} is given twice for ${shape.places.names[owners[row]]}`,
      'Keep one row.',
    );
    return [field, all] as const;
  });
  return {
    file: mapping.table.origin?.file,
    years: [...new Set(rows.map((row) => years[row]))].sort((a, b) => a - b),
    series: Object.fromEntries(series),
  };
}

/** A problem for each place that lacks one of the years. */
export function missingYears(
  file: string | undefined,
  places: NameList,
  series: Record<string, Series[]>,
  years: number[],
): Problem[] {
  return places.names.flatMap((name, place) => {
    const fields = Object.keys(series).filter((field) =>
      years.some((year) => !series[field][place].has(year)),
    );
    const lacking = years.filter((year) => fields.some((field) => !series[field][place].has(year)));
    return fields.length > 0
      ? [
          {
            file,
            message: `${name} has no ${fields.join(', ')} for ${listed(lacking)}.`,
            remedy: 'Every one needs a figure for every control year.',
          },
        ]
      : [];
  });
}

export function valueIn(series: Series, year: number): number {
  return interpolator(Object.fromEntries(series))(year);
}
