// Checked and never run. The comment after each "expect error" directive is text
// that the compiler must print there.
import {
  createContext,
  createEffect,
  type Operation,
  sleep,
  useSupervisor,
} from "@espalier/core";
import {
  createReactScope,
  type ReactScope,
  ScopeProvider,
  useOperation,
  useSuspenseOperation,
} from "@espalier/core/react";

const Db = createContext<{ count(): number }, "db">("db");
const Url = createContext<string, "url">("url");
const Doc = createContext<string, "doc">("doc");
const Theme = createContext("theme", "light");
const log = createEffect<(message: string) => void, "log">("log");

const App = createReactScope(Db, log, Theme);
const Editor = createReactScope(App, Doc);
const Pane = createReactScope(Editor);

function* count() {
  yield* log("counting");
  return (yield* Db.expect()).count();
}
function* connect() {
  yield* Url.expect();
  return { count: () => 1 };
}
function* title() {
  return `${yield* Doc.expect()} ${yield* count()}`;
}
const db = Db.of({ count: () => 1 });
const logger = log.handle(() => {});
const doc = Doc.from(function* () {
  return String(yield* count());
});
const plugin = [db, logger] as const;

export function useAccepted(): unknown[] {
  const state = App.useOperation(count, []);
  const { status, value } = state;
  const counted: number = state.status === "value" ? state.value : 0;
  const narrowed: number = status === "value" ? value : 0;
  const text: string = Editor.useSuspenseOperation(title, ["title", 1, null]);
  Pane.useOperation(title, []);
  useOperation(() => Theme.expect(), []);
  useSuspenseOperation<void>(() => sleep(1), ["nap"]);
  App.useOperation(() => useSupervisor(() => {}, Db, log), []).value?.run(
    count,
  );
  return [counted, narrowed, text];
}

export function useWrapped<T>(operation: () => Operation<T, typeof Db>) {
  return App.useOperation(operation, [operation]);
}

export const accepted = (
  <App.ScopeProvider bindings={[Db.from(connect), [Url.of(""), logger]]}>
    <App.ScopeProvider bindings={plugin} deps={[1]} fallback={<hr />} />
    <Editor.ScopeProvider
      bindings={[
        doc,
        log.around((next) =>
          next("")
        ),
      ]}
    />
    <Pane.ScopeProvider bindings={[]} onError={console.error} />
    <ScopeProvider bindings={[Theme.of("dark"), db]} />
  </App.ScopeProvider>
);

export function useRefused(): unknown[] {
  // @ts-expect-error Missing context: db
  useOperation(() => Db.expect(), []);
  // @ts-expect-error Missing context: db
  useSuspenseOperation(() => Db.expect(), ["db"]);
  // @ts-expect-error Missing context: doc
  App.useOperation(title, []);
  // @ts-expect-error Missing context: doc
  App.useSuspenseOperation(title, ["title"]);
  // @ts-expect-error Missing context: url
  Pane.useOperation(connect, []);
  // @ts-expect-error Missing context: db
  createReactScope().useOperation(() => Db.expect(), []);
  // @ts-expect-error is not assignable to type 'string | number
  App.useSuspenseOperation(count, ["count", {}]);
  // @ts-expect-error 'undefined' is not assignable to type 'number'
  const early: number = App.useOperation(count, []).value;
  // @ts-expect-error is not assignable to type 'ReactScope<
  const boastful: ReactScope<typeof Db | typeof Url> = createReactScope(Db);
  return [early, boastful];
}

// @ts-expect-error Missing context: db
<App.ScopeProvider bindings={[logger]} />;
// @ts-expect-error Missing effect: log
<App.ScopeProvider bindings={[db]} />;
// @ts-expect-error Missing context: db
<App.ScopeProvider bindings={[]} />;
// @ts-expect-error Missing context: url
<App.ScopeProvider bindings={[Db.from(connect), logger]} />;
// @ts-expect-error 'bindings' is missing
<App.ScopeProvider />;
// @ts-expect-error Missing context: doc
<Editor.ScopeProvider bindings={[db]} />;
// @ts-expect-error Missing context: url
<ScopeProvider bindings={[Db.from(connect)]} />;
// @ts-expect-error cannot be escaped from
<App.ScopeProvider bindings={[db, log.escape(() => 1)]} />;
