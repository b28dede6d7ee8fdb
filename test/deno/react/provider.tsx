import { useState } from "react";
import {
  causes,
  createContext,
  createEffect,
  ensure,
  sleep,
  spawn,
} from "@espalier/core";
import { createReactScope, ScopeProvider } from "@espalier/core/react";
import { App, Db, describe, Show } from "./parts.tsx";
import { Boundary, reaches, same, turn } from "./stage.tsx";

const readDb = () => Db.expect();

function* leaky(name) {
  yield* ensure(() => Promise.reject(new Error(name)));
  return name;
}

export const providerScenarios = {
  async "inline bindings are built once, and closed after the operations"(s) {
    function* query(id) {
      yield* s.mark(id);
      yield* ensure(() => sleep(1));
      return (yield* Db.expect()).name;
    }
    const page = () => (
      <App.ScopeProvider
        bindings={[
          [Db.of({ name: "first" })],
          createContext("pool").from(() => s.mark("pool")),
        ]}
      >
        <Show use={App.useOperation} run={query} id="a" />
      </App.ScopeProvider>
    );
    s.render(page());
    await s.shows("first");
    s.render(page());
    await turn();
    s.render(null);
    await s.traces("+pool", "+a", "-a", "-pool");
  },

  async "operations wait for a slow factory, behind the fallback if given"(s) {
    const page = (name, fallback) => (
      <App.ScopeProvider
        key={name}
        bindings={[Db.from(() => s.work(name))]}
        fallback={fallback}
      >
        <Show run={readDb} />
      </App.ScopeProvider>
    );
    s.render(page("one"));
    await s.shows("pending");
    await s.finish("one");
    await s.shows("one");
    s.render(page("two", "connecting"));
    await s.traces("+one", "-one", "+two");
    same(s.text(), "connecting");
    await s.finish("two");
    await s.shows("two");
  },

  async "a factory's failure goes to the boundary, whose reset builds again"(
    s,
  ) {
    s.render(
      <Boundary>
        <App.ScopeProvider bindings={[Db.from(() => s.work("db"))]}>
          <Show run={readDb} />
        </App.ScopeProvider>
      </Boundary>,
    );
    await s.fail("db");
    await s.shows("caught db");
    s.reset();
    await s.finish("db", "connected");
    await s.shows("connected");
  },

  async "a later crash in a factory stops the operations, then is thrown"(s) {
    function* connect() {
      yield* s.mark("db");
      yield* spawn(() => s.work("heartbeat"));
    }
    s.render(
      <Boundary>
        <App.ScopeProvider bindings={[Db.from(connect)]}>
          <Show run={s.mark} id="a" />
        </App.ScopeProvider>
      </Boundary>,
    );
    await s.shows("a");
    await s.fail("heartbeat");
    await s.shows("caught heartbeat");
    same(s.trace.slice(-2), ["-a", "-db"]);
  },

  async "one component's failure spares the provider and the others"(s) {
    s.render(
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        <Show run={s.work} id="a" />,<Show run={s.work} id="b" />
      </App.ScopeProvider>,
    );
    await s.fail("a");
    await s.finish("b");
    await s.shows("failed: a,b");
    same(s.trace, ["+db", "+a", "+b", "-a"]);
  },

  async "new deps rebuild the scope, with no stale render and no lost state"(
    s,
  ) {
    const renders = new Set();
    const states = new Set();
    function Child({ name }) {
      const text = describe(App.useOperation(readDb, []));
      if (text !== "pending") renders.add(`${name}:${text}`);
      states.add(useState({})[0]);
      return text;
    }
    const page = (name) => (
      <App.ScopeProvider bindings={[Db.from(() => s.mark(name))]} deps={[name]}>
        <Child name={name} />
      </App.ScopeProvider>
    );
    s.render(page("one"));
    await s.shows("one");
    const { size } = states;
    s.render(page("two"));
    await s.shows("two");
    same([...renders], ["one:one", "two:two"]);
    same([s.trace, states.size], [["+one", "-one", "+two"], size]);
  },

  async "a new primitive in a binding rebuilds the scope by itself"(s) {
    for (const name of ["one", "two"]) {
      s.render(
        <App.ScopeProvider bindings={[Db.of(name)]}>
          <Show run={readDb} />
        </App.ScopeProvider>,
      );
      same(s.text(), "pending");
      await s.shows(name);
    }
  },

  async "nested providers inherit, override, and close from the inside"(s) {
    const Doc = createContext("doc");
    const log = createEffect("log");
    const Editor = createReactScope(App, Doc, log);
    function* openDoc() {
      return yield* s.mark(`doc of ${yield* Db.expect()}`);
    }
    function* read() {
      yield* s.mark("read");
      return yield* log(`${yield* Doc.expect()}, ${yield* Db.expect()}`);
    }
    const editor = (
      <Editor.ScopeProvider
        bindings={[Doc.from(openDoc), log.handle((text) => `[${text}]`)]}
      >
        <ScopeProvider bindings={[Db.of("replica")]}>
          <Show use={Editor.useOperation} run={read} />
        </ScopeProvider>
      </Editor.ScopeProvider>
    );
    s.render(
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        {editor}
      </App.ScopeProvider>,
    );
    await s.shows("[doc of db, replica]");
    s.render(<Boundary>{editor}</Boundary>);
    await s.traces("+db", "+doc of db", "+read", "-read", "-doc of db", "-db");
    same(s.text().includes("createReactScope(db)"), true);
  },

  async "each teardown error goes once to the nearest, latest onError"(s) {
    const heard = [];
    const page = (label) => (
      <App.ScopeProvider
        bindings={[Db.from(() => leaky("db"))]}
        onError={(error) => heard.push(`${label} ${error.message}`)}
      >
        <ScopeProvider bindings={[Db.from(() => leaky("inner"))]}>
          <Show run={leaky} id="a" />
        </ScopeProvider>
      </App.ScopeProvider>
    );
    s.render(page("old"));
    await s.shows("a");
    s.render(page("new"));
    s.render(null);
    await reaches(() => heard, ["new a", "new inner", "new db"]);
  },

  async "an onError that throws loses neither error"(s) {
    const heard = [];
    const note = (error) => heard.push(causes(error).map((it) => it.message));
    const rethrow = (error) => {
      throw error.message === "a" ? error : new Error("handler");
    };
    s.render(
      <ScopeProvider bindings={[]} onError={note}>
        <ScopeProvider bindings={[]} onError={rethrow}>
          <Show run={leaky} id="a" />
          <Show run={leaky} id="b" />
        </ScopeProvider>
      </ScopeProvider>,
    );
    await s.shows("ab");
    s.render(null);
    await reaches(() => heard.toSorted(), [["a"], ["b", "handler"]]);
  },

  async "an escape from a provider is an error, not a silent end"(s) {
    const quit = createEffect("quit");
    s.render(
      <Boundary>
        <ScopeProvider bindings={[quit.escape(() => {})]}>
          <Show run={() => quit()} />
        </ScopeProvider>
      </Boundary>,
    );
    await reaches(() => s.text().includes("Cannot escape from"), true);
  },
};
