// A worker or a child process that says when it is in the middle of a long job.
import { parentPort } from 'node:worker_threads';
import { deconvolve, psf } from 'deblur';

const image = { data: new Uint8Array(4000 * 3000).map((_, i) => i % 251), width: 4000, height: 3000 };
deconvolve(image, psf.disk({ radius: 5 }), { method: 'richardson-lucy', iterations: 200 });
setTimeout(() => (parentPort ? parentPort.postMessage('busy') : process.send?.('busy')), 500);
process.on('message', () => process.exit());
