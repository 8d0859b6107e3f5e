import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { folderWith } from './files.js';

const FLAGS = [
  '--use-gl=angle',
  '--use-angle=swiftshader',
  '--enable-unsafe-swiftshader',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--disable-gpu-compositing',
];

/** The Chromium in node_modules on Linux x64; elsewhere, or with CHROME set, an installed one. */
export async function launchBrowser() {
  if (process.env.CHROME)
    return chromium.launch({ executablePath: process.env.CHROME, args: FLAGS });
  if (process.platform !== 'linux' || process.arch !== 'x64')
    return chromium.launch({ channel: 'chrome', args: FLAGS });
  const bundled = await import('@sparticuz/chromium');
  const executablePath = await bundled.default.executablePath();
  // The package also carries the few system libraries that a bare machine lacks.
  let folder = dirname(createRequire(import.meta.url).resolve('@sparticuz/chromium'));
  while (!existsSync(join(folder, 'bin'))) folder = dirname(folder);
  const unpacked = folderWith();
  execFileSync('tar', ['-x', '-C', unpacked], {
    input: brotliDecompressSync(readFileSync(join(folder, 'bin', 'al2023.tar.br'))),
  });
  const libraries = join(unpacked, 'lib');
  const path = [process.env.LD_LIBRARY_PATH, libraries].filter(Boolean).join(delimiter);
  const fonts = existsSync('/etc/fonts') ? '/etc/fonts' : join(dirname(executablePath), 'fonts');
  return chromium.launch({
    executablePath,
    args: FLAGS,
    env: { ...process.env, LD_LIBRARY_PATH: path, FONTCONFIG_PATH: fonts },
  });
}

/** The map is drawn without a graphics card, so each pixel costs time. */
export const SCREEN = {
  viewport: { width: 1280, height: 800 },
  deviceScaleFactor: 0.5,
  reducedMotion: 'reduce',
};

export const eventually = (value) => expect.poll(value, { timeout: 30_000, interval: 200 });
/** The layer's features, once the map has drawn all that it was asked to. */
export const drawn = async (page, layer) =>
  // As text, since Playwright takes seconds to pass thousands of objects.
  JSON.parse(
    await page.evaluate(async (id) => {
      for (let tries = 0; tries < 300 && !window.map?.loaded(); tries++)
        await new Promise((resolve) => setTimeout(resolve, 100));
      const features = window.map?.getLayer(id)
        ? window.map.queryRenderedFeatures({ layers: [id] })
        : [];
      return JSON.stringify(features.map((f) => ({ id: f.id, ...f.properties, ...f.state })));
    }, layer),
  );
