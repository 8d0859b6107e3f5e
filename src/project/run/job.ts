/** What a run and a forecast share: timed steps, warnings told as they arise, and a folder written whole. */
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Problem, Problems, type Warn } from '../../../base/errors.js';
import { replaceFolder } from '../../../base/output.js';
import { VERSION } from '../../../base/package.js';
import type { Layer } from '../../../geo/layer.js';
import type { OnProgress } from '../../core/progress.js';
import type { NamedMatrices } from '../../formats/omx.js';
import { writeLayer } from '../../formats/write.js';
import type { Project } from '../load/project.js';
import { type Manifest, RUN_FORMAT, type RunLocation } from '../run-folder.js';

export interface RunOptions extends RunLocation {
  /** The default is one for each core. Results do not depend on it. */
  threads?: number;
  onProgress?: OnProgress;
  /** Told of each warning as it arises. The summary lists them too. */
  warn?: Warn;
  /** Two zones whose utilities the summary is to give term by term, for one purpose or for all. */
  trace?: { origin: string | number; destination: string | number; purpose?: string };
}

export interface Results {
  kind: Manifest['kind'];
  layers: [string, Layer][];
  /** By file name. */
  matrices?: Record<string, NamedMatrices>;
  texts?: Record<string, string | Buffer>;
  review?: Manifest['review'];
  summary: object;
  report: string;
}

export class Job {
  readonly problems = new Problems();
  private readonly timings: Record<string, number> = {};
  private told = 0;

  /** Goes before each step's name in reports of progress. A step's time is summed over the stages. */
  stage?: string;

  constructor(readonly options: RunOptions) {}

  readonly onProgress: OnProgress = ({ step, ...rest }) =>
    this.options.onProgress?.({
      step: this.stage ? `${this.stage}: ${step.toLowerCase()}` : step,
      ...rest,
    });

  async step<T>(name: string, action: () => T | Promise<T>): Promise<T> {
    this.onProgress({ step: name, fraction: 0 });
    const start = performance.now();
    const result = await action();
    this.timings[name] =
      Math.round(1000 * (this.timings[name] ?? 0) + performance.now() - start) / 1000;
    this.tell();
    // Lets timers run between long computations.
    await new Promise(setImmediate);
    return result;
  }

  /** Passes on the warnings that have arisen since it last did. */
  tell(): void {
    const { warnings } = this.problems;
    for (; this.told < warnings.length; this.told++) this.options.warn?.(warnings[this.told]);
  }

  /** The warnings so far, with paths from the project. */
  warnings({ files }: Project): Problem[] {
    return this.problems.warnings.map((warning) => ({
      ...warning,
      file: warning.file && files.shortName(warning.file),
    }));
  }

  async write(
    target: string,
    project: Project,
    { kind, layers, matrices = {}, texts = {}, review, summary, report }: Results,
  ): Promise<void> {
    const { scenario, model, parameters, files, zones, backdrop } = project;
    const all = [
      ...layers,
      ...backdrop,
      ...(zones.unlocated ? [['unlocated_employers', zones.unlocated] as const] : []),
    ];
    this.tell();
    this.options.onProgress?.({ step: 'Writing results', fraction: 0 });
    await replaceFolder(target, async (staging) => {
      for (const [name, layer] of all) await writeLayer(join(staging, `${name}.fgb`), layer);
      for (const [name, set] of Object.entries(matrices))
        await (await import('../../formats/omx.js')).writeOmx(join(staging, name), set);
      const manifest: Manifest = {
        format: RUN_FORMAT,
        version: VERSION,
        kind,
        scenario,
        finished: new Date().toISOString(),
        inputs: files.hashes,
        review,
        model,
        parameters,
        layers: all.map(([name]) => name),
        timings: this.timings,
      };
      for (const [name, text] of Object.entries({ ...texts, 'report.html': report }))
        writeFileSync(join(staging, name), text);
      for (const [name, content] of Object.entries({ summary, manifest })) {
        writeFileSync(join(staging, `${name}.json`), `${JSON.stringify(content, null, 2)}\n`);
      }
    });
  }
}

/** A run replaces its whole folder, so it must never be pointed at other files. */
export function requireReplaceable(folder: string, kind: Manifest['kind']): void {
  if (!existsSync(folder) || readdirSync(folder).length === 0) return;
  if (existsSync(join(folder, 'manifest.json'))) {
    // Only a travel run has trips. Its manifest is not read, so that a damaged run can be made again.
    const hasTrips = existsSync(join(folder, 'trips.omx'));
    if (kind === 'travel' || !hasTrips) return;
    throw new InputError({
      file: folder,
      message: 'This is the run of a scenario, which the forecast would replace.',
      remedy: 'Rename that scenario and its run.',
    });
  }
  const message = 'This folder holds other files than a run, and a run would replace them.';
  throw new InputError({
    file: folder,
    message,
    remedy: 'Move it, or choose another place with --runs.',
  });
}
