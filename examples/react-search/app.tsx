import {
  Component,
  type FormEvent,
  type ReactNode,
  StrictMode,
  Suspense,
  useState,
} from "react";
// @ts-types="@types/react-dom/client"
import { createRoot } from "react-dom/client";
import { sleep } from "@espalier/core";
import { createReactScope, type OperationState } from "@espalier/core/react";
import { ApiUrl, countTrees, searchTrees, type Tree } from "./api.ts";

const { ScopeProvider, useOperation, useSuspenseOperation } = createReactScope(
  ApiUrl,
);

function Search(): ReactNode {
  const [text, setText] = useState("");
  const [attempt, setAttempt] = useState(0);
  const query = text.trim();

  // Each keystroke halts the search before it, so the sleep is a debounce.
  const found = useOperation(function* () {
    if (query) yield* sleep(150);
    return yield* searchTrees(query);
  }, [query, attempt]);

  function retry(event: FormEvent): void {
    event.preventDefault();
    setAttempt(attempt + 1);
  }

  return (
    <form role="search" onSubmit={retry}>
      <label htmlFor="query">Name or species</label>
      <input
        id="query"
        type="search"
        autoComplete="off"
        autoFocus
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
      <p role="status" className={found.status}>{summarize(found, query)}</p>
      <ul>
        {found.value?.map(({ name, species }) => (
          <li key={name}>
            {name} <i>{species}</i>
          </li>
        ))}
      </ul>
    </form>
  );
}

function summarize(found: OperationState<Tree[]>, query: string): string {
  if (found.status === "pending") return "Searching…";
  if (found.status === "error") {
    const { error } = found;
    const reason = error instanceof Error ? error.message : error;
    return `The search failed: ${reason}. Press Enter to try again.`;
  }
  return query ? `${found.value.length} found for “${query}”` : "All trees";
}

function Total(): ReactNode {
  return `${useSuspenseOperation(countTrees, ["count"])} in the catalogue`;
}

class Retry extends Component<{ children: ReactNode }> {
  override state = { failed: false };

  static getDerivedStateFromError = () => ({ failed: true });

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    return (
      <button
        type="button"
        onClick={() => this.setState({ failed: false })}
      >
        Counting failed. Try again
      </button>
    );
  }
}

createRoot(document.querySelector("main")!).render(
  <StrictMode>
    <ScopeProvider bindings={[ApiUrl.of(location.href)]}>
      <header>
        <h1>Fruit trees</h1>
        <Retry>
          <Suspense fallback="Counting…">
            <Total />
          </Suspense>
        </Retry>
      </header>
      <Search />
    </ScopeProvider>
  </StrictMode>,
);
