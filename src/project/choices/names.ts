/** What the names in a utility stand for: the zones' columns, the skims, and measures summed over destinations. */
import { InputError } from '../../../base/errors.js';
import { type Column, findColumn, placeOf, realColumn, textColumn } from '../../../base/table.js';
import { quoted, suggestion } from '../../../base/words.js';
import { RowMachine } from '../../choice/row-machine.js';
import { type PairNames, type PairValues, RowCompiler } from '../../choice/row-program.js';
import { evaluate } from '../../core/expression/evaluate.js';
import { ExpressionError, namesIn, type Syntax, textOf } from '../../core/expression/parse.js';
import { sum } from '../../core/matrix.js';
import { skimMeasures } from '../../transit/skims.js';
import type { LoadContext } from '../load/context.js';
import type { Zones } from '../load/zones.js';
import type { Parameters } from '../settings/parameter-schema.js';
import type { Path } from '../settings/settings.js';
import { BY_SKIMS, type Chooser, expanded, ZONE_NUMBER } from './expansion.js';

type Service = Parameters['zone_measures'][string]['transit'];

/** What changes from loop to loop. */
export interface Conditions {
  /** `way` is a class, `lot.` and a class, `walk`, `transit_walk` or `transit_drive`. */
  skim(set: string, way: string, measure: string, transit?: Service): PairValues[] | number;
  /** By name: what makes a column of the zones. */
  columns: Map<string, () => Float64Array>;
  /** Values to take in place of the `modelled` columns' own. */
  held?: Map<string, Float64Array>;
}

export type ChoiceContext = Pick<LoadContext, 'parameters' | 'lookups'> & { zones: Zones };

function skimNames({ classes, transit_modes }: Parameters): string[] {
  const roads = Object.keys(classes).flatMap((name) => [name, `lot.${name}`]);
  const transit = [...skimMeasures(Object.keys(transit_modes)).keys()];
  return [
    ...roads.flatMap((way) =>
      ['time', 'distance', 'toll', 'available'].map((measure) => `${way}.${measure}`),
    ),
    ...['walk', 'bike'].flatMap((way) =>
      ['time', 'distance', 'available'].map((measure) => `${way}.${measure}`),
    ),
    ...['transit_walk', 'transit_drive'].flatMap((way) =>
      [...transit, 'available'].map((measure) => `${way}.${measure}`),
    ),
  ];
}

export class ChoiceNames implements PairNames {
  readonly zones: number;
  private readonly columns: Column[];
  private readonly skims: string[];
  private readonly measuring: string[] = [];
  /** The columns in use that describe a zone by what the model gave it, and are no part of a journey. */
  readonly modelled = new Map<string, Float64Array>();

  /** With `dry`, the skims are stand-ins, so measures are checked but not summed. */
  constructor(
    private readonly context: ChoiceContext,
    private readonly conditions: Conditions,
    private readonly dry = false,
  ) {
    const { list, data } = context.zones;
    this.zones = list.length;
    this.skims = skimNames(context.parameters.values);
    const own = [
      realColumn(ZONE_NUMBER, [...list.keys()]),
      textColumn(
        'zone',
        list.map(({ id }) => id),
      ),
      textColumn(
        'area_type',
        list.map(({ areaType }) => areaType!),
      ),
      realColumn(
        'square_miles',
        list.map(({ squareMiles }) => squareMiles),
      ),
      realColumn(
        'terminal_time',
        list.map(({ terminalTime }) => terminalTime),
      ),
    ];
    this.columns = [...data.columns, ...own.filter(({ name }) => !findColumn(data, name))];
  }

  /** The expression at a setting, spelt out and known to compile. */
  compiled(compiler: RowCompiler, text: string, path: Path, chooser: Chooser): Syntax {
    const { values, settings } = this.context.parameters;
    try {
      const syntax = expanded(text, values, chooser);
      compiler.constantOf(syntax);
      return syntax;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw new InputError(settings.problem(path, error.message, error.remedy));
    }
  }

  ofZones(syntax: Syntax): Float64Array {
    const { zones, lookups } = this.context;
    for (const name of namesIn(syntax)) this.provide(name.replace(/^\w+\./, ''));
    const [table, text] = [
      { ...zones.data, rowCount: this.zones, columns: this.columns },
      textOf(syntax),
    ];
    const tables = ['origin', 'destination'].map((name) => ({ name, table }));
    const values = evaluate(text, { tables, lookups }, { numeric: true, syntax })
      .values as Float64Array;
    const empty = values.findIndex(Number.isNaN);
    if (empty < 0) return values;
    throw new InputError({
      ...placeOf(zones.data, empty),
      message: `${quoted(text)}, in a utility, has no value for zone ${zones.list[empty].id}.`,
      remedy: text.includes('square_miles')
        ? 'Give the zones polygons, or map their `area`.'
        : "Fill in the zone's columns.",
    });
  }

  ofPairs(name: string, transit?: Service): PairValues[] | number {
    const [, set, way, measure] = /^(\w+)\.(?:(.+)\.)?([^.]*)$/.exec(name) ?? [];
    if (this.skims.includes(`${way}.${measure}`))
      return this.conditions.skim(set, way, measure, transit);
    const written = name.slice(set.length + 1);
    const remedy = findColumn(this.context.zones.data, written)
      ? `Write origin.${written} or destination.${written}.`
      : suggestion(written, [
          ...Object.keys(this.context.parameters.values.variables),
          'same_zone',
          ...this.skims,
        ]);
    throw new ExpressionError(`There is no skim or variable ${quoted(written)}.`, remedy);
  }

  private provide(name: string): void {
    const { zone_measures } = this.context.parameters.values;
    if (findColumn({ rowCount: 0, columns: this.columns }, name)) return;
    const values =
      this.conditions.held?.get(name) ??
      (Object.hasOwn(zone_measures, name)
        ? this.measure(name)
        : this.conditions.columns.get(name)?.());
    if (values && !BY_SKIMS.some((own) => name.endsWith(`_${own}`)))
      this.modelled.set(name, values);
    if (values) return void this.columns.push(realColumn(name, values));
    const known = [
      ...this.columns.map((column) => column.name),
      ...this.conditions.columns.keys(),
      ...Object.keys(zone_measures),
    ];
    throw new ExpressionError(`The zones have no column ${quoted(name)}.`, suggestion(name, known));
  }

  private measure(name: string): Float64Array {
    const { zone_measures, skims } = this.context.parameters.values;
    if (this.measuring.includes(name))
      throw new ExpressionError(`The measure ${quoted(name)} is defined by itself.`);
    this.measuring.push(name);
    const { kind, value, transit } = zone_measures[name];
    const compiler = new RowCompiler({
      zones: this.zones,
      ofZones: (syntax) => this.ofZones(syntax),
      ofPairs: (skim) => this.ofPairs(skim, transit),
    });
    const row = compiler.rowOf(
      this.compiled(compiler, value, ['zone_measures', name, 'value'], {
        purpose: '',
        segment: '',
        skims: Object.keys(skims)[0],
      }),
    );
    this.measuring.pop();
    if (this.dry) return new Float64Array(this.zones).fill(1);
    const machine = new RowMachine(compiler.program, 0);
    return Float64Array.from({ length: this.zones }, (_, origin) => {
      machine.visit(origin);
      return kind === 'sum'
        ? sum(machine.row(row))
        : machine.row(row).reduce((a, b) => Math.min(a, b));
    });
  }
}
