export {
  type Candidate,
  estimateDefocus,
  estimateGaussian,
  estimateMotion,
  estimateParametric,
  type ParametricModel,
  type ParametricOptions,
} from './estimate.js';
