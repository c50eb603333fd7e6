import { expect, test } from 'vitest';
import { version } from '../package.json';
import { launch } from './support/commands.js';

test("only the package's own version may be released", async () => {
  const check = (tag) => launch(process.execPath, ['scripts/check-tag.mjs', tag]).ended;
  expect(await check(`v${version}`)).toMatchObject({ status: 0 });
  expect(await check(`v${version}0`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`tag it v${version},`),
  });
});
