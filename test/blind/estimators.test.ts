// What each estimator tells the judge.
import { describe, expect, test } from 'vitest';
import { parametric } from '../../lib/blind/parametric/estimator.js';
import { shake } from '../../lib/blind/shake/estimator.js';
import { psf } from '../../lib/index.js';
import { blurredScene } from '../support/scenes.js';
import { shakePsf } from '../support/shake.js';
import { proposalsOf } from '../support/subject.js';

const under = (estimator, kernel, { side = 200, noise = 0.003, seed = 1 } = {}) =>
  proposalsOf(estimator, blurredScene(side, side - 9, kernel, { noise, seed }).blurred);

describe('shake', () => {
  test('only a lopsided kernel is conclusive', async () => {
    expect(await under(shake, shakePsf(15, 3))).toMatchObject([{ conclusive: true }]);
    expect(await under(shake, psf.motion({ length: 11, angle: 40 }))).toMatchObject([{ conclusive: false }]);
  });
});

describe('parametric', () => {
  test('deep rings are conclusive unless they are few, and any rings lower the share that a disk needs', async () => {
    expect((await under(parametric, psf.disk({ radius: 7 })))[0]).toMatchObject({ conclusive: true });
    expect((await under(parametric, psf.disk({ radius: 2 })))[0]).toMatchObject({
      conclusive: false,
      winningShare: 0.75,
    });
  });

  test('a clear line has no rival, and seeds a search', async () => {
    const found = await under(parametric, psf.motion({ length: 13, angle: 70 }));
    expect(found).toMatchObject([{ blur: { model: 'motion' }, isSeed: true }]);
  });

  test('a weak fit is not proposed, and nor is the softness of a lens', async () => {
    expect(await under(parametric, psf.zernike({ coefficients: { 4: 5, 9: 1.5 } }), { side: 260 })).toEqual([]);
    const soft = await under(parametric, psf.gaussian({ sigma: 0.75 }), { side: 300, noise: 0.002 });
    expect(soft.map(({ blur }) => blur.model)).not.toContain('defocus');
  });
});
