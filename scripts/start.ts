// `npm start`: the command line when it has arguments, and otherwise a demonstration.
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
  const status = await run([blurred, '-o', restored, '--report', report]);
  if (status !== 0) return status;
  console.log(`\nBoth under a slider, for a browser:\n${report}\n`);
  console.log('Now try your own: npm start -- photo.jpg -o sharp.png');
  return status;
}

const args = process.argv.slice(2);
// npm runs scripts in the package's folder, and keeps the user's in INIT_CWD.
process.chdir(process.env.INIT_CWD ?? '.');
(args.length > 0 ? run(args) : demonstrate()).then((status) => {
  process.exitCode = status;
});
