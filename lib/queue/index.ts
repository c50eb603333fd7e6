export { connectQueue, type DeblurQueue, type JobStatus, type QueueOptions } from './client.js';
export type { QueueAddress } from './connection.js';
export type { QueueJob, QueueResult } from './format.js';
export { type DeblurWorker, startWorker, type WorkerEvent, type WorkerOptions } from './worker.js';
