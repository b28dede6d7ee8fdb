import { call, race, run, sleep } from "@espalier/core";

function* download(mirror: string, duration: number) {
  try {
    console.log(`asking ${mirror}`);
    yield* sleep(duration);
    return mirror;
  } finally {
    yield* sleep(700);
    console.log(`hung up on ${mirror}`);
  }
}

const oslo = () => download("Oslo", 6000);
const lima = () => download("Lima", 1500);
const pune = () => download("Pune", 9000);

await run(function* app() {
  const winner = yield* race([call(oslo), call(lima), call(pune)]);
  // By this line the losers have finished closing.
  console.log(`${winner} won`);
});
