import type { JSX } from 'preact';
import type { Choices } from '../address.js';
import { type Cell, type Explanation, type Picked, type RunInfo, useLoaded } from '../api.js';
import { formatted, heading, signed, titled } from '../format.js';
import { fetchFeature } from '../results.js';
import { zoneColumnTitle } from '../views/zones.js';
import { Bars } from './charts.js';
import { LinkChange, ZoneChange } from './compare.js';
import { Facts, Figures } from './controls.js';
import { ZoneHouseholds } from './households.js';
import { ZoneStory } from './land-use.js';
import { TRANSIT_DETAILS } from './transit.js';
import { ZoneTravel } from './travel.js';

interface DetailProps {
  run: RunInfo;
  feature: Picked;
}

function LinkDetails({ run, feature }: DetailProps): JSX.Element {
  const link = feature.properties;
  const speed = (value: Cell): string =>
    value === null ? '–' : `${formatted(value, 0)} ${run.units === 'km' ? 'km/h' : 'mph'}`;
  const selected = Object.entries(link).flatMap(([key, value]) =>
    key.startsWith('select_')
      ? [{ label: titled(key.slice('select_'.length)), value: Number(value) }]
      : [],
  );
  const tolls = run.summary.periods.map(({ period }) => Number(link[`toll_${period}`] ?? 0));
  const toll = [...new Set([Math.min(...tolls), Math.max(...tolls)])].map((own) =>
    formatted(own, 2),
  );
  const miss = Math.round((100 * Number(link.volume)) / Number(link.count) - 100);
  const counted = {
    Counted: formatted(link.count, 0),
    Difference: `${signed(miss)}%`,
  };
  return (
    <>
      <h2>{link.name ?? `Link ${link.link_id}`}</h2>
      <p>
        {[heading(feature), titled(`${link.facility}`), titled(`${link.area_type}`)]
          .filter(Boolean)
          .join(' · ')}
      </p>
      <Figures
        figures={{
          'Vehicles a day': formatted(link.volume, 0),
          ...(link.count
            ? counted
            : { 'Worst V/C': formatted(link.vc, 2), 'Mean speed': speed(link.speed) }),
        }}
      />
      {link.count ? (
        <p class="hint">A count of both directions is shown as half each way.</p>
      ) : null}
      <Bars
        title="Vehicles by period, with V/C"
        bars={run.summary.periods.map(({ period, label }) => ({
          label,
          value: Number(link[`volume_${period}`]),
          note: formatted(link[`vc_${period}`], 2),
        }))}
      />
      <Bars
        title="Vehicles a day by class"
        bars={run.classes.map((name) => ({
          label: titled(name),
          value: Number(link[`volume_${name}`]),
        }))}
      />
      {selected.length > 0 && <Bars title="Vehicles a day by selection" bars={selected} />}
      <Facts
        facts={[
          ['Lanes', formatted(link.lanes)],
          ['Capacity an hour', link.capacity === null ? 'No limit' : formatted(link.capacity, 0)],
          ['Free speed', speed(link.free_speed)],
          ['Length', `${formatted(link.length)} ${run.units}`],
          ...(tolls.some(Boolean) ? [['Toll', toll.join(' to ')] as [string, string]] : []),
          ...(link.grade
            ? [
                [
                  'Climb',
                  `${formatted(link.grade, 1)}% for ${formatted(link.grade_length)} ${run.units}`,
                ] as [string, string],
              ]
            : []),
          ['Link', `${link.link_id} (${link.from} → ${link.to})`],
        ]}
      />
    </>
  );
}

function ZoneDetails({ run, feature }: DetailProps): JSX.Element {
  const { zone, name, population, households, jobs, area_type, ...rest } = feature.properties;
  const trips = (end: string): { label: string; value: number }[] =>
    Object.entries(rest).flatMap(([key, value]) =>
      key.endsWith(end) && value
        ? [{ label: titled(key.slice(0, -end.length)), value: Number(value) }]
        : [],
    );
  const others = Object.entries(rest).filter(
    ([key]) => !/_(productions|attractions|attracted)$/.test(key),
  );
  return (
    <>
      <h2>Zone {zone}</h2>
      <p>{[name, titled(`${area_type}`)].filter(Boolean).join(' · ')}</p>
      <Figures
        figures={{
          People: formatted(population, 0),
          Households: formatted(households, 0),
          Jobs: formatted(jobs, 0),
        }}
      />
      <Bars title="Trips produced a day" bars={trips('_productions')} />
      <Bars
        title="Trips attracted a day"
        bars={Object.values(
          Object.fromEntries(
            [...trips('_attractions'), ...trips('_attracted')].map((bar) => [bar.label, bar]),
          ),
        )}
      />
      <Facts facts={others.map(([key, value]) => [zoneColumnTitle(key, run), formatted(value)])} />
    </>
  );
}

/** By view: the layer that describes a zone. */
const ZONE_LAYERS: Partial<Record<string, string>> = {
  households: 'households',
  transit: 'transit_access',
  travel: 'travel',
};

export function Inspector({
  run,
  choices,
  onClose,
}: {
  run: RunInfo;
  choices: Choices;
  onClose: () => void;
}): JSX.Element {
  const [layer, id] = choices.selected.split('/');
  const explains = choices.view === 'land' && layer === 'zones';
  const source = (layer === 'zones' && ZONE_LAYERS[choices.view]) || layer;
  const { value, error, loading } = useLoaded(
    `${run.version}/${choices.selected}/${explains}/${source}`,
    async () => {
      if (explains) {
        const story = await fetchFeature<Explanation>(run, 'forecast', id, 'explanation');
        return (latest: Choices) => <ZoneStory run={run} choices={latest} story={story} />;
      }
      const Details = run.comparison
        ? layer === 'links'
          ? LinkChange
          : ZoneChange
        : ({
            links: LinkDetails,
            households: ZoneHouseholds,
            travel: ZoneTravel,
            ...TRANSIT_DETAILS,
          }[source] ?? ZoneDetails);
      const feature = await fetchFeature(run, source, id);
      return () => <Details run={run} feature={feature} />;
    },
  );
  return (
    <section class="card inspector" aria-label="Inspector" aria-live="polite" aria-busy={loading}>
      <button class="close" aria-label="Close" onClick={onClose}>
        ×
      </button>
      {value ? value(choices) : <p>{error ?? 'Loading…'}</p>}
    </section>
  );
}
