import { Activity, Suspense, use } from "react";
import { spawn } from "@espalier/core";
import { ScopeProvider } from "@espalier/core/react";
import { App, Await, Db, loading, Switch } from "./parts.tsx";
import { Boundary, reaches, same, turn } from "./stage.tsx";

/** Longer than a thrown failure is kept. */
const outlastGrace = () => new Promise((resolve) => setTimeout(resolve, 1000));

/** Ends a slice of a concurrent render. */
function Slow() {
  for (const end = performance.now() + 6; performance.now() < end;);
}

/** Three readers of one key, which React cannot render in one slice. */
function sharing(run, end) {
  const reader = (
    <Boundary>
      <Await run={run} id="x" />
    </Boundary>
  );
  return loading(
    <p>
      {reader}
      {reader}
      <Slow />
      <Slow />
      {reader}
      {end}
    </p>,
  );
}

export const suspenseScenarios = {
  async "a first render that suspends runs its operation once"(s) {
    s.render(loading(<Await run={s.work} id="a" />));
    same(s.text(), "loading");
    await s.finish("a");
    await s.shows("a");
    same(s.trace, ["+a"]);
    s.render(null);
    await s.traces("+a", "-a");
  },

  async "slow work, and finished work that waits for it, is not restarted"(s) {
    s.render(loading(
      ["a", "b", "c"].map((id) => <Await key={id} run={s.work} id={id} />),
    ));
    await s.traces("+a", "+b", "+c");
    s.expire();
    await s.finish("c");
    await outlastGrace();
    await s.finish("a");
    await turn();
    await s.finish("b");
    await s.shows("abc");
    same(s.trace, ["+a", "+b", "+c"]);
  },

  async "an abandoned render's result is closed 30 s after it settles, or reported"(
    s,
  ) {
    const heard = [];
    const page = (tree) => (
      <ScopeProvider
        bindings={[]}
        onError={(it) => heard.push(it.message)}
      >
        {tree}
      </ScopeProvider>
    );
    s.render(page(
      ["a", "b", "c"].map((id) => (
        <Suspense key={id}>
          <Await run={s.work} id={id} />
        </Suspense>
      )),
    ));
    await s.traces("+a", "+b", "+c");
    s.render(page(null));
    await s.finish("b");
    await s.fail("c");
    await s.traces("+a", "+b", "+c", "-c");
    await turn();
    s.expire();
    await reaches(() => heard, ["c"]);
    same(s.trace.slice(3), ["-c", "-b"]);
  },

  async "work goes on when its neighbour's key changes"(s) {
    const page = (id) =>
      loading(
        <p>
          <Await run={s.work} id={id} />
          <Await run={s.work} id="fixed" />
        </p>,
      );
    s.render(page("a"));
    await s.traces("+a", "+fixed");
    s.render(page("b"));
    await s.traces("+a", "+fixed", "+b");
    s.expire();
    await s.finish("b");
    await s.finish("fixed");
    await s.shows("bfixed");
    await s.finish("a");
    await turn();
    s.expire();
    await s.traces("+a", "+fixed", "+b", "-a");
  },

  async "work behind a neighbour's promise is neither polled nor halted"(s) {
    const { promise, resolve } = Promise.withResolvers();
    let renders = 0;
    const Other = () => (renders++, use(promise));
    s.render(loading(
      <p>
        <Other />
        <Await run={s.work} id="a" />
      </p>,
    ));
    await s.traces("+a");
    const before = renders;
    s.expire();
    await outlastGrace();
    same(renders, before);
    await s.finish("a");
    resolve("!");
    await s.shows("!a");
    same(s.trace, ["+a"]);
  },

  async "a transition's work outlives urgent renders of the old key"(s) {
    let go;
    const page = () =>
      loading(
        <Switch control={(it) => go = it} initial="a">
          {(id) => <Await run={s.work} id={id} />}
        </Switch>,
      );
    s.render(page());
    await s.finish("a");
    await s.shows("a");
    go("b");
    await s.traces("+a", "+b");
    for (let frame = 0; frame < 3; frame++) {
      s.render(page());
      await turn();
    }
    await s.finish("b");
    await s.shows("b");
    await s.traces("+a", "+b", "-a");
  },

  async "two keys that one reader is asked for by turns both finish"(s) {
    let go;
    const { promise, resolve } = Promise.withResolvers();
    const Other = ({ id }) => id === "b" ? use(promise) : "";
    const page = (prefix) => (
      <Switch control={(it) => go = it} initial="a">
        {(id) => (
          <p>
            {loading(<Await run={s.work} id={prefix + id} />)}
            {loading(<Other id={id} />)}
          </p>
        )}
      </Switch>
    );
    s.render(page(1));
    await s.finish("1a");
    await s.shows("1a");
    go("b");
    await s.traces("+1a", "+1b");
    s.render(page(2));
    await reaches(() => s.trace.filter((it) => it === "+2a").length, 2);
    await s.finish("2a");
    await s.shows("2a");
    await s.finish("2b");
    resolve("!");
    await s.shows("2b!");
  },

  async "a mounted reader that leaves halts the key it was loading"(s) {
    s.render(loading(<Await run={s.work} id="a" />));
    await s.finish("a");
    await s.shows("a");
    s.render(loading(<Await run={s.work} id="b" />));
    await s.traces("+a", "+b");
    s.render(null);
    await reaches(() => s.trace.slice(2).sort(), ["-a", "-b"]);
  },

  async "a failure does not wait for work in another boundary to be forgotten"(
    s,
  ) {
    s.render(
      <p>
        <Boundary>{loading(<Await run={s.work} id="a" />)}</Boundary>
        {loading(<Await run={s.work} id="b" />)}
      </p>,
    );
    await s.traces("+a", "+b");
    await s.fail("a");
    await s.shows("caught aloading");
    await reaches(() => {
      if (s.text().startsWith("caught")) s.reset();
      return s.trace;
    }, ["+a", "+b", "-a", "+a"]);
    await s.finish("a");
    await s.finish("b");
    await s.shows("ab");
  },

  async "unmounting the provider halts suspended work at once"(s) {
    s.render(
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        {loading(<Await run={s.work} id="a" />)}
      </App.ScopeProvider>,
    );
    await s.traces("+db", "+a");
    s.render(null);
    await turn();
    same(s.trace, ["+db", "+a", "-a", "-db"]);
  },

  async "equal keys share a run until the last reader leaves"(s) {
    const page = (...ids) =>
      loading(ids.map((id, at) => <Await key={at} run={s.mark} id={id} />));
    s.render(page(1, "1", 1));
    await s.shows("111");
    s.render(page(1, "1"));
    await turn();
    same(s.trace, ["+1", "+1"]);
    s.render(page(1));
    await s.traces("+1", "+1", "-1");
  },

  async "a new key suspends again, and an old one is run afresh"(s) {
    const page = (id) => loading(<Await run={s.work} id={id} />);
    for (const [id, value] of [["a", "1"], ["b", "2"], ["a", "3"]]) {
      s.render(page(id));
      same(s.text(), "loading");
      await s.finish(id, value);
      await s.shows(value);
      await turn();
    }
    await s.traces("+a", "+b", "-a", "+a", "-b");
  },

  async "a transition keeps the old value open, and drops an overtaken one"(s) {
    let go;
    s.render(loading(
      <Switch control={(it) => go = it} initial="a">
        {(id) => <Await run={s.work} id={id} />}
      </Switch>,
    ));
    await s.finish("a");
    await s.shows("a");
    go("b");
    await s.traces("+a", "+b");
    go("c");
    await s.traces("+a", "+b", "+c", "-b");
    same(s.text(), "a");
    await s.finish("c");
    await s.shows("c");
    await s.traces("+a", "+b", "+c", "-b", "-a");
  },

  async "a failure reaches the boundary, and each reset tries again"(s) {
    s.render(<Boundary>{loading(<Await run={s.work} id="a" />)}</Boundary>);
    for (const message of ["first", "second"]) {
      await s.fail("a", new Error(message));
      await s.shows(`caught ${message}`);
      s.reset();
    }
    await s.finish("a");
    await s.shows("a");
    same(s.trace, ["+a", "-a", "+a", "-a", "+a"]);
  },

  async "resetting over and over never keeps an old failure alive"(s) {
    let attempts = 0;
    function* flaky() {
      if (++attempts < 6) throw new Error("not yet");
      return "at last";
    }
    s.render(<Boundary>{loading(<Await run={flaky} id="a" />)}</Boundary>);
    await reaches(() => {
      if (s.text() === "caught not yet") s.reset();
      return s.text();
    }, "at last");
    same(attempts, 6);
  },

  async "failures that wait for each other's commit are not run again"(s) {
    s.render(loading(["a", "b", "c"].map((id) => (
      <Boundary key={id}>
        <Await run={s.work} id={id} />
      </Boundary>
    ))));
    await s.traces("+a", "+b", "+c");
    await s.fail("a");
    await s.fail("c");
    await outlastGrace();
    await s.fail("b");
    await s.shows("caught acaught bcaught c");
    same(s.trace, ["+a", "+b", "+c", "-a", "-c", "-b"]);
    s.reset();
    await s.finish("a", "fine, ");
    await s.shows("fine, caught bcaught c");
  },

  async "a shared failure reaches its boundaries without another attempt"(s) {
    let reachedEnd = false;
    const End = () => void (reachedEnd = true);
    s.render(sharing(s.work, <End />));
    await reaches(() => reachedEnd, true);
    await s.fail("x");
    await s.shows("caught x".repeat(3));
    same(s.trace, ["+x", "-x"]);
    await outlastGrace();
    s.reset();
    await s.finish("x", "fine, ");
    await s.shows("fine, caught xcaught x");
  },

  async "a shared failure that comes at once is not retried for ever"(s) {
    function* broken(id) {
      throw new Error(id);
    }
    s.render(sharing(broken));
    await s.shows("caught x".repeat(3));
    // React reports each attempt that it made in between.
    s.recovered.length = 0;
  },

  async "a later crash of what it spawned goes to the boundary"(s) {
    function* connect() {
      yield* spawn(() => s.work("socket"));
      return "connected";
    }
    s.render(<Boundary>{loading(<Await run={connect} id="up" />)}</Boundary>);
    await s.shows("connected");
    await s.fail("socket");
    await s.shows("caught socket");
    await turn();
    s.reset();
    await s.shows("connected");
  },

  async "Suspense may be above the provider, also when its deps change"(s) {
    function* query() {
      return yield* s.work(`query ${yield* Db.expect()}`);
    }
    let go;
    s.render(loading(
      <Switch control={(it) => go = it} initial="one">
        {(name) => (
          <App.ScopeProvider
            bindings={[Db.from(() => s.mark(name))]}
            deps={[name]}
          >
            <Await use={App.useSuspenseOperation} run={query} />
          </App.ScopeProvider>
        )}
      </Switch>,
    ));
    await s.shows("loading");
    await s.finish("query one");
    await s.shows("query one");
    go("two");
    await s.finish("query two");
    await s.shows("query two");
    await s.traces(
      ...["+one", "+query one", "+two", "+query two", "-query one", "-one"],
    );
  },

  async "a result that was closed while something else loaded is not shown"(s) {
    const { promise, resolve } = Promise.withResolvers();
    const Other = () => use(promise);
    s.render(loading(
      <p>
        <Await run={s.work} id="a" />
        <Other />
      </p>,
    ));
    await s.finish("a", "closed");
    await reaches(() => (s.expire(), s.trace.slice(0, 2)), ["+a", "-a"]);
    resolve("!");
    await s.finish("a", "open");
    await s.shows("open!");
  },

  async "a suspending component in an Activity runs again when shown"(s) {
    const child = loading(<Await run={s.work} id="a" />);
    s.render(<Activity mode="visible">{child}</Activity>);
    await s.finish("a");
    await s.shows("a");
    await turn();
    s.render(<Activity mode="hidden">{child}</Activity>);
    await s.traces("+a", "-a");
    s.render(<Activity mode="visible">{child}</Activity>);
    await s.finish("a", "again");
    await s.shows("again");
    same(s.trace, ["+a", "-a", "+a"]);
  },
};
