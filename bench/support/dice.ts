import { seeded } from '../../test/support/scenes.js';

/** Draws numbers. */
export class Dice {
  readonly next: () => number;
  constructor(seed: number) {
    this.next = seeded(seed);
  }
  between = (least: number, most: number): number => least + (most - least) * this.next();
  /** Evenly in the logarithm. */
  ratio = (least: number, most: number): number => least * (most / least) ** this.next();
  chance = (share: number): boolean => this.next() < share;
  seed = (): number => Math.floor(1e6 * this.next());
}
