import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeBursts } from '../support/clips.js';
import { checkout, linkPackage, photo, scratchFolder } from '../support/commands.js';
import { examplesOf, launchExample, pages } from '../support/examples.js';

const picture = photo(320, 240);

// The examples of a page run in order in one folder, as a reader would try them.
describe.each(pages)('%s', (page) => {
  const folder = scratchFolder();
  const examples = examplesOf(page);
  beforeAll(async () => {
    linkPackage(folder);
    writeFileSync(join(folder, 'photo.jpg'), await picture);
    if (page === 'docs/bursts.md') await writeBursts(folder);
  });

  for (const example of examples.filter(({ needsRedis }) => !needsRedis)) {
    test.skipIf(example.language === 'sh' && process.platform === 'win32')(example.title, async () => {
      const { status, stderr } = await launchExample(example, folder).ended;
      expect(status, stderr).toBe(0);
    });
  }

  test('links only to files that exist', () => {
    const prose = readFileSync(join(checkout, page), 'utf8').replace(/```.*?```|`[^`\n]*`/gs, '');
    const targets = [...prose.matchAll(/\]\((?!\w+:)([^)#\s]+)/g)].map((link) => link[1]);
    expect(targets.filter((target) => !existsSync(join(checkout, dirname(page), target)))).toEqual([]);
  });
});

test('examples that need Redis stand only on the page that the integration tests run', () => {
  expect(pages.filter((page) => examplesOf(page).some(({ needsRedis }) => needsRedis))).toEqual(['docs/servers.md']);
});
