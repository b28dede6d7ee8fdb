import { run, sleep } from "@espalier/core";
import { from } from "@espalier/core/stream";

function* resize(photo: number) {
  yield* sleep(400 + 200 * (photo % 3));
  return `${photo}.jpg`;
}

await run(function* app() {
  yield* from([1, 2, 3, 4, 5, 6])
    .map(resize, { concurrency: 3 })
    .batch({ size: 2 })
    .forEach((names) => console.log(`uploaded ${names.join(" and ")}`));
});
