const forbid = (name, from, to) => ({
  name,
  severity: 'error',
  from: { path: from },
  to: { path: to },
});
const steps = 'highway|transit|demand|landuse|review|households|choice|survey|calibration';

module.exports = {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    forbid('base-is-lowest', '^base/', '^(geo|src|server|cli|client)/'),
    forbid('geo-knows-no-travel', '^geo/', '^(src|server|cli|client)/'),
    forbid('model-below-server', '^src/', '^(server|cli|client)/'),
    forbid('server-below-cli', '^server/', '^(cli|client)/'),
    forbid('client-uses-http-only', '^client/', '^(base|geo|src|server|cli)/'),
    forbid('core-is-lowest', '^src/core/', '^src/(?!core/)'),
    forbid('graphs-below-steps', '^src/(routing|network)/', '^src/(?!(core|routing|network)/)'),
    forbid('steps-below-project', `^src/(${steps}|formats|report)/`, '^src/(project|demo)/'),
    forbid(
      'steps-touch-no-files',
      `^src/(${steps}|core|routing|network|report)/`,
      '^(src/formats/|geo/formats/|base/(source|output)|(node:)?fs)',
    ),
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsPreCompilationDeps: true },
};
