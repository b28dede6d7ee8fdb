import { call, ensure, race, run, sleep } from "@espalier/core";

function* download(mirror: string, duration: number) {
  console.log(`asking ${mirror}`);
  yield* ensure(function* () {
    yield* sleep(700);
    console.log(`hung up on ${mirror}`);
  });
  yield* sleep(duration);
  return mirror;
}

const oslo = () => download("Oslo", 6000);
const lima = () => download("Lima", 1500);
const pune = () => download("Pune", 9000);

await run(function* app() {
  const winner = yield* race([call(oslo), call(lima), call(pune)]);
  // By this line the losers have finished closing.
  console.log(`${winner} won`);
});
