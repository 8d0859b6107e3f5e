import { openFolder, openSource } from '../../base/source.js';
import { singleLine } from '../../geo/layer.js';
import { networkFromTable, type NetworkFile } from './link-table.js';
import type { ReadOptions } from './options.js';
import { readSource } from './read.js';
import { readTntpNetwork } from './tntp.js';

/** Reads TNTP, a GMNS folder or zip, or a table of links. `congestible` asks for capacities. */
export async function readNetwork(
  path: string,
  congestible: boolean,
  options: ReadOptions,
): Promise<NetworkFile> {
  const gmns = openFolder(path, 'link.csv');
  if (gmns)
    return (await import('./gmns.js')).readGmns(
      path,
      (name) => gmns(`${name}.csv`),
      congestible,
      options.warn,
    );
  const source = openSource(path, options.layer);
  if (source.extension !== '.tntp') {
    const table = await readSource(source, options);
    const network = networkFromTable(table, congestible);
    const shapes = table.geometries?.map((shape) => (shape ? singleLine(shape) : undefined));
    return { network, table, shapes, crs: table.crs };
  }
  const { links, zoneCount, firstThroughNode, ...factors } = readTntpNetwork(source);
  const network = networkFromTable(links, congestible);
  for (const node of network.nodes())
    if (Number(node.id) < firstThroughNode) network.barred.add(node);
  const zones = Array.from({ length: zoneCount }, (_, i) => ({
    zone: `${i + 1}`,
    node: `${i + 1}`,
    through: i + 1 >= firstThroughNode,
  }));
  return { network, table: links, zones, fixedZones: true, ...factors };
}
