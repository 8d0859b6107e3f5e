import type { JSX } from 'preact';
import { formatted } from '../format.js';
import { bandScale } from '../map/expressions.js';
import { legendSamples, type Theme } from '../views/theme.js';

export function Legend({ theme, zoom }: { theme: Theme; zoom: number }): JSX.Element | null {
  const { title, swatches, bands, circles } = theme.legend;
  if (swatches.length === 0 && !bands) return null;
  return (
    <section class="legend" aria-label="Legend">
      {title && <h2>{title}</h2>}
      <ul class={theme.transit && theme.layer === 'links' ? 'links routes' : theme.layer}>
        {swatches.map(({ colour, label }) => (
          <li key={label}>
            <i style={{ background: colour }} />
            {label}
          </li>
        ))}
      </ul>
      {bands && (
        <>
          <h2>{bands.title}</h2>
          <ul class={theme.flows ? 'widths flows' : 'widths'}>
            {legendSamples(bands.largest).map((value) => (
              <li key={value}>
                <i style={{ height: `${value * bands.pixelsPerUnit * bandScale(zoom)}px` }} />
                {formatted(value)}
              </li>
            ))}
          </ul>
        </>
      )}
      {circles && (
        <>
          <h2>{circles.title}</h2>
          <ul class="widths circles">
            {legendSamples(circles.largest).map((value) => {
              const size = `${2 * circles.radius * Math.sqrt(value / circles.largest) * bandScale(zoom) ** 0.6}px`;
              return (
                <li key={value}>
                  <i style={{ width: size, height: size }} />
                  {formatted(value)}
                </li>
              );
            })}
          </ul>
        </>
      )}
    </section>
  );
}
