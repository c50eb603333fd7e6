import type { Command } from 'commander';
import { type EstimateOptions, estimateBlur } from '../index.js';
import { blurRecordOf } from '../pipeline/record.js';
import { describeBlur } from '../report/describe.js';
import { checkRestoreOptions } from '../restore/options.js';
import { optionsToKeep } from '../restore/recipe.js';
import {
  addEstimateFlags,
  addInputs,
  addToneFlags,
  checkSavePsf,
  type EstimateFlags,
  jsonOption,
  onlyOption,
  overwriteOption,
  savePsfOption,
  whiteOption,
} from './flags.js';
import { areSeveral, inputsOf } from './inputs.js';
import { checkDestinations } from './outputs.js';
import { openPicture, type PageFlag } from './pictures.js';
import { saveBlur } from './save-blur.js';
import { inSession, print, printable, printJson, type Session, type SessionFlags } from './terminal.js';
import { adviceFor } from './wording.js';

interface Flags extends SessionFlags, PageFlag, EstimateFlags, Pick<EstimateOptions, 'only' | 'linearLight' | 'white'> {
  json?: boolean;
  overwrite?: boolean;
}

async function estimateAll(inputs: string[], session: Session<Flags>): Promise<void> {
  const { model, minConfidence, maxSize, region, only, linearLight, white, savePsf, overwrite, json } = session.flags;
  checkSavePsf(savePsf, inputs, false);
  checkDestinations([savePsf], inputs, overwrite);
  await session.each(inputsOf(inputs), async ({ path: input }) => {
    const { name, image } = await openPicture(input, session, session.flags);
    const blur = await session.job(name, (job) =>
      estimateBlur(image, { model, minConfidence, maxSize, region, only, linearLight, white, ...job }),
    );
    if (savePsf)
      await saveBlur(
        savePsf,
        { ...blur, ...optionsToKeep(checkRestoreOptions({ only, linearLight, white }, {})) },
        session,
      );
    const record = blurRecordOf(blur);
    if (json) await printJson(areSeveral(inputs) ? { file: input, ...record } : record);
    else await print(`${printable(name)}: ${describeBlur(blur)}`);
    const advice = blur.verdict !== 'solved' && adviceFor(blur, image, model);
    if (advice) session.note(`${name} is ${blur.verdict}. ${advice}`);
  });
}

export function addEstimateCommand(program: Command): void {
  const command = addInputs(program.command('estimate').description('describe the blur of pictures'))
    .addOption(jsonOption())
    .addOption(savePsfOption())
    .addOption(overwriteOption());
  addToneFlags(addEstimateFlags(command))
    .addOption(onlyOption())
    .addOption(whiteOption())
    .action((inputs: string[], flags: Flags) => inSession(flags, (session) => estimateAll(inputs, session)));
}
