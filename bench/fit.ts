import { join } from 'node:path';
import { runSections } from './support/sections.js';

runSections(join(__dirname, 'fit'));
