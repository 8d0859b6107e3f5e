/** Each observed share and length as a target: how far off the model is, and which parameters answer for it. */
import { modelledShares } from '../../calibration/compare.js';
import type { Aim, Dial } from '../../calibration/dials.js';
import type {
  ModeShares,
  Purposes,
  TripLengths,
  VehicleShares,
} from '../../calibration/observed.js';
import { sum } from '../../core/matrix.js';
import { MILES_PER } from '../../core/units.js';
import { VEHICLES } from '../../households/vehicles.js';
import type { Households } from '../households/model.js';
import type { Project } from '../load/project.js';
import {
  intrazonalShare,
  lengthsOf,
  resultsOf,
  tripsByMode,
  vehicleSharesOf,
} from '../observed/modelled.js';
import type { Demand } from '../run/demand-results.js';
import { ALL, GRAVITY } from '../settings/choice-parameters.js';
import { columnFor, nestsAbove, segmentNames } from '../settings/choice-structure.js';
import type { Cell, Cells } from './cells.js';

export interface Target extends Aim {
  stage: 'vehicles' | 'modes' | 'lengths';
  unit: 'share' | 'distance' | 'minutes';
  observed: number;
  model: number;
  /** For a mode: its miss among those that are not impossible. */
  proportional?: number;
  /** Why nothing can be turned for it. */
  cannot?: string;
  /** The fewer purposes and segments that it is about, the better its claim to a dial. */
  breadth: number;
}

/** The search goes this close: in shares, and as a share of a mean. Targets count as met at a few times these. */
export const CLOSE = { share: 0.0002, distance: 0.002, minutes: 0.002 };

const logRatio = (observed: number, model: number): number =>
  observed < CLOSE.share && model < CLOSE.share
    ? 0
    : Math.log(Math.max(observed, CLOSE.share / 2) / Math.max(model, 1e-12));
const oddsStep = (observed: number, model: number): number =>
  logRatio(observed, model) - logRatio(1 - observed, 1 - model);
const isClose = (observed: number, model: number): boolean =>
  Math.abs(observed - model) < CLOSE.share;

export class Targets {
  private readonly parameters: Project['parameters'];
  private readonly most: number;

  /** With no `cells`, targets are only read. */
  constructor(
    private readonly project: Project,
    private readonly cells?: Cells,
    private readonly abandoned = new Set<string>(),
  ) {
    [this.parameters, this.most] = [project.parameters, project.model.calibration.most_shift];
  }

  vehicles(households?: Households): Target[] {
    return this.project.observed.vehicles.flatMap((group) => {
      const model = households ? vehicleSharesOf(households, group) : [];
      const cannot = !households?.modelsVehicles
        ? 'vehicles are not modelled'
        : sum(model) === 0
          ? 'it has no households'
          : undefined;
      return group.shares.map((observed, count): Target => ({
        key: `${group.segment}: ${count}${count === group.shares.length - 1 ? '+' : ''} vehicles`,
        stage: 'vehicles',
        unit: 'share',
        observed,
        model: model[count] ?? 0,
        isMet: isClose(observed, model[count]),
        cannot,
        weight: 1,
        breadth: 1,
        dials: cannot || count === 0 ? [] : this.vehicleDials(group, count),
        step: logRatio(observed, model[count]) - logRatio(group.shares[0], model[0]),
      }));
    });
  }

  travel(demand: Demand, stages: string[]): Target[] {
    const { modes, lengths, intrazonal } = this.project.observed;
    const hasDistance = (purpose: string): boolean =>
      lengths.some((own) => own.purpose === purpose && own.measure === 'distance');
    const all = [
      ...(stages.includes('modes') ? modes.flatMap((group) => this.modes(group, demand)) : []),
      ...(stages.includes('lengths')
        ? lengths
            .filter(({ measure, purpose }) => measure === 'distance' || !hasDistance(purpose))
            .flatMap((own) => this.lengths(own, demand))
        : []),
      ...(stages.includes('lengths')
        ? intrazonal.map((own) =>
            this.nearness(own, 'within a zone', own.share, intrazonalShare(resultsOf(demand, own))),
          )
        : []),
    ];
    const isOwn = (dial: Dial, { breadth }: Target): boolean =>
      all.every((other) => other.breadth >= breadth || !other.dials.includes(dial));
    return all.map((target) => ({
      ...target,
      dials: target.dials.filter((dial) => isOwn(dial, target)),
    }));
  }

  private vehicleDials({ test, shares }: VehicleShares, count: number): Dial[] {
    if (!this.cells) return [];
    const terms = this.parameters.vehicle_terms;
    const name =
      Object.keys(terms).find((term) => terms[term].value === test) ??
      `calibrated_${Object.keys(terms).length + 1}`;
    if (!Object.hasOwn(terms, name))
      this.cells.add(['vehicle_terms', name], {
        value: test,
        ...Object.fromEntries(VEHICLES.slice(1).map((own) => [`vehicles_${own}`, 0])),
      });
    const columns = VEHICLES.slice(count, count < shares.length - 1 ? count + 1 : undefined).map(
      (own) => `vehicles_${own}` as 'vehicles_1',
    );
    return columns.map((column) =>
      this.cells!.dial(
        [[['vehicle_terms', name, column], terms[name][column]]],
        -this.most,
        this.most,
        { stride: 2 },
      ),
    );
  }

  /** By segment that has one, or with a `fallback` by every segment. */
  private rowCells(
    table: 'mode_constants' | 'destination_coefficients',
    model: string,
    row: string,
    fallback?: number,
  ): Cell[] {
    const own = this.parameters[table][model][row] as Partial<Record<string, number>> | undefined;
    return segmentNames(this.parameters).flatMap((segment): Cell[] => {
      const start = own?.[columnFor(own, this.parameters, segment) ?? ''] ?? fallback;
      return start === undefined ? [] : [[[table, model, row, segment], start]];
    });
  }

  private choicesOf({ purposes }: Purposes): Project['parameters']['choices'][string][] {
    return purposes.flatMap((name) => this.parameters.choices[name] ?? []);
  }

  /** In a nest, a constant's effect is its own divided by the nest's scale, so each level's miss is weighed by that. */
  private modes(group: ModeShares, demand: Demand): Target[] {
    const { parameters, cells } = this;
    const { purpose, segment, shares, members } = group;
    const [trips, models] = [
      tripsByMode(resultsOf(demand, group), segment),
      [...new Set(this.choicesOf(group).map(({ mode_model }) => mode_model))],
    ];
    const keyOf = (name: string): string => `${purpose}${segment ? `, ${segment}` : ''}: ${name}`;
    const whole = modelledShares(group, trips);
    const without = [...shares.keys()].filter(
      (name) => whole.get(name) === 0 || this.abandoned.has(keyOf(name)),
    );
    const live = modelledShares(group, trips, without);
    const wanted = (names: string[]): number =>
      sum(names.map((name) => shares.get(name)!)) /
      (sum([...live.keys()].map((name) => shares.get(name)!)) || 1);
    const missOf = (names: string[]): number =>
      logRatio(wanted(names), sum(names.map((name) => live.get(name)!)));
    const nestsOf = (name: string): string[] =>
      members
        .get(name)!
        .map((mode) => nestsAbove(parameters, parameters.modes[mode]?.nest))
        .reduce((all, own) => all.filter((nest) => own.includes(nest)));
    const stepOf = (name: string): number => {
      let [step, inner] = [0, missOf([name])];
      for (const nest of nestsOf(name)) {
        const outer = missOf([...live.keys()].filter((other) => nestsOf(other).includes(nest)));
        [step, inner] = [
          step +
            (parameters.mode_coefficients[models[0]]?.[nest]?.[ALL] ??
              parameters.nests[nest].scale) *
              (inner - outer),
          outer,
        ];
      }
      return step + inner;
    };
    const base = Object.keys(parameters.modes)
      .map((mode) => [...live.keys()].find((name) => members.get(name)!.includes(mode)))
      .find(Boolean);
    const dialsOf = (name: string): Dial[] =>
      models
        .flatMap((model) =>
          members.get(name)!.flatMap((mode) => this.rowCells('mode_constants', model, mode)),
        )
        .map((cell) => ({
          own: cell[0].at(-1),
          dial: cells!.dial([cell], -this.most, this.most, { stride: 2 }),
        }))
        .flatMap(({ own, dial }) => (segment === undefined || own === segment ? dial : []));
    return [...shares].map(([name, observed]): Target => {
      const cannot =
        models.length === 0
          ? 'it has no mode choice'
          : whole.get(name) === 0 && observed > 0
            ? 'nobody can take it'
            : undefined;
      const isLive = live.has(name) && !cannot;
      return {
        key: keyOf(name),
        stage: 'modes',
        unit: 'share',
        observed,
        model: whole.get(name)!,
        cannot,
        weight: sum(Object.values(trips)),
        breadth: models.length * (segment ? 1 : 1000),
        proportional: isLive ? wanted([name]) - live.get(name)! : undefined,
        isMet: !isLive || isClose(wanted([name]), live.get(name)!),
        step: isLive ? stepOf(name) - stepOf(base!) : 0,
        dials: cells && isLive && name !== base ? dialsOf(name) : [],
      };
    });
  }

  private destinationModels(group: Purposes): string[] {
    return [
      ...new Set(this.choicesOf(group).map(({ destination_model }) => destination_model)),
    ].filter((model) => model !== GRAVITY);
  }

  /** A mean moves with a coefficient by the covariance of the two measures, which their spreads stand for. */
  private lengths(group: TripLengths, demand: Demand): Target[] {
    const { parameters, cells, project } = this;
    const results = resultsOf(demand, group);
    const { shares, mean, observedMean, spreads } = lengthsOf(project, results, group);
    const [models, weight] = [
      this.destinationModels(group),
      sum(results.map(({ tally }) => tally.measured)),
    ];
    const byFriction = results.filter(
      ({ name, purpose }) =>
        purpose.kind !== 'through' &&
        !project.adjustments.patterns.has(name) &&
        (parameters.choices[name]?.destination_model ?? GRAVITY) === GRAVITY,
    );
    const hasTerm = Object.hasOwn(parameters.destination_terms, 'distance');
    const falling = (own: Cell[], reach: number): Dial =>
      cells!.dial(own, -reach, Math.max(0, -Math.max(...own.map(([, start]) => start))), {
        stride: reach / 8,
      });
    const cannot =
      weight === 0
        ? 'it has no trips'
        : byFriction.length + (hasTerm ? models.length : 0) === 0
          ? 'it has no friction, and no term named distance'
          : undefined;
    const miss =
      ((observedMean - mean) *
        (group.measure === 'distance' ? MILES_PER[project.model.units] : 1)) /
      spreads[group.measure];
    const targets: Target[] = [
      {
        key: `${group.purpose}: mean ${group.measure}`,
        stage: 'lengths',
        unit: group.measure,
        observed: observedMean,
        model: mean,
        cannot,
        weight,
        breadth: results.length,
        isMet: Boolean(cannot) || Math.abs(mean / observedMean - 1) < CLOSE[group.measure],
        step: miss / spreads[models.length > 0 ? 'distance' : 'minutes'],
        dials:
          !cells || cannot
            ? []
            : [
                ...(hasTerm ? models : []).map((model) =>
                  falling(this.rowCells('destination_coefficients', model, 'distance', 0), 2),
                ),
                ...byFriction.map(({ name, purpose }) =>
                  falling([[['purposes', name, 'friction_c'], purpose.friction_c]], 1),
                ),
              ],
      },
    ];
    // With no share of trips within a zone to go by, the shortest bin stands for it.
    const hasOwn = project.observed.intrazonal.some(({ purposes }) =>
      purposes.some((name) => group.purposes.includes(name)),
    );
    const [first] = group.bins;
    if (
      models.length > 0 &&
      !hasOwn &&
      group.measure === 'distance' &&
      first?.share > 0 &&
      first.to * MILES_PER[project.model.units] <= 2
    )
      targets.push(
        this.nearness(group, `0 to ${first.to} ${project.model.units}`, first.share, shares[0]),
      );
    return targets;
  }

  private nearness(group: Purposes, what: string, observed: number, model: number): Target {
    const models = Object.hasOwn(this.parameters.destination_terms, 'same_zone')
      ? this.destinationModels(group)
      : [];
    const cannot =
      models.length === 0 ? 'it has no term named same_zone, as gravity has none' : undefined;
    return {
      key: `${group.purpose}: ${what}`,
      stage: 'lengths',
      unit: 'share',
      observed,
      model,
      cannot,
      weight: 1,
      breadth: group.purposes.length,
      isMet: Boolean(cannot) || isClose(observed, model),
      step: oddsStep(observed, model),
      dials: models.flatMap(
        (own) =>
          this.cells?.dial(
            this.rowCells('destination_coefficients', own, 'same_zone', 0),
            -this.most / 2,
            this.most / 2,
            { stride: 1 },
          ) ?? [],
      ),
    };
  }
}
