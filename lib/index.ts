export * from './core/index.js';
export * from './estimate/index.js';
export * from './estimate/parametric/public.js';
export * from './psf/index.js';
export * from './restore/index.js';
export * from './sampling/index.js';
export * from './sharpen/index.js';
