// What the scenarios stand on. It runs in a browser as well as under Deno.
import { Component, StrictMode } from "react";
import { flushSync } from "react-dom";
import { createRoot, hydrateRoot } from "react-dom/client";
import { ensure, until } from "@espalier/core";

export function same(actual, expected) {
  const [got, wanted] = [actual, expected].map((it) => JSON.stringify(it));
  if (got !== wanted) throw new Error(`expected ${wanted}, got ${got}`);
}

export const turn = () => new Promise((resolve) => setTimeout(resolve));

/** Waits for `read()` to give `expected`. The deadline only turns a hang into a message. */
export async function reaches(read, expected) {
  for (const deadline = Date.now() + 15_000;; await turn()) {
    try {
      return same(read(), expected);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** Shows the message of what it caught, as a button that resets it. */
export class Boundary extends Component {
  state = { failed: false };
  static getDerivedStateFromError = (error) => ({ failed: true, error });
  render() {
    if (!this.state.failed) return this.props.children;
    return (
      <button
        type="button"
        onClick={() => this.setState({ failed: false })}
      >
        caught {String(this.state.error?.message ?? this.state.error)}
      </button>
    );
  }
}

function visibleText(node) {
  if (node.nodeType === 3) return node.data;
  if (node.style?.display === "none") return "";
  return [...node.childNodes].map(visibleText).join("");
}

/** Counts the plays. Without a provider, keys are shared by the whole page. */
export let plays = 0;

/** Runs a scenario. It fails if React warns, or if work is still open after the unmount. */
export async function play(scenario, strict) {
  plays++;
  const container = document.body.appendChild(document.createElement("div"));
  const wrap = (tree) => strict ? <StrictMode>{tree}</StrictMode> : tree;
  const trace = [];
  const latest = new Map();
  const complaints = [];
  const unhandled = [];
  const options = {
    onCaughtError() {},
    onUncaughtError: (error) => complaints.push(String(error)),
    onRecoverableError: (error) => stage.recovered.push(error.message),
  };
  let root;
  let open = 0;
  /** The timers of 30 s, which fire only when a scenario says so. */
  const expiries = new Map();

  const stage = {
    trace,
    unhandled,
    recovered: [],
    render(tree) {
      root ??= createRoot(container, options);
      flushSync(() => root.render(wrap(tree)));
    },
    hydrate(html, tree) {
      container.innerHTML = html;
      root = hydrateRoot(container, wrap(tree), options);
    },
    text: () => visibleText(container),
    shows: (text) => reaches(stage.text, text),
    traces: (...events) => reaches(() => trace, events),
    reset: () => container.querySelector("button").click(),
    /** Lets 30 s pass for the results that wait for a commit. */
    expire() {
      const due = [...expiries.values()];
      expiries.clear();
      for (const callback of due) callback();
    },
    /** Every text that the page has shown, but not those replaced before a paint. */
    frames: [],
    /** Leaves `+name` in the trace, and `-name` when its scope closes. */
    *mark(name) {
      open++;
      trace.push(`+${name}`);
      yield* ensure(() => void (open--, trace.push(`-${name}`)));
      return name;
    },
    /** A mark that then waits for `finish` or `fail`. */
    *work(name) {
      yield* stage.mark(name);
      latest.set(name, Promise.withResolvers());
      return yield* until(latest.get(name).promise);
    },
    async take(name) {
      await reaches(() => latest.has(name), true);
      const resolvers = latest.get(name);
      latest.delete(name);
      return resolvers;
    },
    finish: async (name, value = name) =>
      (await stage.take(name)).resolve(value),
    fail: async (name, error = new Error(name)) =>
      (await stage.take(name)).reject(error),
  };

  const { error } = console;
  const onRejection = (event) => {
    event.preventDefault();
    unhandled.push(event.reason.message);
  };
  console.error = (...parts) => complaints.push(parts.join(" "));
  const { setTimeout, clearTimeout } = globalThis;
  globalThis.setTimeout = (callback, delay, ...args) => {
    if (delay !== 30_000) return setTimeout(callback, delay, ...args);
    const timer = {};
    expiries.set(timer, callback);
    return timer;
  };
  globalThis.clearTimeout = (timer) =>
    expiries.delete(timer) || clearTimeout(timer);
  const observer = new document.defaultView.MutationObserver(() => {
    if (stage.frames.at(-1) !== stage.text()) stage.frames.push(stage.text());
  });
  observer.observe(container, {
    subtree: true,
    childList: true,
    attributes: true,
    characterData: true,
  });
  addEventListener("unhandledrejection", onRejection);
  try {
    await scenario(stage);
    root?.unmount();
    await reaches(() => open, 0);
    await turn();
    same([...complaints, ...unhandled, ...stage.recovered], []);
  } finally {
    root?.unmount();
    console.error = error;
    Object.assign(globalThis, { setTimeout, clearTimeout });
    observer.disconnect();
    removeEventListener("unhandledrejection", onRejection);
    container.remove();
  }
}
