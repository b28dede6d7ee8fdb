/** The jobs of every pool in the benchmark. Each takes one argument, as Piscina's must. */
export function echo(value) {
  return value;
}

export function hash(rounds) {
  let state = 1;
  for (let round = 0; round < rounds; round++) {
    state = Math.imul(state ^ round, 16777619) ^ (state >>> 13);
  }
  return state;
}
