export { type AyersDaintyOptions, type AyersDaintyResult, ayersDainty } from '../ayers-dainty/ayers-dainty.js';
export { type MatrixIterationOptions, type MatrixIterationResult, matrixIteration } from './matrix-iteration.js';
