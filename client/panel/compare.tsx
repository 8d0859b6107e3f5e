/** The difference view's choices and totals, and its inspectors. */
import type { JSX } from 'preact';
import type { Cell, Difference, Picked, RunInfo } from '../api.js';
import { compact, formatted, signed, titled } from '../format.js';
import { zoneMeasures } from '../views/difference.js';
import { Facts, Figures, PeriodSelect, Select, type ViewProps } from './controls.js';

const isNoise = ({ change, noise }: Pick<Difference, 'change' | 'noise'>): boolean =>
  change !== 0 && Math.abs(change) <= noise;
const points = (share: number): string => signed(1e4 * share, (size) => formatted(size / 100, 2));

function Changes({
  title,
  rows,
}: {
  title: string;
  rows: [name: string, own: Difference, text?: string][];
}): JSX.Element {
  return (
    <table class="totals changes">
      <caption>{title}</caption>
      <tbody>
        {rows.map(([name, own, text]) => (
          <tr
            key={name}
            class={isNoise(own) ? 'noise' : ''}
            title={`From ${formatted(own.a)} to ${formatted(own.b)}`}
          >
            <th scope="row">{name}</th>
            <td>{text ?? signed(own.change)}</td>
            <td>
              {isNoise(own)
                ? 'noise'
                : text === undefined && own.a > 0
                  ? `${signed((1000 * own.change) / own.a, (size) => formatted(size / 10, 1))}%`
                  : ''}
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function CompareChoices({ run, choices, choose }: ViewProps): JSX.Element {
  const [{ vmt, vkt, delay, benefits, boardings, periods }, measures] = [
    run.comparison!,
    zoneMeasures(run),
  ];
  const headline = (own: Pick<Difference, 'change' | 'noise'>): string =>
    isNoise(own) ? '≈ 0' : signed(own.change, compact);
  return (
    <>
      <Select
        label="Show"
        options={[
          ['', 'Traffic'],
          ...[...measures].map(([name, [label]]): [string, string] => [name, label]),
        ]}
        value={measures.has(choices.show) ? choices.show : ''}
        onChange={(show) => choose({ show, selected: '' })}
      />
      {!measures.has(choices.show) && periods.length > 0 && (
        <PeriodSelect {...{ run, choices, choose }} />
      )}
      <Figures
        figures={{
          [`Vehicle ${run.units} a day`]: headline(run.units === 'km' ? vkt : vmt),
          'Hours of delay a day': headline(delay),
          ...(benefits
            ? { 'User benefits a day': headline({ change: benefits.total, noise: benefits.noise }) }
            : { 'Boardings a day': headline(boardings) }),
        }}
      />
      {run.comparison!.warnings.map(({ message }) => (
        <p key={message} class="hint">
          {message}
        </p>
      ))}
    </>
  );
}

/** It stands where the inspector would. */
export function RegionChanges({ run, goTo }: Pick<ViewProps, 'run' | 'goTo'>): JSX.Element {
  const own = run.comparison!;
  const totals = Object.entries({
    People: own.population,
    Jobs: own.jobs,
    'Person trips': own.person_trips,
    [`Vehicle ${run.units}`]: run.units === 'km' ? own.vkt : own.vmt,
    'Vehicle hours': own.vht,
    'Hours of delay': own.delay,
    Boardings: own.boardings,
  }).filter(([, { a, b }]) => a + b > 0);
  const measures = zoneMeasures(run);
  return (
    <section class="card inspector" aria-label="Differences">
      <details open={innerWidth > 1100}>
        <summary>
          <h2>
            {own.b} against {own.a}
          </h2>
        </summary>
        <Changes title="A day" rows={totals} />
        {own.links.largest.length > 0 && <p class="caption">Largest changes in traffic, one way</p>}
        {own.links.largest.slice(0, 6).map(({ row, name, link_id, change }) => (
          <button key={row} class="row" onClick={() => goTo(`links/${row}`)}>
            <span>{name ?? `Link ${link_id}`}</span> {signed(change)}
          </button>
        ))}
        {own.benefits && (
          <Changes
            title="User benefits, money a day"
            rows={Object.entries(own.benefits.by_segment).map(([segment, { total, per_trip }]) => [
              titled(segment),
              {
                a: 0,
                b: total,
                change: total,
                noise: (own.benefits!.noise * Math.abs(total / per_trip)) / own.person_trips.b,
              },
            ])}
          />
        )}
        <Changes
          title="Jobs that the average person reaches"
          rows={Object.entries(own.accessibility).map(([name, change]) => [
            measures.get(`${name}_change`)![0].replace('Jobs in', 'In'),
            change,
          ])}
        />
        <Changes
          title="Mode shares, in points"
          rows={Object.entries(own.mode_shares).map(([mode, change]) => [
            titled(mode),
            change,
            points(change.change),
          ])}
        />
      </details>
    </section>
  );
}

interface DetailProps {
  run: RunInfo;
  feature: Picked;
}

const both = (a: Cell, b: Cell, decimals?: number): string =>
  `${formatted(a, decimals)} → ${formatted(b, decimals)}`;

export function LinkChange({ run, feature: { properties: link } }: DetailProps): JSX.Element {
  const { a, b, periods } = run.comparison!;
  const changeIn = (suffix: string): Difference => ({
    a: Number(link[`volume${suffix}_a`]),
    b: Number(link[`volume${suffix}_b`]),
    change: Number(link[`change${suffix}`]),
    noise: Number(link[`noise${suffix}`]),
  });
  const standing = { new: `Only in ${b}`, removed: `Only in ${a}` }[`${link.status}`];
  return (
    <>
      <h2>{link.name ?? `Link ${link.link_id}`}</h2>
      <p>{[titled(`${link.facility}`), standing].filter(Boolean).join(' · ')}</p>
      <Figures
        figures={{
          [a]: formatted(link.volume_a, 0),
          [b]: formatted(link.volume_b, 0),
          [isNoise(changeIn('')) ? 'Within noise' : 'Change']: signed(Number(link.change)),
        }}
      />
      {periods.length > 0 && (
        <Changes
          title="Vehicles by period"
          rows={periods.map(({ period, label }) => [label, changeIn(`_${period}`)])}
        />
      )}
      <Facts
        facts={[
          ['Lanes', both(link.lanes_a, link.lanes_b)],
          ['Worst V/C', both(link.vc_a, link.vc_b, 2)],
          ['Mean speed', both(link.speed_a, link.speed_b, 0)],
          ['Noise, vehicles a day', `±${formatted(link.noise, 0)}`],
          ['Link', `${link.link_id} (${link.from} → ${link.to})`],
        ]}
      />
    </>
  );
}

export function ZoneChange({ run, feature: { properties: zone } }: DetailProps): JSX.Element {
  const facts = [...zoneMeasures(run)].map(([name, [label]]): [string, string] => {
    const stem = name.replace(/_change$/, '');
    return [
      label.replace(' share', ', %'),
      stem === name
        ? formatted(zone[name])
        : both(zone[`${stem}_a`], zone[`${stem}_b`], stem.startsWith('share') ? 1 : 0),
    ];
  });
  return (
    <>
      <h2>Zone {zone.zone}</h2>
      <p>
        From {run.comparison!.a} to {run.comparison!.b}
      </p>
      <Facts facts={facts} />
    </>
  );
}
