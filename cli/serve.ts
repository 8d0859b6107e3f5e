import type { Command } from 'commander';
import { listed } from '../base/words.js';
import type { PublishOptions } from '../server/publish.js';
import type { ServeOptions } from '../server/server.js';
import { addCommand, runsOption, wholeNumber } from './command.js';
import type { Terminal } from './terminal.js';

export function addServe(program: Command, terminal: Terminal): void {
  addCommand(
    program,
    'publish <project>',
    'write the map as a static site for any web host',
    'publish my-region --out site --only base 2045',
  )
    .requiredOption('--out <dir>', 'the folder for the site')
    .option('--only <runs...>', 'the runs to publish (default: all)')
    .option('--basemap <url>', 'the address of a MapLibre style to draw under the results')
    .addOption(runsOption())
    .action(async (project: string, options: PublishOptions) => {
      const { publish } = await import('../server/publish.js');
      const result = await publish(project, {
        ...options,
        warn: terminal.warn,
        onProgress: terminal.progress,
      });
      terminal.result(
        { out: options.out, ...result },
        `Wrote ${listed([...result.runs, ...result.comparisons], 50)} to ${options.out}. Copy that folder to a web server.`,
      );
    });

  addCommand(
    program,
    'serve <project>',
    'serve the map of its runs, and its review',
    'serve my-region --port 8080',
  )
    .option(
      '--port <p>',
      'the port; 0 takes any free one (default: 8080, or the next free)',
      wholeNumber(0, 65_535),
    )
    .option('--host <h>', 'the address to listen on', '127.0.0.1')
    .option('--allow-host <names...>', 'other names by which browsers reach this server')
    .option(
      '--public-url <url>',
      'its address behind an HTTPS proxy; every request then needs a link',
    )
    .option('--no-staff-link', 'print no staff link, as for a service whose output is logged')
    .option('--basemap <url>', 'the address of a MapLibre style to draw under the results')
    .addOption(runsOption())
    .action(async (project: string, options: ServeOptions & { allowHost?: string[] }) => {
      const { serve } = await import('../server/server.js');
      const { trialLink } = await import('../src/project/review/trial.js');
      const { warn, progress: onProgress } = terminal;
      const { url, staffUrl } = await serve(project, {
        ...options,
        allowedHosts: options.allowHost,
        warn,
      });
      const trial = staffUrl
        ? await trialLink(project, options.publicUrl ?? url, { warn, onProgress })
        : undefined;
      terminal.result({ url, staff_url: staffUrl, trial_url: trial?.url }, url);
      terminal.note('The map is ready at that address. Press Ctrl-C to stop.');
      if (staffUrl)
        terminal.note(
          `Staff link, for the review and for sketching (keep it private): ${staffUrl}`,
        );
      if (trial) terminal.note(`Try the review as the planner for ${trial.name}: ${trial.url}`);
    });
}
