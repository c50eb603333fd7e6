import { isFloats } from '../../core/samples.js';
import { formatTextPsf } from '../../io/psf/text.js';
import { isBlur } from '../../psf/blur.js';
import { isField } from '../../psf/check.js';
import type { Editor } from './editor.js';
import { download, element, showNotes } from './elements.js';
import { files } from './files.js';
import { blobOf } from './pixels.js';
import { resultNameOf, stemOf } from './settings.js';

type Saved = Pick<Editor, 'picture' | 'result'>;

/** A picture's save may outlast its time on the page. */
const pending = new Set<Saved>();

function showPending(): void {
  const names = [...pending].map(({ picture }) => resultNameOf(picture));
  element('saving').textContent = names.length > 0 ? `${names.join(' and ')} will be saved when ready…` : '';
}

/** Saves once, however often it is asked while it waits. */
export async function saveResult(editor: Saved): Promise<void> {
  if (pending.has(editor)) return;
  pending.add(editor);
  showPending();
  try {
    const image = await editor.result();
    const { picture } = editor;
    const name = resultNameOf(
      isFloats(image.data) && picture.extension === '.png' ? { ...picture, extension: '.tif' } : picture,
    );
    const { bytes, warnings } = await files.encode({ name, image });
    download(blobOf(bytes), name);
    if (warnings.length > 0) showNotes(warnings);
  } finally {
    pending.delete(editor);
    showPending();
  }
}

export async function savePsf({ blur, picture }: Editor): Promise<void> {
  if (!blur) throw new Error('There is no PSF to save, since no blur has been found or chosen.');
  const extension = isBlur(blur) || isField(blur) ? '.json' : '.txt';
  download(new Blob([await formatTextPsf(blur, extension)]), `${stemOf(picture.path)}-psf${extension}`);
}
