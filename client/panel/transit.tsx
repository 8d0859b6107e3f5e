import type { JSX } from 'preact';
import type { Choices, Choose } from '../address.js';
import { type Picked, type RunInfo, useLoaded } from '../api.js';
import { fetchColumn } from '../results.js';
import { compact, formatted, titled } from '../format.js';
import type { Theme } from '../views/theme.js';
import { accessTitle, periodSuffix } from '../views/transit.js';
import { Bars } from './charts.js';
import { Facts, Figures, PeriodSelect, Select } from './controls.js';

interface Props {
  run: RunInfo;
  choices: Choices;
  choose: Choose;
  theme?: Theme;
}

interface Leg {
  from: string;
  to: string;
  riders: number;
  length: number;
}

/** The riders on board along one direction of a route. */
function Profile({
  legs,
  most,
  colour,
}: {
  legs: Leg[];
  most: number;
  colour: string;
}): JSX.Element {
  const total = legs.reduce((all, { length }) => all + length, 0) || 1;
  const peak = legs.reduce((best, leg) => (leg.riders > best.riders ? leg : best));
  let reach = 0;
  return (
    <figure class="profile">
      <svg
        viewBox="0 0 272 58"
        role="img"
        aria-label={`Riders from ${legs[0].from} to ${legs.at(-1)!.to}, at most ${formatted(peak.riders, 0)}`}
      >
        {legs.map((leg, i) => {
          const [x, width, height] = [
            (272 * reach) / total,
            (272 * leg.length) / total,
            (42 * leg.riders) / most,
          ];
          reach += leg.length;
          return (
            <g key={i}>
              <rect
                x={x}
                y={57 - height}
                width={Math.max(width - 0.5, 0.5)}
                height={height}
                fill={colour}
              >
                <title>{`${leg.from} to ${leg.to}: ${formatted(leg.riders, 0)}`}</title>
              </rect>
              {leg === peak && (
                <text
                  x={Math.min(Math.max(x + width / 2, 18), 254)}
                  y={53 - height}
                  text-anchor="middle"
                >
                  {formatted(leg.riders, 0)}
                </text>
              )}
            </g>
          );
        })}
        <path d="M0 57.5H272" />
      </svg>
      <figcaption>
        <span>{legs[0].from}</span>→<span>{legs.at(-1)!.to}</span>
      </figcaption>
    </figure>
  );
}

const LEG_COLUMNS = [
  'route_id',
  'direction',
  'from_name',
  'from_stop',
  'to_name',
  'to_stop',
  'length',
];

function LoadProfiles({
  run,
  route,
  suffix,
  colour,
}: {
  run: RunInfo;
  route: string;
  suffix: string;
  colour: string;
}): JSX.Element {
  const { value, error } = useLoaded(`${run.version}${suffix}`, () =>
    Promise.all(
      [...LEG_COLUMNS, `riders${suffix}`].map((name) => fetchColumn(run, 'transit_segments', name)),
    ),
  );
  if (!value) return <p>{error ?? 'Loading…'}</p>;
  const [ids, directions, fromNames, fromStops, toNames, toStops, lengths, riders] = value;
  const ways = [0, 1]
    .map((direction) =>
      [...ids.keys()]
        .filter((s) => `${ids[s]}` === route && directions[s] === direction)
        .map((s): Leg => ({
          from: `${fromNames[s] ?? fromStops[s]}`,
          to: `${toNames[s] ?? toStops[s]}`,
          riders: Number(riders[s]),
          length: Number(lengths[s]),
        })),
    )
    .filter((legs) => legs.length > 0);
  const most = Math.max(...ways.flat().map((leg) => leg.riders), 1);
  return (
    <section aria-label="Load profile">
      <h2 class="caption">Riders on board</h2>
      {ways.map((legs, way) => (
        <Profile key={way} {...{ legs, most, colour }} />
      ))}
    </section>
  );
}

export function TransitChoices({ run, choices, choose, theme }: Props): JSX.Element {
  const { trips, boardings, routes: count, parked_cars } = run.summary.transit!;
  const routes = theme?.transit?.routes ?? [];
  const chosen = routes.find(({ id }) => id === choices.route);
  const measures = run.layers.transit_access.columns
    .slice(1)
    .map(({ name }): [string, string] => [name, accessTitle(name)]);
  return (
    <>
      <Select
        label="Show"
        options={[['', 'Riders and boardings'], ...measures]}
        value={choices.reach}
        onChange={(reach) => choose({ reach })}
      />
      {!choices.reach && (
        <>
          <PeriodSelect {...{ run, choices, choose }} />
          <Select
            label="Route"
            options={[
              ['', 'All routes'],
              ...routes.map(({ id, label }): [string, string] => [id, label]),
            ]}
            value={chosen?.id ?? ''}
            onChange={(route) => choose({ route })}
          />
        </>
      )}
      {chosen && !choices.reach ? (
        <LoadProfiles
          run={run}
          route={chosen.id}
          suffix={periodSuffix(run, choices)}
          colour={chosen.colour}
        />
      ) : (
        <Figures
          figures={{
            'Trips a day': compact(trips.assigned),
            Boardings: compact(boardings),
            ...(run.layers.transit_lots
              ? { 'Cars at lots': compact(parked_cars) }
              : { Routes: formatted(count) }),
          }}
        />
      )}
    </>
  );
}

interface DetailProps {
  run: RunInfo;
  feature: Picked;
}

function ByPeriod({
  run,
  feature,
  title,
  name,
}: DetailProps & { title: string; name: string }): JSX.Element | null {
  const { periods } = run.summary;
  const bars = periods.map(({ period, label }) => ({
    label,
    value: Number(feature.properties[`${name}_${period}`]),
  }));
  return periods.length > 1 ? <Bars title={title} bars={bars} /> : null;
}

function SegmentDetails({ run, feature }: DetailProps): JSX.Element {
  const own = feature.properties;
  return (
    <>
      <h2>Route {own.route_id}</h2>
      <p>
        {own.from_name ?? own.from_stop} → {own.to_name ?? own.to_stop}
      </p>
      <Figures
        figures={{
          'Riders a day': formatted(own.riders, 0),
          'Fullest period': `${formatted(100 * Number(own.load_factor), 0)}%`,
          Minutes: formatted(own.minutes, 1),
        }}
      />
      <ByPeriod {...{ run, feature }} title="Riders by period" name="riders" />
      <Facts
        facts={[
          ['Mode', titled(`${own.mode}`)],
          ['Get on at its start', formatted(own.boardings, 0)],
          ['Get off at its end', formatted(own.alightings, 0)],
          ['Length', `${formatted(own.length)} ${run.units}`],
        ]}
      />
    </>
  );
}

function StopDetails({ run, feature }: DetailProps): JSX.Element {
  const own = feature.properties;
  return (
    <>
      <h2>{own.name ?? `Stop ${own.stop_id}`}</h2>
      <p>Routes {own.routes}</p>
      <Figures
        figures={{
          'Get on a day': formatted(own.boardings, 0),
          'Get off a day': formatted(own.alightings, 0),
        }}
      />
      <ByPeriod {...{ run, feature }} title="Boardings by period" name="boardings" />
      <Facts facts={[['Stop', `${own.stop_id}`]]} />
    </>
  );
}

function LotDetails({ run, feature }: DetailProps): JSX.Element {
  const own = feature.properties;
  return (
    <>
      <h2>{own.name ?? `Lot ${own.lot_id}`}</h2>
      <p>Park and ride · Zone {own.zone}</p>
      <Figures
        figures={{ 'Cars a day': formatted(own.cars, 0), Spaces: formatted(own.spaces, 0) }}
      />
      <ByPeriod {...{ run, feature }} title="Cars arriving by period" name="cars" />
    </>
  );
}

function AccessDetails({ feature }: DetailProps): JSX.Element {
  const { zone, walk_share, ...jobs } = feature.properties;
  const bars = (access: string): { label: string; value: number }[] =>
    Object.entries(jobs).flatMap(([name, value]) =>
      name.startsWith(access)
        ? { label: `${name.split('_').at(-1)} minutes`, value: Number(value) }
        : [],
    );
  return (
    <>
      <h2>Zone {zone}</h2>
      <p>{formatted(100 * Number(walk_share), 0)}% of it is within a walk of a stop</p>
      <Bars title="Jobs in reach, walking to transit" bars={bars('walk')} />
      {bars('drive').length > 0 && (
        <Bars title="Jobs in reach, driving to a lot" bars={bars('drive')} />
      )}
    </>
  );
}

/** By layer. */
export const TRANSIT_DETAILS: Partial<Record<string, (props: DetailProps) => JSX.Element>> = {
  transit_segments: SegmentDetails,
  transit_stops: StopDetails,
  transit_lots: LotDetails,
  transit_access: AccessDetails,
};
