/** One purpose's and segment's choices, read from the tables of terms and coefficients. */
import { InputError } from '../../../base/errors.js';
import type { RowCompiler } from '../../choice/row-program.js';
import { call, type Syntax } from '../../core/expression/parse.js';
import {
  type Alternative,
  type NamedNest,
  type SegmentChoices,
  type Term,
  turningPoint,
} from '../../demand/choices/utilities.js';
import { SHORTEST_MINUTES } from '../../demand/gravity.js';
import { type Coefficients, columnFor, termOwner } from '../settings/choice-structure.js';
import { ALL, GRAVITY } from '../settings/choice-parameters.js';
import type { Parameters } from '../settings/parameter-schema.js';
import type { ParameterSet } from '../settings/parameters.js';
import type { Path } from '../settings/settings.js';
import type { ChoiceNames } from './names.js';

/** Minutes from door to door by the first class, and its miles. */
export function yardsticks({ classes }: Parameters): {
  minutes: string;
  miles: string;
  reached: string;
} {
  const [first] = Object.keys(classes);
  return {
    minutes: `${first}.time + origin.terminal_time + destination.terminal_time`,
    miles: `${first}.distance`,
    reached: `${first}.available`,
  };
}

export class ChoiceTables {
  private readonly values: Parameters;
  private readonly row: Parameters['choices'][string];

  /** For `estimating`, terms are kept though their coefficients are 0, and polynomials are not held. */
  constructor(
    private readonly parameters: ParameterSet,
    private readonly names: ChoiceNames,
    private readonly compiler: RowCompiler,
    private readonly purpose: string,
    private readonly segment: string,
    private readonly estimating = false,
  ) {
    this.values = parameters.values;
    this.row = this.values.choices[purpose];
  }

  expression(text: string, path: Path = ['choices', this.purpose]): Syntax {
    const { purpose, segment, row } = this;
    return this.names.compiled(this.compiler, text, path, { purpose, segment, skims: row.skims });
  }

  /** Without `withModes`, no mode is offered. */
  choices(withModes = true): SegmentChoices {
    const { values, row } = this;
    const modes = Object.keys(values.modes).map((mode) =>
      withModes ? this.mode(mode) : undefined,
    );
    if (withModes && !modes.some(Boolean))
      throw this.refusal(
        ['mode_constants', row.mode_model],
        `${row.mode_model} offers no mode to ${this.segment}.`,
        `Give a constant under ${ALL} or ${this.segment}.`,
      );
    const isGravity = row.destination_model === GRAVITY;
    return {
      modes,
      tree: this.nest(undefined, 1),
      destination: isGravity ? this.gravity() : this.destination(),
      logsumWeight: isGravity
        ? 0
        : (this.coefficient(values.destination_coefficients[row.destination_model].logsum) ?? 0),
    };
  }

  private refusal(path: Path, message: string, remedy: string): InputError {
    return new InputError(this.parameters.settings.problem(path, message, remedy));
  }

  private coefficient(row: Coefficients = {}): number | undefined {
    return row[columnFor(row, this.values, this.segment) ?? ''];
  }

  /** The part of a term that comes from its row of coefficients, if it is in use. */
  private weighted(name: string, row: Coefficients = {}): Omit<Term, 'value'> | undefined {
    const column = columnFor(row, this.values, this.segment);
    return column && (row[column] || this.estimating)
      ? { name, column, coefficient: row[column]! }
      : undefined;
  }

  private nest(name: string | undefined, outer: number): NamedNest {
    const { nests, modes, mode_coefficients } = this.values;
    const given = name && this.coefficient(mode_coefficients[this.row.mode_model]?.[name]);
    const scale = name ? (typeof given === 'number' ? given : nests[name].scale) : 1;
    if (!(scale > 0 && scale <= outer))
      throw this.refusal(
        given === undefined
          ? ['nests', name!, 'scale']
          : ['mode_coefficients', this.row.mode_model, name!],
        `The scale of ${name} is ${scale} in ${this.row.mode_model}.`,
        `It must be above 0, and at most the ${outer} of the nest that holds it.`,
      );
    return {
      name: name ?? '',
      scale,
      members: [
        ...Object.values(modes).flatMap((mode, index) => (mode.nest === name ? index : [])),
        ...Object.keys(nests).flatMap((inner) =>
          nests[inner].within === name ? this.nest(inner, scale) : [],
        ),
      ],
    };
  }

  private mode(name: string): Alternative | undefined {
    const { values } = this;
    const [mode, model] = [values.modes[name], this.row.mode_model];
    const constant = this.coefficient(values.mode_constants[model][name]);
    if (constant === undefined) return undefined;
    const hasPath = {
      road: `${mode.class}.available`,
      lot: `lot.${mode.class}.available and origin.lot_minutes < ${mode.class}.time`,
      transit_walk: 'transit_walk.available',
      transit_drive: 'transit_drive.available',
      none: '1',
    }[mode.travel!];
    const path = ['modes', name, 'available'];
    const available = call(
      'and',
      this.expression(hasPath, path),
      this.expression(mode.available ?? '1', path),
    );
    if (this.compiler.constantOf(available) === 0) return { available, terms: [] };
    const terms = Object.entries(values.mode_terms).flatMap(([term, rows]): Term | [] => {
      const [owner, own] = [
        termOwner(values, term, name),
        this.weighted(term, values.mode_coefficients[model]?.[term]),
      ];
      return owner && own
        ? {
            ...own,
            value: this.expression(rows[owner].value, ['mode_terms', term, owner, 'value']),
          }
        : [];
    });
    const column = columnFor(values.mode_constants[model][name], values, this.segment);
    return {
      available,
      terms: [
        { name: 'constant', column, value: this.expression('1'), coefficient: constant },
        ...terms,
      ],
    };
  }

  private gravity(): Alternative {
    const [{ friction_b, friction_c }, { minutes, reached }] = [
      this.values.purposes[this.purpose],
      yardsticks(this.values),
    ];
    const time = `max(${minutes}, ${SHORTEST_MINUTES})`;
    const terms = {
      size: ['if(destination.attractions > 0, ln(destination.attractions), 0)', 1],
      log_time: [`ln(${time})`, friction_b],
      time: [time, friction_c],
    } as const;
    return {
      available: this.expression(`destination.attractions > 0 and ${reached}`),
      terms: Object.entries(terms).map(([name, [text, coefficient]]) => ({
        name,
        coefficient,
        value: this.expression(text),
      })),
    };
  }

  /** Terms with a `power` and the same value are a polynomial, whose value is held where it would turn upwards. */
  private destination(): Alternative {
    const { destination_terms, destination_coefficients } = this.values;
    const used = Object.entries(destination_terms).flatMap(([name, row]) => {
      const own = this.weighted(name, destination_coefficients[this.row.destination_model][name]);
      return own ? { ...row, ...own } : [];
    });
    const terms = used.map(({ name, column, value, power, coefficient }): Term => {
      const polynomial = [1, 2, 3].map((own) =>
        used.reduce(
          (all, term) => all + (term.value === value && term.power === own ? term.coefficient : 0),
          0,
        ),
      );
      const most = this.estimating ? Infinity : turningPoint(polynomial);
      const base = most < Infinity ? `min(${value}, ${most})` : `(${value})`;
      return {
        name,
        column,
        coefficient,
        value: this.expression(!power ? value : power > 1 ? `${base} ^ ${power}` : base, [
          'destination_terms',
          name,
          'value',
        ]),
      };
    });
    return { available: this.expression('destination.attractions > 0'), terms };
  }
}
