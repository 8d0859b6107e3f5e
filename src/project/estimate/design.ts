/** What is estimated: named coefficients, each a cell of the model's tables, and the values that they multiply. */
import type { Branch, Feature, Observations } from '../../calibration/likelihood.js';
import { addScaled } from '../../core/matrix.js';
import { ALL } from '../settings/choice-parameters.js';
import type { Override } from '../settings/overrides.js';
import type { Parameters } from '../settings/parameter-schema.js';

export type CoefficientTable = 'mode_coefficients' | 'mode_constants' | 'destination_coefficients';

export interface Coefficient {
  name: string;
  kind: 'term' | 'constant' | 'scale' | 'bias' | 'size_weight';
  /** Where the model keeps it, and the value that it has there. */
  cell?: { table: CoefficientTable; row: string; column: string };
  given: number;
}

export class Design {
  readonly coefficients: Coefficient[] = [];
  readonly chosen: Uint8Array[];
  readonly available: Uint8Array[];
  private readonly features = new Map<string, Feature>();
  private size?: number;
  /** Those that its parameters have. */
  overrides: Override[] = [];

  constructor(
    readonly parameters: Parameters,
    readonly model: string,
    readonly cases: number,
    alternatives: number,
  ) {
    [this.chosen, this.available] = [0, 1].map(() =>
      Array.from({ length: alternatives }, () => new Uint8Array(cases)),
    );
  }

  /** The number of a table's cell. */
  cell(table: CoefficientTable, row: string, column: string): number {
    const { nests } = this.parameters;
    const kind =
      table === 'mode_constants'
        ? 'constant'
        : table === 'mode_coefficients' && Object.hasOwn(nests, row)
          ? 'scale'
          : 'term';
    const name = [
      ...(kind === 'constant' ? [kind] : []),
      row,
      ...(column === ALL ? [] : [column]),
    ].join('.');
    const given =
      this.parameters[table][this.model]?.[row]?.[column] ??
      (kind === 'scale' ? nests[row].scale : 0);
    return this.numbered({ name, kind, given, cell: { table, row, column } });
  }

  /** The number of one that the model does not keep. */
  extra(kind: 'bias' | 'size_weight', name: string): number {
    if (kind === 'size_weight') this.size ??= this.cell('destination_coefficients', 'size', ALL);
    return this.numbered({ name: `${kind}.${name}`, kind, given: 0 });
  }

  /** By case, to fill in. */
  values(coefficient: number, alternative: number): Float64Array {
    const key = `${coefficient} ${alternative}`;
    if (!this.features.has(key))
      this.features.set(key, { coefficient, alternative, values: new Float64Array(this.cases) });
    return this.features.get(key)!.values;
  }

  /** The modes in their nests. A nest with fewer than two members that anyone can take is left out. */
  modeTree(nest?: string): Branch['members'] {
    const { modes, nests } = this.parameters;
    const members = [
      ...Object.values(modes).flatMap((mode, m) =>
        mode.nest === nest && this.available[m].includes(1) ? m : [],
      ),
      ...Object.keys(nests).flatMap((inner) =>
        nests[inner].within === nest ? this.modeTree(inner) : [],
      ),
    ];
    return nest && members.length > 1
      ? [{ scale: this.cell('mode_coefficients', nest, ALL), members }]
      : members;
  }

  /** By case: whether it chose something that was available. */
  possible(): boolean[] {
    const counts = new Float64Array(this.cases);
    this.chosen.forEach((own, j) =>
      addScaled(
        counts,
        own.map((flag, i) => flag * this.available[j][i]),
        1,
      ),
    );
    return Array.from(counts, Boolean);
  }

  /** Of the `kept` cases. */
  observations(members: Branch['members'], weights: number[], kept: number[]): Observations {
    const flags = (all: Uint8Array[]): Uint8Array[] =>
      all.map((own) => Uint8Array.from(kept, (i) => own[i]));
    const used = (member: number | Branch): number[] =>
      typeof member === 'number' ? [member] : member.members.flatMap(used);
    const leaves = members.flatMap(used);
    const featuresOf = (...kinds: Coefficient['kind'][]): Feature[] =>
      [...this.features.values()]
        .filter(
          ({ coefficient, alternative }) =>
            kinds.includes(this.coefficients[coefficient].kind) && leaves.includes(alternative),
        )
        .map((feature) => ({
          ...feature,
          values: Float64Array.from(kept, (i) =>
            this.available[feature.alternative][i] ? feature.values[i] : 0,
          ),
        }));
    return {
      weights: Float64Array.from(weights),
      chosen: flags(this.chosen),
      available: flags(this.available),
      tree: {
        members: [...members, ...[...this.chosen.keys()].filter((j) => !leaves.includes(j))],
      },
      terms: featuresOf('term', 'constant'),
      biases: featuresOf('bias'),
      size:
        this.size === undefined
          ? undefined
          : { coefficient: this.size, parts: featuresOf('size_weight') },
    };
  }

  private numbered(coefficient: Coefficient): number {
    const known = this.coefficients.findIndex(({ name }) => name === coefficient.name);
    return known >= 0 ? known : this.coefficients.push(coefficient) - 1;
  }
}
