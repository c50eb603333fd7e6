export {
  designMotionTemplate,
  estimateMotionByTemplate,
  type MotionTemplate,
  type MotionTemplateOptions,
  type TemplateSearchOptions,
} from './template.js';
