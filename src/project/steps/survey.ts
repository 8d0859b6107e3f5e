/** `survey`: cleans a travel survey's trips, and works out rates and what calibration will aim at. */
import { InputError } from '../../../base/errors.js';
import { type Table, tableFromRows } from '../../../base/table.js';
import { sum } from '../../core/matrix.js';
import { bandOf } from '../../households/table.js';
import {
  cleaned,
  type CleaningSettings,
  emptyTally,
  PURPOSES,
  purposeOf,
  RULES,
  type Tally,
} from '../../survey/cleaning.js';
import { meanLength, modeShares, timeOfDay, tripLengths, weightOf } from '../../survey/observed.js';
import type { StepContext } from '../load/context.js';
import { periodsByMinute } from '../survey/clock.js';
import { loadSurvey, type Survey } from '../survey/diaries.js';
import {
  type AttractionEquation,
  attractionEquations,
  type HouseholdTrip,
  tripRates,
} from '../survey/estimates.js';
import { type SurveySpec, surveyShape } from '../survey/schema.js';
import { runSpec, type StepOptions, type StepResult } from './spec.js';

/** Its trip rates are the reference, unless the spec's `parameters` give others. */
const PRESET = 'trpc-generation';

export interface SurveySummary {
  households: number;
  /** The trips file's rows, and the trips that are left. */
  records: number;
  trips: number;
  /** By rule: the trips that it made or changed, and the records that it did away with. */
  cleaning: Record<string, { changed: number; removed: number }>;
  purposes: {
    purpose: string;
    records: number;
    /** Weighted. */
    trips: number;
    per_household: number;
    mean_distance: number | null;
    mean_minutes: number | null;
    attractions?: AttractionEquation;
  }[];
}

function cleaningSettings({ parameters }: StepContext): CleaningSettings {
  const { survey, mode_hierarchy: table } = parameters.values;
  return {
    shortStopMinutes: survey.short_stop_minutes,
    prevailing(a, b) {
      const gives = (table[a]?.[b] ?? table[b]?.[a])?.gives;
      return gives === 'longer' ? undefined : gives;
    },
  };
}

function cleanedTrips(
  context: StepContext,
  { mode_shares_by: bands }: SurveySpec,
  { diaries }: Survey,
  tally: Tally,
): HouseholdTrip[] {
  const settings = cleaningSettings(context);
  return diaries.flatMap((diary) => {
    const { household, person, weight } = diary;
    const banded = Object.entries(household.traits).map(
      ([name, value]) =>
        [
          name,
          bands[name]?.length > 0
            ? bandOf(
                bands[name].toSorted((a, b) => a - b),
                Number(value),
              )
            : value,
        ] as const,
    );
    return cleaned(diary.trips, diary, settings, tally).map((trip) => ({
      ...trip,
      household,
      person,
      weight,
      purpose: purposeOf(trip),
      traits: Object.fromEntries(banded),
    }));
  });
}

function tripsTable(trips: HouseholdTrip[], survey: Survey): Table {
  const known = (value: number): number | null => (Number.isNaN(value) ? null : value);
  return tableFromRows(
    [
      'household_id',
      'person_id',
      'purpose',
      'from_activity',
      'to_activity',
      'from_zone',
      'to_zone',
      'depart',
      'arrive',
      'mode',
      'access',
      'egress',
      'distance',
      'weight',
      'made_from',
    ],
    trips.map(
      ({
        household,
        person,
        purpose,
        origin,
        destination,
        mode,
        access = null,
        egress = null,
        distance,
        weight,
        legs,
      }) => [
        ...[
          household.id,
          person,
          purpose,
          origin.activity,
          destination.activity,
          origin.zone,
          destination.zone,
        ],
        ...[
          known(origin.time),
          known(destination.time),
          mode,
          access,
          egress,
          known(distance),
          weight,
        ],
        legs.map((row) => survey.placeOf(row).at).join(', '),
      ],
    ),
  );
}

/** Returns `trips`, `cleaning`, `trip_rates`, `mode_shares`, `trip_lengths` and `time_of_day`, and `attractions` if asked for. */
export function processSurvey(
  file: string,
  options: StepOptions = {},
): Promise<StepResult<SurveySummary>> {
  const work: Parameters<typeof runSpec<typeof surveyShape, SurveySummary>>[3] = async (
    context,
    spec,
  ) => {
    const { settings } = context;
    const periods = periodsByMinute(spec.periods, settings);
    const unmapped = Object.keys(spec.mode_shares_by).find(
      (name) => !(name in spec.households.columns),
    );
    if (unmapped)
      throw new InputError(
        settings.problem(
          ['mode_shares_by', unmapped],
          `The households have no ${unmapped}.`,
          'Map it under their `columns`.',
        ),
      );
    const survey = await loadSurvey(context, spec);
    if (survey.diaries.length === 0)
      throw new InputError(
        settings.problem(
          ['trips', 'columns', 'household'],
          'No trip is of a household with a weight.',
          'Check that both files use the same ids.',
        ),
      );
    const tally = emptyTally();
    tally.unweighted.removed = survey.unweighted;
    const trips = cleanedTrips(context, spec, survey, tally);
    const attractions =
      Object.keys(spec.attractions).length > 0
        ? await attractionEquations(context, spec, trips)
        : undefined;
    const households = sum(survey.households.map(({ weight }) => weight));
    const purposes = PURPOSES.map((purpose) => {
      const own = trips.filter((trip) => trip.purpose === purpose);
      return {
        purpose,
        records: own.length,
        trips: weightOf(own),
        per_household: weightOf(own) / households,
        mean_distance: meanLength(own, 'distance'),
        mean_minutes: meanLength(own, 'minutes'),
        attractions: attractions?.equations[purpose],
      };
    });
    const rules = Object.entries(RULES).map(([rule, what]) => [
      rule,
      ...Object.values(tally[rule as keyof Tally]),
      what,
    ]);
    return {
      tables: {
        trips: tripsTable(trips, survey),
        cleaning: tableFromRows(['rule', 'changed', 'removed', 'description'], rules),
        trip_rates: tripRates(context, survey.households, trips),
        ...(attractions && { attractions: attractions.table }),
        mode_shares: modeShares(trips, Object.keys(spec.mode_shares_by)),
        trip_lengths: tripLengths(trips, spec.bins),
        time_of_day: timeOfDay(trips, Object.keys(spec.periods), (minute) => periods[minute]),
      },
      summary: {
        households: survey.households.length,
        records: survey.records,
        trips: trips.length,
        cleaning: tally,
        purposes,
      },
    };
  };
  return runSpec(file, surveyShape, options, work, PRESET);
}
