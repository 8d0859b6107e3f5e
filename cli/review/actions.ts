export * from './access.js';
export * from './items.js';
export * from './rounds.js';
