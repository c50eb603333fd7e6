import { expect, test } from 'vitest';
import { reproduce } from '../../bench/papers/maeda.js';
import { renderPage } from '../../bench/papers/page.js';

test("Maeda and Murata's findings hold, and are drawn on a page", async () => {
  const paper = await reproduce(undefined);
  const tables = paper.experiments.flatMap(({ figures }) => figures.filter(({ kind }) => kind === 'table'));
  const [contrast, score, , byPsf] = tables.map(({ rows }) =>
    Object.fromEntries(rows.map(([name, value]) => [name, Number(value)])),
  );
  expect(contrast.defocused).toBeLessThan(-0.05);
  expect(contrast['Wiener, SNR 100']).toBeGreaterThan(0.5);
  expect(score['SNR 100']).toBeGreaterThan(Math.max(score.defocused, score['SNR 10'], score['SNR 250']));
  expect(score['100·exp(−R/63)']).toBeGreaterThan(score['SNR 100']);
  expect(score['SNR 100000, the inverse filter']).toBeLessThan(score.defocused - 10);
  expect(byPsf.measured).toBeGreaterThan(byPsf.true - 0.3);

  const page = await renderPage([{ ...paper, title: '<b>' }]);
  expect(page).toContain('<h2>&lt;b&gt;</h2>');
  expect(page.match(/<figure class="chart">/g)).toHaveLength(5);
});
