// Every file of formats/ is read and written in its own format, and must come back as it went in or be refused.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { DeblurError } from '../../lib/index.js';
import { formatOfPath, type ImageFormat } from '../../lib/io/formats.js';
import { encodeImage, readImage } from '../../lib/io/index.js';

/** What a second JPEG compression at quality 95 may cost. */
const leastJpegPsnr = 38;

/** As a viewer shows it: upright and through its profile. This does not pass through `readImage`. */
const shown = (file: Buffer): Promise<Buffer> => sharp(file, { autoOrient: true }).raw().toBuffer();

function psnr(a: Buffer, b: Buffer): number {
  if (a.length !== b.length) return 0;
  return 10 * Math.log10((255 ** 2 * a.length) / a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0));
}

/** What differs between a file and its copy, and what we were told on the way. */
async function roundTrip(file: Buffer, format: ImageFormat): Promise<{ changes: string[]; warnings: string[] }> {
  const warnings: string[] = [];
  const image = await readImage(file, { onWarning: (message) => warnings.push(message) });
  const copy = await encodeImage(image, { format, onWarning: (message) => warnings.push(message) });
  const again = await readImage(copy);
  const sameSamples = image.data.every((sample, i) => Object.is(sample, again.data[i]));
  // sharp cannot show these types.
  if (image.metadata?.sampleType || image.data instanceof Float64Array) {
    const same = sameSamples && again.metadata?.sampleType === image.metadata?.sampleType;
    return { changes: same ? [] : ['samples'], warnings };
  }
  const [before, after] = await Promise.all([sharp(file).metadata(), sharp(copy).metadata()]);
  const kept = {
    size: after.width === before.autoOrient.width && after.height === before.autoOrient.height,
    orientation: (after.orientation ?? 1) === 1,
    depth: after.depth === before.depth,
    channels: after.channels === before.channels && after.hasAlpha === before.hasAlpha,
    profile: String(after.icc) === String(before.icc),
    EXIF: Boolean(after.exif) === Boolean(before.exif) && again.metadata?.exif?.length === image.metadata?.exif?.length,
    density: !before.density || after.density === before.density,
    gamma: again.metadata?.gamma === image.metadata?.gamma,
    samples: format === 'jpeg' || sameSamples,
    look: psnr(await shown(file), await shown(copy)) >= (format === 'jpeg' ? leastJpegPsnr : Infinity),
  };
  return { changes: Object.entries(kept).flatMap(([name, same]) => (same ? [] : [name])), warnings };
}

export async function run(data: string): Promise<void> {
  const folder = join(data, 'formats');
  const counts = { 'came back': 0, 'changed, and said so': 0, refused: 0, 'changed silently': 0 };
  for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
    const format = formatOfPath(name);
    if (!format) continue;
    const count = (outcome: keyof typeof counts, note?: string): void => {
      counts[outcome]++;
      if (note) console.log(`${name}: ${outcome}: ${note.replaceAll('The buffer: ', '')}`);
    };
    try {
      const { changes, warnings } = await roundTrip(readFileSync(join(folder, name)), format);
      if (changes.length === 0) count('came back');
      else
        count(warnings.length > 0 ? 'changed, and said so' : 'changed silently', [...changes, ...warnings].join('; '));
    } catch (error) {
      if (!(error instanceof DeblurError)) throw error;
      count('refused', error.message);
    }
  }
  console.table(counts);
  if (counts['changed silently'] > 0) process.exitCode = 1;
}
