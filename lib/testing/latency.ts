/** A power of two, so that sums of stretched whole milliseconds are exact. */
const STEPS = 256;

/**
 * Gives a function that stretches a delay to less than twice its length.
 *
 * Stretches that were all drawn alike would average out, and a deadline over ten
 * sleeps would never be tested. So each run also leans towards slow or fast: most
 * runs a little, and some all the way.
 */
export function createStretch(random: () => number): (delay: number) => number {
  const side = 2 * random() - 1;
  const lean = side * Math.abs(side);
  return (delay) => {
    const step = Math.floor((random() + lean) * STEPS);
    return delay * (1 + Math.min(Math.max(step, 0), STEPS - 1) / STEPS);
  };
}
