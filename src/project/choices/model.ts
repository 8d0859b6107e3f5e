/** The purposes that choose their destination and their mode, in one loop after another. */
import { InputError, type Warn } from '../../../base/errors.js';
import { type PairNames, RowCompiler } from '../../choice/row-program.js';
import { call, namesIn, type Syntax } from '../../core/expression/parse.js';
import { compact } from '../../core/matrix.js';
import { collect, threadCount } from '../../core/pool.js';
import { MILES_PER } from '../../core/units.js';
import { chooseTrips } from '../../demand/choices/origins.js';
import { BINS_A_UNIT, type ChoicePlan } from '../../demand/choices/plan.js';
import { settlePrices } from '../../demand/choices/prices.js';
import { faultyTerm, traceChoices } from '../../demand/choices/trace.js';
import { type SegmentChoices, segmentPlan } from '../../demand/choices/utilities.js';
import type { TripEnds } from '../../demand/generation.js';
import type { Trace } from '../../report/summary.js';
import type { Households } from '../households/model.js';
import type { Project } from '../load/project.js';
import type { Demand, PurposeResult } from '../run/demand-results.js';
import { scratchOf } from '../run/scratch.js';
import type { ServiceLevels } from '../run/service-levels.js';
import type { TransitModel } from '../run/transit.js';
import { GRAVITY } from '../settings/choice-parameters.js';
import { segmentNames } from '../settings/choice-structure.js';
import { conditionsOf, segmentShares } from './conditions.js';
import { ChoiceNames } from './names.js';
import { Outlets } from './outlets.js';
import { type Chooser, countChoices } from './results.js';
import { ChoiceTables, yardsticks } from './tables.js';

/** Another run's values for what is no part of a journey: the zones' modelled columns, and the skims that destinations' own terms use. */
export interface Held {
  columns: Map<string, Float64Array>;
  pairs: Map<string, ReturnType<PairNames['ofPairs']>>;
}

/** The names under which a purpose's prices and district factors reach its utility. No user's name has a space. */
const [PRICE, FACTOR, HELD] = ['price of ', 'factor of ', 'held '];

export class ChoiceModel {
  /** By purpose, then by zone. Each loop starts from the last one's. */
  readonly prices = new Map<string, Float32Array>();

  private readonly threads: number;
  private names?: ChoiceNames;
  held?: Held;

  constructor(
    private readonly project: Project,
    private readonly transit?: TransitModel,
    threads?: number,
  ) {
    this.threads = threadCount(threads);
  }

  restorePrices(saved: Map<string, Float32Array>): void {
    for (const [purpose, prices] of saved) this.prices.set(purpose, compact(prices));
  }

  /** Adds the trips to `demand`. `ends` has each purpose's, by zone. */
  choose(
    ends: Map<PurposeResult, TripEnds>,
    households: Households,
    levels: ServiceLevels,
    demand: Demand,
    warn: Warn,
  ): void {
    const { project } = this;
    this.names = new ChoiceNames(project.choices!, {
      ...conditionsOf(project, demand.purposes, households, levels, this.transit),
      held: this.held?.columns,
    });
    // What follows is the run's fullest moment.
    collect(project.places.length);
    const choosers = [...ends].map(([result, own]): Chooser => ({
      result,
      ...own,
      bySegment: segmentShares(project, households, result).map((shares) =>
        shares.map((share, zone) => share * own.productions[zone]),
      ),
    }));
    for (const chooser of choosers) this.settle(chooser);
    const plan = this.plan(choosers);
    const offered = plan.purposes.map(({ segments }) =>
      [...Array(plan.modeCount).keys()].filter((mode) => segments.some(({ modes }) => modes[mode])),
    );
    const outlets = new Outlets(project, [...ends.keys()], offered, levels, demand);
    const sinks = {
      feeds: outlets.feeds,
      lots: outlets.lots,
      pairs: demand.travel.pairs,
      binsAMile: BINS_A_UNIT / MILES_PER[project.model.units],
      districts:
        project.observed.flows.length > 0
          ? { of: project.districts!.of, count: project.districts!.index.ids.length }
          : undefined,
    };
    chooseTrips(plan, sinks, this.threads).forEach((tally, p) => {
      const { name } = choosers[p].result;
      segmentNames(project.parameters).forEach((segment, s) => {
        const faulty = tally.logsums[s].findIndex(Number.isNaN);
        if (faulty >= 0) throw this.noValue(name, segment, faulty);
      });
      const pricing = { prices: this.prices.get(name), tolerance: this.toleranceOf(name) };
      countChoices(project, choosers[p], tally, offered[p], demand, pricing, warn);
    });
    outlets.closeLots();
  }

  /** At the last loop's conditions, for each segment of these purposes. */
  trace(origin: number, destination: number, purposes: string[]): Trace[] {
    const { parameters } = this.project;
    return purposes.flatMap((purpose) =>
      segmentNames(parameters).map((segment) => {
        const compiler = this.compiler();
        const { modes, ...rest } = traceChoices(
          compiler,
          this.choicesOf(compiler, purpose, segment),
          origin,
          destination,
        );
        return {
          purpose,
          segment,
          modes: Object.keys(parameters.modes).flatMap((mode, m) =>
            modes[m] ? { mode, ...modes[m] } : [],
          ),
          ...rest,
        };
      }),
    );
  }

  /** At the last loop's conditions. */
  toHold(): Held {
    const { parameters } = this.project;
    const terms = Object.keys(parameters.choices).flatMap((purpose) =>
      segmentNames(parameters).flatMap(
        (segment) => this.choicesOf(this.compiler(), purpose, segment).destination.terms,
      ),
    );
    const skims = terms
      .flatMap(({ value }) => [...namesIn(value)])
      .filter((name) => !/^(origin|destination)\.| /.test(name));
    return {
      columns: this.names!.modelled,
      pairs: new Map(skims.map((name) => [name, this.names!.ofPairs(name)])),
    };
  }

  /** A segment's utilities at the last loop's conditions, with every term that has a coefficient. */
  estimable(
    purpose: string,
    segment: string,
  ): { compiler: RowCompiler; choices: SegmentChoices; expression: (text: string) => Syntax } {
    const compiler = this.compiler();
    const tables = new ChoiceTables(
      this.project.choices!.parameters,
      this.names!,
      compiler,
      purpose,
      segment,
      true,
    );
    return { compiler, choices: tables.choices(), expression: (text) => tables.expression(text) };
  }

  private noValue(purpose: string, segment: string, origin: number): InputError {
    const [compiler, { places, parameters }] = [this.compiler(), this.project];
    const fault = faultyTerm(compiler, this.choicesOf(compiler, purpose, segment), origin);
    const what = fault
      ? `The term ${fault.term} of ${Object.keys(parameters.modes)[fault.alternative] ?? 'the destination'}, in`
      : 'A utility of';
    return new InputError({
      message: `${what} ${purpose} for ${segment}, has no finite value from zone ${places[origin]} to ${fault ? places[fault.zone] : 'some other'}.`,
      remedy:
        'Look for a division by zero, the logarithm of zero, or a skim of a mode that has no path. Guard it with if() or `available`.',
    });
  }

  private compiler(): RowCompiler {
    const [names, { districts }] = [this.names!, this.project.adjustments];
    const { zones } = names;
    const ofPairs: PairNames['ofPairs'] = (name) => {
      if (name.startsWith(HELD)) return this.held!.pairs.get(name.slice(HELD.length))!;
      if (name.startsWith(PRICE))
        return [{ cells: this.prices.get(name.slice(PRICE.length))!, width: 0 }];
      if (!name.startsWith(FACTOR)) return names.ofPairs(name);
      const [{ districtOf, count }, factors] = [
        districts!,
        districts!.factors.get(name.slice(FACTOR.length))!,
      ];
      const cells = compact(
        Float64Array.from(
          { length: count * zones },
          (_, cell) => factors[Math.floor(cell / zones) * count + districtOf[cell % zones]],
        ),
      );
      return [{ cells, width: zones, rowOf: districtOf }];
    };
    return new RowCompiler({ zones, ofPairs, ofZones: (syntax) => names.ofZones(syntax) });
  }

  private choicesOf(
    compiler: RowCompiler,
    purpose: string,
    segment: string,
    withModes = true,
  ): SegmentChoices {
    const choices = new ChoiceTables(
      this.project.choices!.parameters,
      this.names!,
      compiler,
      purpose,
      segment,
    ).choices(withModes);
    const [{ destination }, named] = [
      choices,
      (prefix: string): Syntax => ({ kind: 'name', name: prefix + purpose }),
    ];
    const holding = (syntax: Syntax): Syntax =>
      syntax.kind === 'call'
        ? { ...syntax, args: syntax.args.map(holding) }
        : syntax.kind === 'name' && this.held?.pairs.has(syntax.name)
          ? { ...syntax, name: HELD + syntax.name }
          : syntax;
    if (this.held) for (const term of destination.terms) term.value = holding(term.value);
    if (this.prices.has(purpose))
      destination.terms.push({ name: 'shadow_price', value: named(PRICE), coefficient: 1 });
    if (this.project.adjustments.districts?.factors.has(purpose)) {
      destination.terms.push({
        name: 'district_factor',
        value: call('ln', named(FACTOR)),
        coefficient: 1,
      });
      destination.available = call('and', destination.available, named(FACTOR));
    }
    return choices;
  }

  private plan(choosers: Chooser[], withModes = true): ChoicePlan {
    const { parameters } = this.project;
    const [compiler, segments, { miles, minutes }] = [
      this.compiler(),
      segmentNames(parameters),
      yardsticks(parameters),
    ];
    const purposes = choosers.map(({ result: { name }, bySegment }) => {
      const tables = new ChoiceTables(
        this.project.choices!.parameters,
        this.names!,
        compiler,
        name,
        segments[0],
      );
      return {
        segments: bySegment.map((productions, s) =>
          segmentPlan(
            compiler,
            this.choicesOf(compiler, name, segments[s], withModes),
            productions,
            withModes,
          ),
        ),
        miles: compiler.rowOf(tables.expression(miles)),
        minutes: compiler.rowOf(tables.expression(minutes)),
      };
    });
    return {
      program: compiler.program,
      purposes,
      modeCount: Object.keys(parameters.modes).length,
      nestCount: Object.keys(parameters.nests).length,
    };
  }

  /** The tolerance within which the purpose must meet its attractions, if it must. */
  private toleranceOf(purpose: string): number | undefined {
    const { choices, distribution, shadow_prices } = this.project.parameters;
    if (choices[purpose].destination_model === GRAVITY) return distribution.tolerance;
    return choices[purpose].shadow_prices ? shadow_prices.tolerance : undefined;
  }

  private settle(chooser: Chooser): void {
    const { choices, distribution, shadow_prices } = this.project.parameters;
    const [
      {
        result: { name },
        productions,
        attractions,
      },
      tolerance,
    ] = [chooser, this.toleranceOf(chooser.result.name)];
    if (tolerance === undefined) return;
    if (!this.prices.has(name))
      this.prices.set(name, compact(new Float64Array(productions.length)));
    // Gravity is the same for every segment and every mode.
    const isGravity = choices[name].destination_model === GRAVITY;
    const plan = this.plan(
      [isGravity ? { ...chooser, bySegment: [productions] } : chooser],
      !isGravity,
    );
    const pricing = {
      plan,
      prices: this.prices.get(name)!,
      limit: shadow_prices.limit,
      attractions,
      scratch: scratchOf(this.project, 0, productions.length),
    };
    settlePrices(
      pricing,
      { tolerance, maxIterations: distribution.max_iterations },
      isGravity ? 1 : shadow_prices.passes,
      this.threads,
    );
  }
}
