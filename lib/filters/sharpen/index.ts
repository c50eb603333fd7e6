export { type SharpeningOperatorOptions, sharpeningOperator } from './operator.js';
export { type SharpenOptions, sharpen } from './sharpen.js';
