/** What a calibration did, as a summary and as its file of overrides. */
import { Document, isMap, isScalar, isSeq, visit } from 'yaml';
import type { Problem } from '../../../base/errors.js';
import { aligned, formatNumber } from '../../../base/words.js';
import type { CountFit } from '../../calibration/count-fit.js';
import type { Tree } from '../settings/settings.js';
import type { Change } from './cells.js';

export interface CalibrationTarget {
  target: string;
  /** Distances are in the project's units. */
  unit: 'share' | 'distance' | 'minutes' | 'total';
  observed: number;
  before: number;
  after: number;
  /** Totals are weighed against each other and against the starting values, so are `fitted` and never `met`. */
  status: 'met' | 'missed' | 'impossible' | 'fitted';
  reason?: string;
}

export interface CalibrationSummary {
  scenario: string;
  /** The overrides. */
  file: string;
  /** Whether the scenario names that file already. */
  in_use: boolean;
  rounds: number;
  targets: CalibrationTarget[];
  /** `benchmark` is the links' other volumes, if they have any. */
  counts?: Record<
    'fitted' | 'held_out' | 'all',
    { stations: number; before: CountFit; after: CountFit; benchmark?: CountFit }
  >;
  changes: { parameter: string; before: number; after: number }[];
  warnings: Problem[];
}

export function calibrationLines({
  targets,
  counts,
}: Pick<CalibrationSummary, 'targets' | 'counts'>): string[] {
  const shown = (value: number, { unit }: CalibrationTarget): string =>
    unit === 'share'
      ? `${(100 * value).toFixed(2)}%`
      : unit === 'total'
        ? formatNumber(value)
        : value.toFixed(2);
  const fit = (own?: CountFit): string =>
    typeof own?.percent_rmse !== 'number'
      ? ''
      : `${own.percent_rmse.toFixed(1)} (${own.ratio!.toFixed(3)})`;
  const tables = [
    [
      ['Target', 'Observed', 'Before', 'After', ''],
      ...targets.map((own) => [
        own.target,
        ...[own.observed, own.before, own.after].map((value) => shown(value, own)),
        [own.status, own.reason].filter(Boolean).join(': '),
      ]),
    ],
    [
      [
        '%RMSE (model ÷ count)',
        'Stations',
        'Before',
        'After',
        counts?.all.benchmark ? 'Benchmark' : '',
      ],
      ...Object.entries(counts ?? {}).map(([half, own]) => [
        half.replace('_', ' '),
        own.stations,
        fit(own.before),
        fit(own.after),
        fit(own.benchmark),
      ]),
    ],
  ];
  return tables.filter((rows) => rows.length > 1).flatMap((rows) => [...aligned(rows), '']);
}

export function treeOf(changes: Change[], added: [path: string[], row: Tree][]): Tree {
  const tree: Tree = {};
  for (const { path, after } of changes) {
    const start = added.find(([own]) => own.join() === path.slice(0, -1).join())?.[1];
    path
      .slice(0, -1)
      .reduce(
        (inner, key, depth) =>
          (inner[key] ??= depth === path.length - 2 ? { ...start } : {}) as Tree,
        tree,
      )[path.at(-1)!] = after;
  }
  return tree;
}

export function overridesText(
  content: { calibrated: object; parameters: Tree },
  changes: Change[],
  summary: CalibrationSummary,
): string {
  const document = new Document(content);
  for (const { path, before } of changes) {
    const node = document.getIn(['parameters', ...path], true);
    if (isScalar(node)) node.comment = ` was ${Number(before.toPrecision(7))}`;
  }
  visit(document, (_, node) => {
    if (isSeq(node)) node.flow = true;
  });
  const heading = [
    'Written by `desireline calibrate`, which replaces it. The figures are from whole runs before and after.',
    '',
    ...calibrationLines(summary),
  ];
  // Users' text must not end a comment.
  document.commentBefore = heading
    .slice(0, -1)
    .map((line) => ` ${line.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ')}`.trimEnd() || ' ')
    .join('\n');
  if (isMap(document.contents)) document.contents.items.reverse();
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, singleQuote: true });
}
