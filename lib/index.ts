export * from './core/index.js';
export * from './psf/index.js';
