// The check of layers and cycles that `npm run lint` runs, on small trees.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { launch } from './support/commands.js';
import { scratch } from './support/files.js';

const sound = {
  'lib/cli/main.ts': "import '../index.js'; import('../queue/worker.js');",
  'lib/queue/worker.ts': "import '../core/job.js';",
  'lib/index.ts': "export * from './core/job.js';",
  'lib/io/index.ts': "export * from '../pipeline/run.js';",
  'lib/pipeline/run.ts': "import '../core/job.js';",
  'lib/core/job.ts': "// import '../index.js';",
  'native/fft/plan.h': '#include "image/plane.h"\n#include "linalg/matrix.h"',
  'native/fft/passes.inl': '',
  'native/linalg/matrix.h': '#include "image/plane.h"',
  'native/image/plane.h': '#include <vector>',
};

async function check(files) {
  const path = scratch();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  }
  const { status, stderr } = await launch(process.execPath, ['--import', 'tsx', 'scripts/layers.ts', path()]).ended;
  return { status, faults: stderr.split('\n').filter(Boolean) };
}

test('imports that point down or along a layer pass', async () => {
  expect(await check(sound)).toEqual({ status: 0, faults: [] });
});

test('each import that points up, each cycle and each folder without a layer is named', async () => {
  const result = await check({
    ...sound,
    'lib/core/types.ts': "import type { Job } from '../queue/worker.js';",
    'lib/io/read.ts': "await import('../index.js');",
    'lib/misc/tools.ts': '',
    'native/image/blend.cpp': '#define DEBLUR_KERNELS "fft/passes.inl"',
    'native/image/image.h': '#include "../fft/plan.h"',
    'native/linalg/matrix.h': '#include "svd.h"',
    'native/linalg/svd.h': '#include "fft/plan.h"',
  });
  expect(result).toEqual({
    status: 1,
    faults: [
      'lib: core/types.ts uses queue/worker.ts, which is in a higher layer',
      'lib: io/read.ts uses index.ts, which is in a higher layer',
      'lib: misc is in no layer; give it one in scripts/layers.ts',
      'native: image/blend.cpp uses fft/passes.inl, which is in a higher layer',
      'native: image/image.h uses fft/plan.h, which is in a higher layer',
      'native: a cycle: fft/plan.h → linalg/matrix.h → linalg/svd.h → fft/plan.h',
    ],
  });
});
