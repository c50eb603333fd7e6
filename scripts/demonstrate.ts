// What `npm start` shows when it has no arguments.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { run } from '../lib/cli/program.js';
import { writeImage } from '../lib/io/index.js';
import { shakenHarbour } from './scene/photograph.js';

async function demonstrate(): Promise<number> {
  const folder = join(__dirname, '..', 'output');
  const [blurred, restored, report] = ['blurred.png', 'restored.png', 'report.html'].map((name) => join(folder, name));
  await mkdir(folder, { recursive: true });
  await writeImage(blurred, await shakenHarbour());
  console.log(`A harbour, drawn and then blurred as by a shaking camera:\n${blurred}\n`);
  console.log('Restored from that file alone, without being told the blur:');
  const status = await run([blurred, '-o', restored, '--report', report, '--overwrite']);
  if (status !== 0) return status;
  console.log(`\nBoth under a slider, for a browser:\n${report}\n`);
  console.log('Now try your own: npm start -- photo.jpg -o sharp.png (the first time, it builds a faster core)');
  return status;
}

demonstrate().then((status) => {
  process.exitCode = status;
});
