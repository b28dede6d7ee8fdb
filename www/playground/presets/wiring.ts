import { createContext, ensure, provide, run, sleep } from "@espalier/core";

const Url = createContext<string, "url">("url");
const Db = createContext<Map<number, string>, "db">("db");

await run(function* app() {
  yield* provide(
    () => greet(7),
    // Delete either of these lines.
    Db.from(database),
    Url.of("postgres://localhost/app"),
  );
});

function* database() {
  console.log(`connecting to ${yield* Url.expect()}`);
  yield* sleep(1200);
  yield* ensure(function* () {
    yield* sleep(1000);
    console.log("database closed");
  });
  return new Map([[7, "Ada"]]);
}

// Hover over the name: its type says that it needs Db.
function* greet(id: number) {
  const db = yield* Db.expect();
  yield* sleep(1200);
  console.log(`Hello, ${db.get(id)}`);
}
