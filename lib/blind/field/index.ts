export { type CalibrateFieldOptions, type CalibrationPair, calibrateField } from './calibrate.js';
export { type EstimateFieldOptions, estimateField } from './estimate.js';
