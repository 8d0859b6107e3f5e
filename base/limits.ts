/** Bounds on input, set above what agencies bring. `docs/limits.md` lists them. */
export const LIMITS = {
  zones: 20_000,
  households: 30_000_000,
  links: 2_000_000,
  fileBytes: 2_000_000_000,
  /** Just under the longest string that V8 holds. */
  textBytes: 500_000_000,
  rasterCells: 500_000_000,
  settingsBytes: 1_000_000,
  /** Of finished steps that are kept, and of the trips that one of them may hold. */
  cacheBytes: 2_000_000_000,
  cachedTripBytes: 300_000_000,
  requestBytes: 200_000,
  uploadBytes: 5_000_000,
  unzippedUploadBytes: 50_000_000,
  batchJobs: 10_000,
  yamlAliases: 100,
  expressionDepth: 200,
} as const;
