import { Suspense } from "react";
import { renderToString } from "react-dom/server.browser";
import { App, Await, Db, Show } from "./parts.tsx";
import { same, turn } from "./stage.tsx";

export const serverScenarios = {
  async "a server starts nothing, and the browser takes up its markup"(s) {
    const page = (
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        <p>
          <Show run={s.mark} id="a" />
        </p>
      </App.ScopeProvider>
    );
    const html = renderToString(page);
    await turn();
    same([html, s.trace], ["<p>pending</p>", []]);
    s.hydrate(html, page);
    const paragraph = document.querySelector("p");
    await s.shows("a");
    same([paragraph.isConnected, s.trace], [true, ["+db", "+a"]]);
  },

  async "a server leaves a suspending component to the browser"(s) {
    const page = (
      <App.ScopeProvider bindings={[Db.from(() => s.mark("db"))]}>
        <Suspense fallback="loading">
          <Await run={s.mark} id="a" />
        </Suspense>
      </App.ScopeProvider>
    );
    const html = renderToString(page);
    await turn();
    same(s.trace, []);
    s.hydrate(html, page);
    same(s.text(), "loading");
    await s.shows("a");
    same([s.trace, s.recovered.splice(0).length], [["+db", "+a"], 1]);
  },
};
