/** Draws a road, changes or closes one, and saves and runs the result as a scenario. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { fetchJson, type Picked, useLoaded } from '../api.js';
import { linkName, titled } from '../format.js';
import { Select, type ViewProps } from '../panel/controls.js';
import type { Running } from './running.js';
import {
  bodyOf,
  describeEdit,
  directionsOf,
  editOf,
  type LinkEdit,
  type Sketch,
  withEdit,
} from './sketch.js';

export interface SketchProps extends ViewProps {
  sketch: Sketch;
  setSketch: (change: Partial<Sketch>) => void;
  running: Running;
}

/** The panel scrolls, and what has just appeared in it is the next thing to fill in. */
const reveal = (element: HTMLElement | null): void =>
  void setTimeout(() => element?.scrollIntoView({ block: 'nearest' }));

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

/** `links` is the clicked one, and then any reverse. */
function LinkForm({
  choose,
  sketch,
  setSketch,
  links,
}: SketchProps & { links: Picked[] }): JSX.Element {
  const earlier = editOf(sketch.edits, links[0])?.set;
  const [lanesBefore, tollBefore] = [earlier?.lanes ?? links[0].properties.lanes, earlier?.toll];
  const [[lanes, setLanes], [toll, setToll], [bothWays, setBothWays]] = [
    useState(`${lanesBefore}`),
    useState(`${tollBefore ?? ''}`),
    useState(true),
  ];
  // Only what was typed here is set, so the other direction keeps the rest of its own.
  const set = {
    ...(Number(lanes) !== lanesBefore && { lanes: Number(lanes) }),
    ...(toll !== '' && Number(toll) !== tollBefore && { toll: Number(toll) }),
  };
  const add = (change: LinkEdit['set']): void => {
    setSketch({ edits: withEdit(sketch.edits, bothWays ? links : [links[0]], change) });
    choose({ selected: '' });
  };
  return (
    <fieldset ref={reveal}>
      <legend>{linkName(links[0])}</legend>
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
      {links.length > 1 ? (
        <label class="check">
          <input
            type="checkbox"
            checked={bothWays}
            onChange={({ currentTarget }) => setBothWays(currentTarget.checked)}
          />
          Both directions
        </label>
      ) : (
        <p class="hint">This link is one-way. On a divided road, click the other side too.</p>
      )}
      <div class="buttons">
        <button
          class="button"
          disabled={Object.keys(set).length === 0 || !(Number(lanes) > 0) || Number(toll) < 0}
          onClick={() => add(set)}
        >
          Change it
        </button>
        <button class="button" onClick={() => add(undefined)}>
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
  const { value: links, loading } = useLoaded(`${run.version} ${choices.selected}`, async () =>
    layer === 'links' ? directionsOf(run, Number(id)) : undefined,
  );
  const name = sketch.name
    .trim()
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-');
  const isTaken = name !== sketch.savedAs && running.scenarios.includes(name);
  const save = async (): Promise<void> => {
    const body = bodyOf({ ...sketch, name }, run.name, isTaken || name === sketch.savedAs);
    await fetchJson('api/scenarios', { body });
    setSketch({ savedAs: name });
  };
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
      {links && !loading && !drawing && <LinkForm key={links[0].id} {...props} links={links} />}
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
      {edits.map((edit, e) => (
        <p key={e} class="edit">
          {describeEdit(edit)}{' '}
          <button class="link" onClick={() => setSketch({ edits: edits.toSpliced(e, 1) })}>
            Remove
          </button>
        </p>
      ))}
      {roads.length + edits.length > 0 && !drawing && (
        <div class="saving" key={JSON.stringify([roads.length, edits])} ref={reveal}>
          <Field
            label="Save as"
            placeholder="new-scenario"
            value={sketch.name}
            onValue={(text) => setSketch({ name: text })}
          />
          {isTaken && (
            <p class="caution">There is a scenario {name} already. Its edits would be lost.</p>
          )}
          <button
            class="button primary"
            disabled={!name || running.run?.state === 'running'}
            onClick={() => running.start(name, save)}
          >
            {isTaken ? 'Replace and run' : 'Save and run'}
          </button>
          <p class="hint">It starts from {run.name}. Lanes are in each direction.</p>
        </div>
      )}
    </>
  );
}
