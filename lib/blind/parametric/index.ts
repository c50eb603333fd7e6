export {
  type Candidate,
  estimateParametric,
  type ParametricModel,
  type ParametricOptions,
} from './estimate.js';
