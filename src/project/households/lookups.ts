/** An agency's lookup tables of shares, which may have columns or a file for each county. */
import { InputError } from '../../../base/errors.js';
import { formatNumber, quoted } from '../../../base/words.js';
import { codeKey } from '../../core/ids.js';
import { interpolator } from '../../core/interpolate.js';
import { sum } from '../../core/matrix.js';
import type { TableContext } from '../load/context.js';
import { Formula } from '../load/formula.js';
import { Mapping } from '../load/mapping.js';
import { loadTable } from '../load/tables.js';
import type { TableSettings } from '../settings/model-schema.js';
import type { Path } from '../settings/settings.js';

/** How far a row's shares may be from summing to one, or to a hundred. */
const ROUNDING = 0.02;

export type LookupSpec = TableSettings & {
  county_codes?: Record<string, string>;
  columns: { share: string };
};

export interface LookupShape {
  /** The columns that key a row. */
  keys: string[];
  /** The placeholder in `share`, and each value of it. */
  category: string;
  categories: number[];
}

export interface LookupRow {
  keys: number[];
  shares: number[];
}

export class Lookup {
  private readonly tables = new Map<string, ReturnType<typeof loadTable>>();

  constructor(
    private readonly context: TableContext,
    private readonly path: Path,
    private readonly spec: LookupSpec,
    private readonly shape: LookupShape,
  ) {
    if (!spec.columns.share.includes(`{${shape.category}}`))
      throw this.fault(
        ['columns', 'share'],
        `The share has no {${shape.category}}, so it would be the same for each.`,
        `Write it as in 'PCT_{${shape.category}}'.`,
      );
  }

  /** The rows for a county, and for a life cycle where the lookup has several. */
  async rows(county: string, lifeCycle?: number): Promise<LookupRow[]> {
    const { context, path, shape } = this;
    const { county_codes: codes, ...given } = this.spec;
    const code = codes
      ? Object.entries(codes).find(([name]) => codeKey(name) === codeKey(county))?.[1]
      : county;
    if (code === undefined)
      throw this.fault(
        ['county_codes'],
        `There is no code for the county ${quoted(county)}.`,
        'Add one.',
      );
    const filled = (text: string): string =>
      text.replaceAll('{county}', () => code).replaceAll('{life_cycle}', `${lifeCycle}`);
    const columns = Object.fromEntries(
      Object.entries(given.columns).map(([name, text]) => [name, filled(text as string)]),
    );
    const spec = {
      ...given,
      columns,
      file: filled(given.file),
      layer: given.layer && filled(given.layer),
    };
    const source = `${spec.file} ${spec.layer}`;
    if (!this.tables.has(source)) this.tables.set(source, loadTable(context, path, spec));
    const { scope } = await this.tables.get(source)!;
    const mapping = new Mapping(context, path, spec, scope);
    const [counties, cycles, keys] = [
      mapping.ids('county'),
      mapping.numbers('life_cycle'),
      shape.keys.map((key) => mapping.numbers(key)),
    ];
    context.problems.throwIfAny();
    const own = mapping.rows.filter(
      (row) =>
        (!counties || codeKey(counties[row]!) === codeKey(code)) &&
        (!cycles || cycles[row] === lifeCycle),
    );
    if (own.length === 0)
      throw this.fault(
        ['file'],
        `It has no rows for ${quoted(code)}${cycles ? ` in life cycle ${lifeCycle}` : ''}.`,
        'Add them.',
      );
    const shares = shape.categories.map((category) =>
      new Formula(
        columns.share.replaceAll(`{${shape.category}}`, `${category}`),
        context.settings,
        [...path, 'columns', 'share'],
      ).numbers(scope, own),
    );
    const seen = new Set<string>();
    return own.map((row) => {
      const [values, key] = [
        shares.map((column) => column[row]),
        keys.map((column) => column![row]),
      ];
      const total = sum(values);
      const refusal = (message: string, remedy: string): InputError =>
        new InputError({ ...mapping.place(row), message, remedy });
      if (
        !values.every((value) => value >= 0) ||
        ![1, 100].some((whole) => Math.abs(total / whole - 1) <= ROUNDING)
      )
        throw refusal(
          `Its shares (${columns.share}) are ${values.map((value) => (Number.isNaN(value) ? 'empty' : formatNumber(value, 4))).join(', ')}.`,
          'They must be 0 or more, and sum to 1 or to 100.',
        );
      if (seen.has(key.join()))
        throw refusal(
          `An earlier row also has ${shape.keys.map((name, k) => `${name} ${key[k]}`).join(' and ')}.`,
          'Keep one, or map the column that tells them apart.',
        );
      seen.add(key.join());
      return { keys: key, shares: values.map((value) => value / total) };
    });
  }

  /** For a lookup with one key: straight lines between its rows, and level beyond the first and last. */
  async curve(county: string, lifeCycle?: number): Promise<(key: number) => number[]> {
    const rows = await this.rows(county, lifeCycle);
    const lines = this.shape.categories.map((_, c) =>
      interpolator(Object.fromEntries(rows.map(({ keys, shares }) => [keys[0], shares[c]]))),
    );
    return (key) => lines.map((line) => line(key));
  }

  fault(within: Path, message: string, remedy: string): InputError {
    return new InputError(
      this.context.settings.problem([...this.path, ...within], message, remedy),
    );
  }
}
