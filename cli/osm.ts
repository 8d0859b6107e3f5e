import { type Command, Option } from 'commander';
import { counted, formatNumber } from '../base/words.js';
import { FACILITIES } from '../src/network/osm/tags.js';
import type { OsmOptions } from '../src/project/steps/osm.js';
import { addCommand } from './command.js';
import type { Terminal } from './terminal.js';

export function addOsm(program: Command, terminal: Terminal): void {
  addCommand(
    program,
    'osm <extract>',
    'build a road network from an OpenStreetMap extract',
    'osm region.osm.pbf --out inputs --least collector',
  )
    .requiredOption('--out <dir>', 'the folder for its links and turn bans')
    .addOption(
      new Option('--least <facility>', 'the most minor roads to keep')
        .choices(FACILITIES)
        .default('local'),
    )
    .addOption(
      new Option(
        '--units <units>',
        'of lengths and speeds (default: those of its speed limits)',
      ).choices(['miles', 'km']),
    )
    .action(async (extract: string, options: OsmOptions & { out: string }) => {
      const { osmNetwork, writeOsmNetwork } = await import('../src/project/steps/osm.js');
      const network = await osmNetwork(extract, { ...options, warn: terminal.warn });
      const [files, { summary }] = [await writeOsmNetwork(options.out, network), network];
      terminal.result(
        { ...summary, files },
        `${formatNumber(summary.length, 1)} ${summary.units} of road: ${counted(summary.links, 'link')}, ${counted(summary.nodes, 'node')} and ${counted(summary.turn_bans, 'turn ban')}.`,
        `Lanes were tagged on ${formatNumber(100 * summary.lanes_tagged)}% of links and speeds on ${formatNumber(100 * summary.speeds_tagged)}%; the rest are assumed.`,
        `Wrote ${files.join(' and ')}. The data are © OpenStreetMap contributors, under the ODbL.`,
      );
    });
}
