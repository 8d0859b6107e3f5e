/** QGIS styles, as QML, that look like the map's own. */
import { findColumn } from '../../../base/table.js';
import type { Layer } from '../../../geo/layer.js';
import { type Content, markup } from '../../report/html.js';
import { type Classes, CONGESTION, ERRORS } from '../../report/road-map.js';

const SHADES = ['#eef3d8', '#bfdfb6', '#7cc2b6', '#3f9bb8', '#24609f'];

const options = (values: Record<string, string>): Content =>
  markup`<Option type="Map">${Object.entries(values).map(([name, value]) => markup`<Option type="QString" name="${name}" value="${value}"/>`)}</Option>`;
const rgba = (hex: string): string =>
  `${[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)).join()},255`;

/** `driven` gives an expression for each property that follows the data. */
function symbol(
  name: string | number,
  type: 'line' | 'fill' | 'marker',
  values: Record<string, string>,
  driven: Record<string, string> = {},
): Content {
  const kind = { line: 'SimpleLine', fill: 'SimpleFill', marker: 'SimpleMarker' }[type];
  const properties = Object.entries(driven).map(
    ([property, expression]) =>
      markup`<Option type="Map" name="${property}"><Option type="bool" name="active" value="true"/><Option type="QString" name="expression" value="${expression}"/><Option type="int" name="type" value="3"/></Option>`,
  );
  return markup`<symbol name="${name}" type="${type}" alpha="1"><layer class="${kind}" enabled="1" pass="0">${options(values)}<data_defined_properties><Option type="Map"><Option type="Map" name="properties">${properties}</Option><Option type="QString" name="type" value="collection"/></Option></data_defined_properties></layer></symbol>`;
}

const single = (own: Content): Content =>
  markup`<renderer-v2 type="singleSymbol"><symbols>${own}</symbols></renderer-v2>`;

function graduated(
  attribute: string,
  classes: Classes,
  symbolOf: (index: number, colour: string) => Content,
): Content {
  const ranges = classes.map(
    ([limit, , label], c) =>
      markup`<range lower="${classes[c - 1]?.[0] ?? 0}" upper="${Math.min(limit, 1e12)}" symbol="${c}" label="${label}" render="true"/>`,
  );
  return markup`<renderer-v2 type="graduatedSymbol" attr="${attribute}" graduatedMethod="GraduatedColor"><ranges>${ranges}</ranges><symbols>${classes.map(([, colour], c) => symbolOf(c, rgba(colour)))}</symbols></renderer-v2>`;
}

function renderer(name: string, layer: Layer, side: number): Content | undefined {
  const valuesOf = (column: string): number[] =>
    [...((findColumn(layer, column)?.values ?? []) as Float64Array)]
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
  const width = (column: string, most: number): string =>
    `(0.15 + ${most} * "${column}" / ${valuesOf(column).at(-1) || 1})`;
  const band = (column: string, most = 1.6): Record<string, string> => ({
    outlineWidth: width(column, most),
    offset: `${side / 2} * ${width(column, most)}`,
  });
  const line = (index: number, colour: string, driven: Record<string, string>): Content =>
    symbol(
      index,
      'line',
      { line_color: colour, line_width: '0.5', capstyle: 'round', joinstyle: 'round' },
      driven,
    );
  const shape = layer.geometries.find(Boolean)?.type ?? '';
  if (name === 'links' && findColumn(layer, 'vc'))
    return graduated('vc', CONGESTION, (c, colour) => line(c, colour, band('volume')));
  if (name === 'counts')
    return graduated('"volume" / "count"', ERRORS, (c, colour) =>
      line(c, colour, band('count', 2.5)),
    );
  if (name === 'desire_lines')
    return single(line(0, '178,58,72,150', { outlineWidth: width('trips', 4) }));
  if (name === 'transit_segments')
    return single(line(0, rgba('#176b87'), { ...band('riders', 2), outlineColor: '"colour"' }));
  if (name === 'transit_routes')
    return single(line(0, rgba('#176b87'), { outlineColor: '"colour"' }));
  if (name === 'transit_stops')
    return single(
      symbol(
        0,
        'marker',
        { name: 'circle', color: rgba('#ffffff'), outline_color: rgba('#1d2a33') },
        { size: `0.8 + 3 * sqrt("boardings" / ${valuesOf('boardings').at(-1) || 1})` },
      ),
    );
  if (name === 'water' && shape.endsWith('Polygon'))
    return single(symbol(0, 'fill', { color: rgba('#bcd6e2'), outline_style: 'no' }));
  if (name === 'jurisdictions')
    return single(
      symbol(0, 'fill', { style: 'no', outline_color: rgba('#1d2a33'), outline_width: '0.5' }),
    );
  const shaded = {
    zones: 'population_density',
    travel: 'car_jobs_15',
    households: 'households',
    transit_access: 'walk_share',
    developable: 'acres',
    forecast: layer.columns.findLast((own) => /^population_\d+$/.test(own.name))?.name,
  }[name];
  const values = shaded && shape.endsWith('Polygon') ? valuesOf(shaded) : [];
  if (values.length === 0) return undefined;
  const limits = [
    ...new Set(
      SHADES.map((_, c) => values[Math.ceil(((c + 1) * values.length) / SHADES.length) - 1]),
    ),
  ];
  const classes = limits.map((limit, c): Classes[number] => [
    limit,
    SHADES[c],
    `Up to ${limit.toLocaleString('en-US', { maximumSignificantDigits: 3 })}`,
  ]);
  return graduated(shaded!, classes, (c, colour) =>
    symbol(c, 'fill', { color: colour, outline_color: rgba('#ffffff'), outline_width: '0.1' }),
  );
}

/** Undefined for a layer that QGIS's own style suits. `side` is 1 where traffic keeps right. */
export function qgisStyle(name: string, layer: Layer, side: number): string | undefined {
  const own = renderer(name, layer, side);
  return own === undefined
    ? undefined
    : markup`<!DOCTYPE qgis><qgis version="3.22.0" styleCategories="Symbology">${own}</qgis>`.text;
}
