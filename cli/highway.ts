import { type Command, Option } from 'commander';
import { InputError } from '../base/errors.js';
import { together } from '../base/output.js';
import { counted, formatNumber } from '../base/words.js';
import type { AssignOptions } from '../src/project/steps/assign.js';
import type { PathOptions } from '../src/project/steps/path.js';
import type { SkimOptions } from '../src/project/steps/skim.js';
import { addCommand, decimalOption, realNumber, threadsOption, wholeNumber } from './command.js';
import type { Terminal } from './terminal.js';

type Flags<Options> = Omit<Options, 'skims'> & {
  out: string;
  attribute?: string[];
  skims?: string;
  selectTrips?: string;
  turnVolumes?: string;
};

const factor = realNumber(0);

const another = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function withNetwork(command: Command): Command {
  return command
    .requiredOption(
      '--network <file>',
      'TNTP, a GMNS folder, or a table of from, to, free_time, capacity',
    )
    .option('--turns <file>', 'a table of from, via, to, penalty (minutes, or "banned")')
    .option('--ban-u-turns', 'ban turning straight back, except at dead ends')
    .option('--toll-factor <x>', 'minutes for each unit of toll', factor)
    .option('--distance-factor <x>', 'minutes for each unit of length', factor)
    .addOption(decimalOption());
}

/** Refuses, before any long work, outputs that cannot be written or would replace an input. */
async function checkOutputs(
  flags: Flags<Partial<AssignOptions & SkimOptions>>,
  kinds: Record<string, 'links' | 'table' | 'matrix'>,
): Promise<void> {
  const { requireApart, requireWritable } = await import('../src/formats/write.js');
  const taken = [flags.network, flags.demand, flags.turns, flags.classes, flags.zones].filter(
    (path) => typeof path === 'string',
  );
  for (const [flag, kind] of Object.entries(kinds)) {
    const path = flags[flag as 'out'] as string | undefined;
    if (path === undefined) continue;
    requireApart(path, taken);
    taken.push(path);
    requireWritable(path, kind);
  }
}

function addAssign(program: Command, terminal: Terminal): void {
  const { warn } = terminal;
  withNetwork(
    addCommand(
      program,
      'assign',
      'load trips on a network to equilibrium',
      'assign --network links.csv --demand trips.omx --out volumes.csv --gap 1e-6',
    ),
  )
    .requiredOption('--demand <file>', 'TNTP, OMX, or a table of origin, destination, trips')
    .requiredOption('--out <file>', 'a table or layer of the loaded links; a folder gets GMNS')
    .option('--gap <x>', 'the relative gap to reach', factor, 1e-4)
    .option(
      '--max-iterations <n>',
      'stop here even if the gap is not reached',
      wholeNumber(1, 1_000_000),
      2000,
    )
    .addOption(
      new Option('--method <name>', 'auto lets the gap choose')
        .choices(['auto', 'frank-wolfe', 'bush'])
        .default('auto'),
    )
    .option('--matrix <name>', 'the matrix to assign, where there are several')
    .option('--mapping <name>', 'the OMX lookup that holds the zone ids')
    .option('--classes <file>', 'a table of vehicle classes')
    .option('--select <query>', 'such as "bridge=link(12) and origin(5)"; may be repeated', another)
    .option('--select-trips <file>', "write the selections' trip tables")
    .option('--junctions <ids>', 'nodes at which to count turns, with commas between', (text) =>
      text.split(',').map((id) => id.trim()),
    )
    .option('--turn-volumes <file>', 'write the turning volumes at --junctions')
    .option('--skims <file>', 'write skims along the final paths')
    .option(
      '--attribute <column>',
      'a further column or name=expression for --skims; may be repeated',
      another,
    )
    .addOption(threadsOption())
    .action(async (flags: Flags<AssignOptions>) => {
      const { out, skims, selectTrips, turnVolumes } = flags;
      const needs = {
        '--select-trips needs --select': [selectTrips, flags.select],
        '--turn-volumes needs --junctions': [turnVolumes, flags.junctions],
        '--junctions needs --turn-volumes': [flags.junctions, turnVolumes],
        '--attribute needs --skims': [flags.attribute, skims],
      };
      for (const [message, [given, other]] of Object.entries(needs))
        if (given && !other) throw new InputError({ message: `${message}.` });
      await checkOutputs(flags, {
        out: 'links',
        turnVolumes: 'table',
        skims: 'matrix',
        selectTrips: 'matrix',
      });
      const { assign } = await import('../src/project/steps/assign.js');
      const { writeLoadedLinks } = await import('../src/project/steps/assign-output.js');
      const { writeMatrices, writeTable } = await import('../src/formats/write.js');
      const result = await assign({
        ...flags,
        skims: Boolean(skims),
        attributes: flags.attribute,
        warn,
        onProgress: terminal.progress,
      });
      await together(async () => {
        await writeLoadedLinks(out, result, warn);
        if (turnVolumes) await writeTable(turnVolumes, result.turns, { warn });
        if (selectTrips) await writeMatrices(selectTrips, result.selected, { warn });
        if (skims) await writeMatrices(skims, result.skims!, { warn });
      });
      const { gap, iterations, method, assigned, unassigned, intrazonal } = result.summary;
      terminal.result(
        { ...result.summary, out },
        `Gap ${gap.toExponential(1)} after ${counted(iterations, 'iteration')} (${method}).`,
        `${formatNumber(assigned)} trips assigned, ${formatNumber(intrazonal)} within a zone, ${formatNumber(unassigned)} with no path.`,
        `Wrote ${counted(result.links.rowCount, 'link')} to ${out}.`,
      );
    });
}

export function addHighwayCommands(program: Command, terminal: Terminal): void {
  const { warn } = terminal;
  addAssign(program, terminal);

  withNetwork(
    addCommand(
      program,
      'skim',
      'write time and distance between zones at free flow',
      'skim --network links.csv --zones zones.csv --out skims.omx',
    ),
  )
    .requiredOption('--out <file>', 'OMX or a table')
    .option('--zones <file>', "a table with zone (default: the network's zones, or every node)")
    .option(
      '--attribute <column>',
      'a further column or name=expression to sum; may be repeated',
      another,
    )
    .addOption(threadsOption())
    .action(async (flags: Flags<SkimOptions>) => {
      await checkOutputs(flags, { out: 'matrix' });
      const { skim } = await import('../src/project/steps/skim.js');
      const { writeMatrices } = await import('../src/formats/write.js');
      const set = await skim({ ...flags, attributes: flags.attribute, warn });
      await writeMatrices(flags.out, set, { warn });
      const summary = {
        out: flags.out,
        zones: set.zones.length,
        matrices: [...set.matrices.keys()],
      };
      terminal.result(
        summary,
        `Wrote ${summary.matrices.join(', ')} for ${counted(summary.zones, 'zone')} to ${flags.out}.`,
      );
    });

  withNetwork(
    addCommand(
      program,
      'path',
      'print the quickest path between two nodes',
      'path --network links.csv --from 12 --to 40',
    ),
  )
    .requiredOption('--from <id>', 'a zone or node')
    .requiredOption('--to <id>', 'a zone or node')
    .option('--zones <file>', 'a table with zone: nodes that the path may not cross')
    .action(async (flags: PathOptions) => {
      const { findPath } = await import('../src/project/steps/path.js');
      const path = await findPath({ ...flags, warn });
      if (!path)
        return terminal.result(
          { found: false },
          `There is no path from ${flags.from} to ${flags.to}.`,
        );
      const distance = Number.isNaN(path.distance)
        ? ''
        : `, distance ${formatNumber(path.distance, 3)}`;
      terminal.result(
        { found: true, ...path },
        `${formatNumber(path.time, 3)} minutes${distance}: ${path.nodes.join(' → ')}`,
      );
    });
}
