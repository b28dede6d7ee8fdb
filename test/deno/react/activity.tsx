import { Activity } from "react";
import { App, Await, Db, loading, Show } from "./parts.tsx";
import { reaches, same, turn } from "./stage.tsx";

const tab = (mode, tree) => loading(<Activity mode={mode}>{tree}</Activity>);
const prerenders = (text) =>
  reaches(() => document.querySelector("i")?.textContent, text);

function withDb(s, props) {
  return (
    <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]} {...props}>
      <Await run={s.work} id="a" />
    </App.ScopeProvider>
  );
}

/** Loads `tree()` while hidden, renders it again, and expects it to be there when shown. */
async function keeps(s, tree, trace) {
  s.render(tab("hidden", tree()));
  await s.finish("a");
  await prerenders("a");
  for (let again = 0; again < 2; again++) {
    s.expire();
    s.render(tab("hidden", tree()));
    await turn();
  }
  s.render(tab("visible", tree()));
  same(s.text(), "a");
  await turn();
  same([s.trace, s.frames.includes("loading")], [trace, false]);
}

export const activityScenarios = {
  "a hidden Activity keeps what it loaded": (s) =>
    keeps(s, () => <Await run={s.work} id="a" />, ["+a"]),

  "a provider in a hidden Activity is built for a child that suspends": (s) =>
    keeps(s, () => withDb(s), ["+db", "+a"]),

  "a provider with a fallback is built in a hidden Activity": (s) =>
    keeps(s, () => withDb(s, { fallback: "connecting" }), ["+db", "+a"]),

  "a hidden provider under a boundary of its own renders its children": (s) =>
    keeps(s, () => loading(withDb(s)), ["+db", "+a"]),

  async "a hidden provider renders children that do not suspend, and starts nothing"(
    s,
  ) {
    s.render(tab(
      "hidden",
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        <i>
          <Show run={s.mark} id="a" />
        </i>
      </App.ScopeProvider>,
    ));
    await prerenders("pending");
    await turn();
    same(s.trace, []);
  },

  async "what was never shown is closed when it unmounts"(s) {
    s.render(tab("hidden", withDb(s)));
    await s.finish("a");
    await prerenders("a");
    s.render(null);
    await s.traces("+db", "+a", "-a", "-db");
  },

  async "a hidden reader's new key closes the old"(s) {
    for (const id of ["a", "b"]) {
      s.render(tab("hidden", <Await run={s.mark} id={id} />));
      await prerenders(id);
    }
    await s.traces("+a", "+b", "-a");
  },

  async "a tab that is rendered as it is hidden comes back without a fallback"(
    s,
  ) {
    const tree = () => (
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        <Await run={s.mark} id="a" />
        <b>{renders}</b>
      </App.ScopeProvider>
    );
    let renders = 0;
    s.render(tab("visible", tree()));
    await s.shows("a0");
    renders++;
    s.render(tab("hidden", tree()));
    await reaches(() => document.querySelector("b").textContent, "1");
    await turn();
    await reaches(() => s.trace.at(-1), "+a");
    s.expire();
    s.render(tab("visible", tree()));
    same(s.text(), "a1");
  },

  async "what loads again after hiding is kept"(s) {
    let runs = 0;
    function* count() {
      return yield* s.mark(`run ${++runs}`);
    }
    const tree = () => (
      <App.ScopeProvider bindings={[Db.of("db")]}>
        <Await run={count} id="a" />
      </App.ScopeProvider>
    );
    const first = tree();
    s.render(tab("visible", first));
    await s.shows("run 1");
    s.render(tab("hidden", first));
    await s.traces("+run 1", "-run 1");
    s.render(tab("hidden", tree()));
    await prerenders("run 2");
    s.expire();
    s.render(tab("visible", tree()));
    same(s.text(), "run 2");
  },
};
