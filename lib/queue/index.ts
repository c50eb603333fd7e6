export type { QueueAddress } from './address.js';
export { connectQueue, type DeblurQueue, type JobStatus, type QueueOptions } from './client.js';
export type { QueueJob, QueueResult } from './format.js';
export { type DeblurWorker, startWorker, type WorkerEvent, type WorkerOptions } from './worker.js';
