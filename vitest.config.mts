import { defineConfig } from 'vitest/config';

const unit = { include: ['test/**/*.test.ts', '!test/integration/**'], testTimeout: 60_000 };

const slow = { testTimeout: 600_000, hookTimeout: 600_000 };
const inBrowsers = ['test/integration/{ui*,report}.test.ts'];

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      { test: { name: 'unit', ...unit } },
      { test: { name: 'wasm', ...unit, env: { DEBLUR_SIMD: 'wasm' }, testTimeout: 180_000 } },
      { test: { name: 'integration', include: ['test/integration/**/*.test.ts'], ...slow } },
      { test: { name: 'firefox', include: inBrowsers, env: { TEST_BROWSER: 'firefox' }, ...slow } },
    ],
  },
});
