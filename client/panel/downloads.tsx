/** The panel's foot: this view's layers, the picture, the report, and the whole run. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Choices } from '../address.js';
import { type RunInfo, runPath } from '../api.js';
import { titled } from '../format.js';
import { isPublished } from '../results.js';
import { hasToken } from '../session.js';
import { landUseChoice } from '../views/land-use.js';
import { Select } from './controls.js';
import { FileLink } from './file-link.js';

const FORMATS: [string, string][] = [
  ['gpkg', 'GeoPackage'],
  ['zip', 'Shapefile'],
  ['geojson', 'GeoJSON'],
  ['fgb', 'FlatGeobuf'],
  ['csv', 'CSV'],
  ['xlsx', 'Excel'],
];

/** By view, where they are not the roads and zones. */
const DOWNLOADS: Partial<Record<string, string[]>> = {
  counts: ['counts', 'links'],
  households: ['households'],
  travel: ['travel', 'desire_lines'],
  transit: ['routes', 'segments', 'stops', 'lots', 'access'].map((name) => `transit_${name}`),
};

interface Props {
  run: RunInfo;
  choices: Choices;
  savePicture?: () => void;
}

function Files({ run, choices }: Props): JSX.Element {
  const [[wanted, setFormat], [inAgency, setInAgency]] = [useState('gpkg'), useState(false)];
  const land = choices.view === 'land' ? landUseChoice(run, choices) : undefined;
  const formats: typeof FORMATS =
    land && run.jurisdiction_points.some(Boolean)
      ? [...FORMATS, ['tif', 'GeoTIFF density']]
      : FORMATS;
  const format = formats.some(([name]) => name === wanted) ? wanted : 'gpkg';
  const layers = (
    !land
      ? (DOWNLOADS[choices.view] ?? ['links', 'zones', 'turns'])
      : format === 'tif'
        ? ['forecast']
        : ['forecast', 'jurisdictions', 'developable']
  ).filter((layer) => run.layers[layer]);
  const query = (own: string): string => {
    const parts = [
      ...(inAgency && own !== 'geojson' ? ['crs=agency'] : []),
      ...(land && own === 'tif'
        ? [`year=${land.years[land.step]}`, `activity=${land.activity.name}`]
        : []),
    ];
    return parts.length > 0 ? `?${parts.join('&')}` : '';
  };
  const matrices = run.kind === 'travel' ? ['skims', 'trips'] : [];
  return (
    <>
      <div class="downloads">
        <Select label="Download as" options={formats} value={format} onChange={setFormat} />
        {layers.map((layer) => (
          <FileLink
            key={layer}
            class="button"
            path={runPath(run.name, 'layers', `${layer}.${format}`) + query(format)}
            label={`Download ${layer}`}
          >
            ↓ {titled(layer.replace('transit_', ''))}
          </FileLink>
        ))}
      </div>
      {run.crs && run.crs !== 'EPSG:4326' && (
        <label class="check">
          <input
            type="checkbox"
            checked={inAgency}
            onChange={({ currentTarget }) => setInAgency(currentTarget.checked)}
          />
          In the agency's projection{run.crs.startsWith('EPSG:') && `, ${run.crs}`}
        </label>
      )}
      {!run.comparison && (
        <p class="links">
          <FileLink path={runPath(run.name, 'all.gpkg') + query('gpkg')}>
            Every layer, styled for QGIS
          </FileLink>
          {matrices.map((name) => (
            <FileLink key={name} path={runPath(run.name, `${name}.omx`)}>
              {titled(name)} as OMX
            </FileLink>
          ))}
          {run.summary.validation && (
            <FileLink path={runPath(run.name, 'report.xlsx')}>The report's tables</FileLink>
          )}
        </p>
      )}
      <label class="address">
        Tiles with values, for another GIS
        <input
          readOnly
          value={
            new URL(`tiles/${encodeURIComponent(run.name)}/${layers[0]}/values/all/`, location.href)
              .href + '{z}/{x}/{y}.pbf'
          }
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
      </label>
    </>
  );
}

export function Downloads(props: Props): JSX.Element {
  const [{ run, savePicture }, [isOpen, setOpen]] = [props, useState(false)];
  const warnings = run.summary.warnings.length;
  return (
    <footer>
      <div class="buttons">
        {!run.comparison && (
          <FileLink class="button" path={runPath(run.name, 'report.html')} page>
            Report
            {warnings > 0 && (
              <small title={`${warnings} warning${warnings > 1 ? 's' : ''}`}>⚠ {warnings}</small>
            )}
          </FileLink>
        )}
        <button class="button" disabled={!savePicture} onClick={savePicture}>
          Picture
        </button>
        {!isPublished && (
          <button class="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
            Downloads
          </button>
        )}
        {isPublished && !run.comparison && (
          <FileLink class="button" path={runPath(run.name, 'all.gpkg')}>
            ↓ Layers
          </FileLink>
        )}
      </div>
      {isOpen && <Files {...props} />}
      {hasToken() && !isPublished && <a href="./staff.html">Forecast review</a>}
    </footer>
  );
}
