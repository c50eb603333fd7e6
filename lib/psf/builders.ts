export { identity } from './canvas.js';
export { disk } from './disk.js';
export { gaussian } from './gaussian.js';
export { motion } from './motion.js';
