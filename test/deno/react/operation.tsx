import { Activity } from "react";
import {
  ensure,
  run,
  spawn,
  suspend,
  until,
  useSupervisor,
} from "@espalier/core";
import {
  createReactScope,
  ScopeProvider,
  useOperation,
  useSuspenseOperation,
} from "@espalier/core/react";
import { App, Db, describe, Show } from "./parts.tsx";
import { Boundary, reaches, same, turn } from "./stage.tsx";

export const operationScenarios = {
  async "an operation runs once, and keeps what it acquired until unmount"(s) {
    s.render(<Show run={s.work} id="a" />);
    same(s.text(), "pending");
    await s.finish("a");
    await s.shows("a");
    s.render(<Show run={(id) => s.work(id)} id="a" />);
    await turn();
    same([s.text(), s.trace], ["a", ["+a"]]);
    s.render(null);
    await s.traces("+a", "-a");
  },

  async "a failure is given as the very value thrown, after teardown"(s) {
    s.render(<Show run={s.work} id="a" />);
    await s.fail("a", null);
    await s.shows("failed: null");
    same(s.trace, ["+a", "-a"]);
  },

  async "joining a halted task is a failure like any other"(s) {
    const task = run(suspend);
    await task.halt();
    s.render(<Show run={() => task} />);
    await s.shows("failed: halted");
  },

  async "no render pairs new deps with an old result"(s) {
    const renders = new Set();
    function Spy({ id }) {
      const text = describe(useOperation(() => s.work(id), [id]));
      renders.add(`${id}:${text}`);
      return text;
    }
    s.render(<Spy id="a" />);
    await s.finish("a");
    await s.shows("a");
    s.render(<Spy id="b" />);
    await s.traces("+a", "-a", "+b");
    s.render(<Spy id="a" />);
    same(s.text(), "pending");
    await s.finish("b");
    await s.finish("a", "again");
    await s.shows("again");
    same([...renders], ["a:pending", "a:a", "b:pending", "a:again"]);
    same(s.trace, ["+a", "-a", "+b", "-b", "+a"]);
  },

  async "the next run waits for a slow teardown, and those between never start"(
    s,
  ) {
    const closed = Promise.withResolvers();
    function* slow(id) {
      yield* s.mark(id);
      yield* ensure(() => closed.promise);
      return id;
    }
    s.render(<Show run={slow} id="a" />);
    await s.shows("a");
    for (const id of ["b", "c"]) {
      s.render(<Show run={slow} id={id} />);
      await turn();
    }
    same([s.text(), s.trace], ["pending", ["+a"]]);
    closed.resolve();
    await s.shows("c");
    same(s.trace, ["+a", "-a", "+c"]);
  },

  async "a later crash of what it spawned replaces the value"(s) {
    function* connect() {
      yield* spawn(() => s.work("socket"));
      return "connected";
    }
    s.render(<Show run={connect} />);
    await s.shows("connected");
    await s.fail("socket");
    await s.shows("failed: socket");
  },

  async "without onError, a teardown error is an unhandled rejection"(s) {
    function* leaky() {
      yield* ensure(() => Promise.reject(new Error("stuck")));
      return "open";
    }
    s.render(<Show run={leaky} />);
    await s.shows("open");
    s.render(null);
    await reaches(() => s.unhandled.splice(0), ["stuck"]);
  },

  async "a supervisor that it returns runs the tasks of event handlers"(s) {
    function Save() {
      const tasks = App.useOperation(() => useSupervisor(() => {}, Db), []);
      const save = () =>
        tasks.value.run(function* () {
          yield* s.work(yield* Db.expect());
        });
      return <button type="button" onClick={save}>{tasks.status}</button>;
    }
    const page = (child) => (
      <App.ScopeProvider bindings={[Db.of("db")]}>{child}</App.ScopeProvider>
    );
    s.render(page(<Save />));
    await s.shows("value");
    s.reset();
    s.render(page(null));
    await s.traces("+db", "-db");
  },

  async "a hidden Activity stops its work, and starts it again when shown"(s) {
    const page = (mode) => (
      <Activity mode={mode}>
        <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
          <Show run={s.work} id="a" />
        </App.ScopeProvider>
      </Activity>
    );
    s.render(page("visible"));
    await s.finish("a");
    await s.shows("a");
    s.render(page("hidden"));
    await s.traces("+db", "+a", "-a", "-db");
    s.render(page("visible"));
    await s.finish("a", "again");
    await s.shows("again");
  },

  async "misuse is named, with the remedy"(s) {
    const one = () => until(Promise.resolve(1));
    const Use = ({ hook }) => void hook();
    const hook = (call) => <Use hook={call} />;
    const cases = [
      [hook(() => useOperation(one)), "deps must be an array, [] to run once"],
      [hook(() => useOperation(one(), [])), "pass () => operation"],
      [hook(() => useOperation(async () => {}, [])), "an async function"],
      [hook(() => useSuspenseOperation(one, [7])), "a name, such as"],
      [hook(() => useSuspenseOperation(one, "user")), 'received "user"'],
      [hook(() => useSuspenseOperation(one, ["a", {}])), "objects anew"],
      [hook(() => App.useOperation(one, [])), "createReactScope(db)"],
      [hook(() => App.useSuspenseOperation(one, ["a"])), "render it under"],
      [hook(() => createReactScope(Db.of(1))), "bindings go to its"],
      [<ScopeProvider key="" />, "bindings must be an array"],
      [<ScopeProvider key="" bindings={[Db]} />, "such as context.of(value)"],
      [<ScopeProvider key="" bindings={[]} deps={1} />, "deps must be an"],
      [<ScopeProvider key="" bindings={[]} onError="" />, "a function"],
    ];
    for (const [tree, words] of cases) {
      s.render(<Boundary key={words}>{tree}</Boundary>);
      await reaches(() => s.text().includes(words) || s.text(), true);
    }
  },
};
