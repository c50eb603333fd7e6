import { DeblurError } from '../core/errors.js';
import { checkOptions, type Rule, type Rules, rule } from '../core/options.js';

/** Which queue is meant. */
export interface QueueAddress {
  /** A `redis://` or `rediss://` URL. There is no default. */
  redis: string;
  /** Queues with different names share a Redis without meeting. Default `'deblur'`. */
  name?: string;
}

const nameRule = rule<string>(
  'made of letters, digits, dots, dashes and underscores',
  (value) => typeof value === 'string' && /^[\w.-]{1,100}$/.test(value),
);

const redisRule: Rule<string> = (value, name) => {
  const url = typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined;
  if (url && /^rediss?:$/.test(url.protocol) && url.hostname !== '') return url.href;
  // What arrived is not repeated, as it may hold a password.
  throw new DeblurError('INVALID_OPTION', `${name} must be a URL such as redis://host:6379 or rediss://host:6379`);
};

/** Checks options that hold an address beside what `rules` allow. */
export const checkAddressed = <Own extends Rules>(options: QueueAddress, rules: Own) => ({
  name: 'deblur',
  ...checkOptions(options, { name: nameRule, ...rules }, { redis: redisRule }),
});
