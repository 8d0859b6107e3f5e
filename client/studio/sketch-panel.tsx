/** Draws a road, changes or closes one, and saves and runs the result as a scenario. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, type Picked, useLoaded } from '../api.js';
import { titled } from '../format.js';
import { Select, type ViewProps } from '../panel/controls.js';
import { fetchFeature } from '../results.js';
import type { Running } from './running.js';
import { bodyOf, directionsOf, lineOf, type LinkEdit, type Sketch } from './sketch.js';

export interface SketchProps extends ViewProps {
  sketch: Sketch;
  setSketch: (change: Partial<Sketch>) => void;
  running: Running;
}

function Field({
  label,
  ...input
}: {
  label: string;
  value: string | number;
  onValue: (text: string) => void;
  type?: 'number';
  min?: number;
  step?: number | 'any';
  placeholder?: string;
}): JSX.Element {
  const { onValue, type, ...rest } = input;
  return (
    <label class="field">
      <span>{label}</span>
      <input
        {...rest}
        {...(type ? { type } : { type: 'text' })}
        aria-label={label}
        onInput={({ currentTarget }) => onValue(currentTarget.value)}
      />
    </label>
  );
}

function LinkForm({
  run,
  choose,
  sketch,
  setSketch,
  link,
}: SketchProps & { link: Picked }): JSX.Element {
  const { name, link_id, lanes: before } = link.properties;
  const [[lanes, setLanes], [toll, setToll], [bothWays, setBothWays]] = [
    useState(`${before}`),
    useState(''),
    useState(true),
  ];
  const set = {
    lanes: Number(lanes) === before ? undefined : Number(lanes),
    toll: toll === '' ? undefined : Number(toll),
  };
  const add = async (change: LinkEdit['set'], what: string): Promise<void> => {
    const links = await directionsOf(run, Number(link.id), bothWays);
    const others = sketch.edits.filter(
      (edit) =>
        !edit.links.some((own) =>
          links.some((other) => JSON.stringify(own) === JSON.stringify(other)),
        ),
    );
    setSketch({
      edits: [
        ...others,
        { label: `${name ?? `Link ${link_id}`}: ${what}`, line: lineOf(link), links, set: change },
      ],
    });
    choose({ selected: '' });
  };
  const what = [
    set.lanes !== undefined && `${set.lanes} lanes`,
    set.toll !== undefined && `toll ${set.toll}`,
  ]
    .filter(Boolean)
    .join(', ');
  return (
    <fieldset>
      <legend>{name ?? `Link ${link_id}`}</legend>
      <Field label="Lanes" type="number" min={1} value={lanes} onValue={setLanes} />
      <Field
        label="Toll"
        type="number"
        min={0}
        step="any"
        placeholder="As it is"
        value={toll}
        onValue={setToll}
      />
      <label class="check">
        <input
          type="checkbox"
          checked={bothWays}
          onChange={({ currentTarget }) => setBothWays(currentTarget.checked)}
        />
        Both directions
      </label>
      <div class="buttons">
        <button
          class="button"
          disabled={!what || !(Number(lanes) > 0) || Number(toll) < 0}
          onClick={() => void add(set, what)}
        >
          Change it
        </button>
        <button class="button" onClick={() => void add(undefined, 'closed')}>
          Close it
        </button>
      </div>
    </fieldset>
  );
}

export function SketchChoices(props: SketchProps): JSX.Element {
  const { run, choices, choose, sketch, setSketch, running } = props;
  const { roads, edits, drawing } = sketch;
  const [layer, id] = choices.selected.split('/');
  const { value: link, loading } = useLoaded(`${run.name} ${choices.selected}`, async () =>
    layer === 'links' ? fetchFeature<Picked>(run, layer, id) : undefined,
  );
  const name = sketch.name
    .trim()
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-');
  const save = (): Promise<unknown> =>
    fetchJson('api/scenarios', { body: bodyOf({ ...sketch, name }, run.name) });
  return (
    <>
      <p class="hint" aria-live="polite">
        {!drawing
          ? 'Draw a new road, or click one to change or close it.'
          : drawing.length === 0
            ? 'Click a road near the junction where the new one starts.'
            : 'Click open ground for a bend, and a road to end at its nearest junction.'}
      </p>
      <button
        class="button"
        onClick={() => (setSketch({ drawing: drawing ? undefined : [] }), choose({ selected: '' }))}
      >
        {drawing ? 'Stop drawing' : 'Draw a road'}
      </button>
      {link && !loading && !drawing && <LinkForm key={link.id} {...props} link={link} />}
      {roads.map((road, r) => {
        const change = (part: Partial<typeof road>): void =>
          setSketch({ roads: roads.with(r, { ...road, ...part }) });
        return (
          <fieldset key={r}>
            <legend>
              New road{' '}
              <button class="link" onClick={() => setSketch({ roads: roads.toSpliced(r, 1) })}>
                Remove
              </button>
            </legend>
            <Field label="Name" value={road.name} onValue={(text) => change({ name: text })} />
            <Select
              label="Type"
              options={run.facilities
                .filter((own) => own !== 'connector')
                .map((own) => [own, titled(own)])}
              value={road.facility}
              onChange={(facility) => change({ facility })}
            />
            <Field
              label="Lanes"
              type="number"
              min={1}
              value={road.lanes || ''}
              onValue={(text) => change({ lanes: Number(text) })}
            />
          </fieldset>
        );
      })}
      {edits.map(({ label }, e) => (
        <p key={e} class="edit">
          {label}{' '}
          <button class="link" onClick={() => setSketch({ edits: edits.toSpliced(e, 1) })}>
            Remove
          </button>
        </p>
      ))}
      {roads.length + edits.length > 0 && (
        <>
          <Field
            label="Save as"
            placeholder="new-scenario"
            value={sketch.name}
            onValue={(text) => setSketch({ name: text })}
          />
          <button
            class="button primary"
            disabled={!name || running.run?.state === 'running'}
            onClick={() => running.start(name, save)}
          >
            Save and run
          </button>
          <p class="hint">It starts from {run.name}. Lanes are in each direction.</p>
        </>
      )}
    </>
  );
}
