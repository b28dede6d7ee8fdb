import { createContext, use, useState } from "react";
import { createEffect } from "@espalier/core";
import { ScopeProvider } from "@espalier/core/react";
import { Await, Db, loading, Show, Switch } from "./parts.tsx";
import { Boundary, reaches, same, turn } from "./stage.tsx";

/** Shows "home" under a boundary. Gives a function that goes to `page(id)` in a transition, or home. */
function home(s, page) {
  let go;
  s.render(
    <Boundary>
      {loading(
        <Switch control={(it) => go = it}>
          {(id) => id === undefined ? "home" : page(id)}
        </Switch>,
      )}
    </Boundary>,
  );
  return (id) => go(id);
}

function Query({ s }) {
  function* query() {
    const db = yield* Db.expect();
    return yield* s.work(`query ${db.name ?? db}`);
  }
  return <Await run={query} id="query" />;
}

function Connected({ s, name }) {
  return (
    <ScopeProvider bindings={[Db.from(() => s.mark(name))]}>
      <Query s={s} />
    </ScopeProvider>
  );
}

/** A page with a prop that changes at each `tick`, which waits for React to try the page again. */
function ticking(s, bindings) {
  let advance, rendered;
  let time = 0;
  function Page({ time }) {
    rendered = time;
    return (
      <ScopeProvider bindings={bindings()}>
        <Query s={s} />
      </ScopeProvider>
    );
  }
  const controls = {
    async tick() {
      advance(++time);
      await reaches(() => rendered, time);
      await turn();
    },
  };
  function Clock() {
    const [time, setTime] = useState(0);
    advance = setTime;
    return loading(
      <Switch control={(go) => controls.go = go}>
        {(id) => id === undefined ? "home" : <Page time={time} />}
      </Switch>,
    );
  }
  s.render(<Clock />);
  return controls;
}

/** Starts for one item, goes on to another, and expects to see the second. */
async function visitTwo(s, page) {
  const go = home(s, page);
  go({ name: "one" });
  await s.traces("+one", "+query one");
  go({ name: "two" });
  await reaches(() => s.trace.at(-1), "+query two");
  await s.finish("query two");
  await s.shows("query two");
}

export const transitionScenarios = {
  async "a provider that mounts in a transition is built once, behind the old page"(
    s,
  ) {
    home(s, (name) => <Connected s={s} name={name} />)("one");
    await s.finish("query one");
    await s.shows("query one");
    await turn();
    s.expire();
    same(s.frames, ["home", "query one"]);
    s.render(null);
    await s.traces("+one", "+query one", "-query one", "-one");
  },

  async "providers that look alike keep their own scopes in a transition"(s) {
    home(
      s,
      () =>
        ["one", "two"].map((name) => (
          <ScopeProvider
            key={name}
            bindings={[Db.from(() => s.mark(name))]}
          >
            <ScopeProvider bindings={[]}>
              <Query s={s} />
            </ScopeProvider>
          </ScopeProvider>
        )),
    )(1);
    await s.finish("query two");
    await s.finish("query one");
    await s.shows("query onequery two");
    same([s.frames.length, s.trace.length], [2, 4]);
  },

  async "a transition to another item halts the first, and does not show its data"(
    s,
  ) {
    const go = home(s, (name) => <Connected s={s} name={name} />);
    go("one");
    await s.traces("+one", "+query one");
    go("two");
    await s.traces(
      "+one",
      "+query one",
      "-query one",
      "-one",
      "+two",
      "+query two",
    );
    await s.finish("query two");
    await s.shows("query two");
    same(s.frames, ["home", "query two"]);
  },

  "an item is told from another by an object prop"(s) {
    const Page = ({ item }) => Connected({ s, name: item.name });
    return visitTwo(s, (item) => <Page item={item} />);
  },

  "an item is told from another by a context's value"(s) {
    const Route = createContext(undefined);
    const Page = () => Connected({ s, name: use(Route).name });
    return visitTwo(s, (item) => (
      <Route value={item}>
        <Page />
      </Route>
    ));
  },

  async "an object that is bound is told from another by its fields"(s) {
    const go = home(s, (name) => (
      <ScopeProvider bindings={[Db.of({ name })]}>
        <Query s={s} />
      </ScopeProvider>
    ));
    go("one");
    await s.traces("+query one");
    go("two");
    await s.finish("query two");
    await s.shows("query two");
  },

  async "a prop that keeps changing does not restart a provider with the same bindings"(
    s,
  ) {
    const bindings = [Db.from(() => s.mark("db"))];
    const { go, tick } = ticking(s, () => bindings);
    go(1);
    await s.traces("+db", "+query db");
    for (let count = 0; count < 4; count++) await tick();
    await s.finish("query db");
    await s.shows("query db");
    same([s.frames, s.trace], [["home", "query db"], ["+db", "+query db"]]);
  },

  async "a prop that keeps changing still lets a provider with inline bindings mount"(
    s,
  ) {
    const { go, tick } = ticking(s, () => [Db.from(() => s.mark("db"))]);
    go(1);
    await s.traces("+db", "+query db");
    for (let count = 0; count < 6; count++) await tick();
    same(s.trace.filter((it) => it === "+db").length <= 3, true);
    await s.finish("query db");
    await s.shows("query db");
  },

  async "a bound object that its own work changes is still the same object"(s) {
    const db = { requests: 0 };
    const notify = createEffect("notify");
    function* query() {
      (yield* Db.expect()).requests++;
      return yield* s.work("query");
    }
    home(
      s,
      () => (
        <ScopeProvider bindings={[Db.of(db), notify.handle(() => {})]}>
          <Await run={query} id="query" />
        </ScopeProvider>
      ),
    )(1);
    await s.finish("query");
    await s.shows("query");
    same([s.frames, db.requests], [["home", "query"], 1]);
  },

  async "the provider of an abandoned transition closes with its last result"(
    s,
  ) {
    const go = home(s, (name) => <Connected s={s} name={name} />);
    go("one");
    await s.traces("+one", "+query one");
    go(undefined);
    await s.finish("query one");
    await turn();
    s.expire();
    await s.traces("+one", "+query one", "-query one", "-one");
    same(s.frames, ["home"]);
  },

  async "a factory that fails in a transition reaches the boundary, whose reset builds again"(
    s,
  ) {
    const page = () => (
      <Boundary>
        <ScopeProvider bindings={[Db.from(() => s.work("db"))]}>
          <Query s={s} />
        </ScopeProvider>
      </Boundary>
    );
    home(s, page)(1);
    await s.fail("db");
    await s.shows("caught db");
    same(s.trace, ["+db", "-db"]);
    s.reset();
    await s.finish("db");
    await s.finish("query db");
    await s.shows("query db");
  },

  async "a rebuild that fails in a transition reaches the boundary"(s) {
    const go = home(
      s,
      (name) => (
        <ScopeProvider bindings={[Db.from(() => s.work(name))]} deps={[name]}>
          <Query s={s} />
        </ScopeProvider>
      ),
    );
    go("one");
    await s.finish("one");
    await s.finish("query one");
    await s.shows("query one");
    go("two");
    await s.fail("two");
    await s.shows("caught two");
  },

  async "bindings end up with the state that was committed"(s) {
    const notify = createEffect("notify");
    function* greet() {
      yield* s.mark("greet");
      yield* notify("hello");
      return "";
    }
    function Page() {
      const [message, setMessage] = useState("");
      return (
        <ScopeProvider bindings={[notify.handle((text) => setMessage(text))]}>
          <Await run={s.mark} id="a" />
          <Show run={greet} />
          {message}
        </ScopeProvider>
      );
    }
    home(s, () => <Page />)(1);
    await s.shows("ahello");
    same(s.frames.includes("loading"), false);
    same(s.trace.filter((it) => it === "+greet"), ["+greet"]);
  },

  async "deps that differ at each attempt still let the provider mount"(s) {
    function Page() {
      const [client] = useState(() => ({}));
      return (
        <ScopeProvider bindings={[Db.of(client)]} deps={[client]}>
          <Await run={isOurs} id="a" />
        </ScopeProvider>
      );
      function* isOurs() {
        yield* s.mark("a");
        return String((yield* Db.expect()) === client);
      }
    }
    home(s, () => <Page />)(1);
    await s.shows("true");
  },
};
