export { cpu } from './addon.js';
export { DeblurError, type ErrorCode } from './errors.js';
export type { Boundary, Image, Metadata, Region } from './image.js';
export type { JobOptions } from './job.js';
export { type Limits, limits } from './limits.js';
export type { Samples } from './samples.js';
