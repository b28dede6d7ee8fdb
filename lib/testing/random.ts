/** Scatters the bits of a 32-bit number, so that neighbouring inputs give unrelated outputs. */
function scatter(bits: number): number {
  bits = Math.imul(bits ^ bits >>> 16, 0x85ebca6b);
  bits = Math.imul(bits ^ bits >>> 13, 0xc2b2ae35);
  return (bits ^ bits >>> 16) >>> 0;
}

/**
 * Numbers from 0 up to 1 that depend only on `seed` and `stream`, on every
 * host.
 */
export function seededRandom(seed: number, stream: number): () => number {
  let state = scatter(scatter(scatter(stream) ^ seed / 2 ** 32) ^ seed);
  return () => scatter(state = state + 0x9e3779b9 | 0) / 2 ** 32;
}

// Each use of the seed has its own stream, so that one more task changes no jitter.
export const TASKS = 1;
export const TIMERS = 2;
export const JITTER = 3;
export const LATENCY = 4;
export const SAMPLING = 5;
