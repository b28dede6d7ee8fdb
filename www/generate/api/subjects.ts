/** A page of the reference for part of the root entry. */
export interface Subject {
  /** Its page is `core-<id>`. */
  id: string;
  title: string;
  summary: string;
  /** The pages of docs/ that teach it. */
  guides: string[];
  /** The exports that come first on the page, in this order. */
  names: string[];
  /** The page also gets each export from these files and folders that no subject names. */
  sources: string[];
}

const words = (text: string): string[] => text.split(" ");

export const SUBJECTS: Subject[] = [
  {
    id: "tasks",
    title: "Tasks",
    summary: "Starting operations, alone or several at once.",
    guides: ["lifetimes", "async-await"],
    names: words(
      "run spawn all race any allSettled Operation Task Future SpawnOptions",
    ),
    sources: [],
  },
  {
    id: "scopes",
    title: "Scopes",
    summary: "Opening a scope, and starting tasks in one from plain code.",
    guides: ["lifetimes", "cleanup", "errors"],
    names: words("call scoped useScope createScope global Scope OwnedScope"),
    sources: ["lib/operations/call.ts", "lib/operations/scope.ts"],
  },
  {
    id: "cleanup",
    title: "Cleanup and resources",
    summary: "Closing what a scope opened, however the scope ends.",
    guides: ["cleanup", "lifetimes"],
    names: words("ensure acquire resource using shield useAbortSignal Provide"),
    sources: [],
  },
  {
    id: "waiting",
    title: "Time, promises and callbacks",
    summary: "Waiting for the clock, and for code that is not an operation.",
    guides: ["async-await"],
    names: words(
      "sleep now suspend until action withResolvers lift WithResolvers Resolve",
    ),
    sources: ["lib/operations/time.ts"],
  },
  {
    id: "errors",
    title: "Errors and results",
    summary: "Reading a failure, and holding an outcome as a value.",
    guides: ["errors"],
    names: words("causes Ok Err unbox HaltError Result"),
    sources: ["lib/base/errors.ts", "lib/base/failures.ts"],
  },
  {
    id: "contexts",
    title: "Contexts",
    summary: "Dependency injection that the compiler checks.",
    guides: ["contexts"],
    names: words(
      "createContext provide MissingContextError Context ContextWithDefault Binding Needs Satisfied Sets",
    ),
    sources: ["lib/context/"],
  },
  {
    id: "effects",
    title: "Effects",
    summary: "Calls whose handler is chosen by the caller's scope.",
    guides: ["effects"],
    names: words("createEffect"),
    sources: ["lib/context/effect.ts"],
  },
  {
    id: "streams",
    title: "Streams",
    summary: "Queues, signals, channels, events and async iterables.",
    guides: ["streams"],
    names: words(
      "each createChannel createSignal createQueue on once interval stream subscribe toAsyncIterable Stream Subscription",
    ),
    sources: ["lib/streams/", "lib/operations/queue.ts"],
  },
  {
    id: "flow",
    title: "Flow control",
    summary: "Timeouts, retries, limits, back-pressure and supervision.",
    guides: ["flow"],
    names: words(
      "timeout withSignal retry backoff jitter recover map createSemaphore createRateLimiter createPipe useSupervisor",
    ),
    sources: ["lib/flow/"],
  },
  {
    id: "keyed",
    title: "Keyed tasks and caches",
    summary: "At most one task, or one cached value, for each key.",
    guides: ["keyed"],
    names: words("useTaskMap useCache TaskMap Cache"),
    sources: [],
  },
  {
    id: "programs",
    title: "Programs",
    summary: "Running a whole program, and ending it with a status.",
    guides: ["programs"],
    names: words("main exit"),
    sources: ["lib/host/"],
  },
  {
    id: "types",
    title: "Low-level types",
    summary:
      "For hand-written operations, and for code that came from Effection.",
    guides: ["effection"],
    names: words("Yielded Effect Coroutine"),
    sources: ["lib/base/types.ts", "lib/operations/signatures.ts"],
  },
];

/** Each of the other entries is one page, by its subpath. */
export const ENTRIES: Record<string, Pick<Subject, "title" | "guides">> = {
  stream: { title: "Pipelines", guides: ["pipelines"] },
  node: { title: "Processes and workers", guides: ["processes", "workers"] },
  testing: { title: "Testing", guides: ["testing", "explore"] },
  inspect: { title: "Inspecting", guides: ["testing", "errors"] },
  compat: { title: "Effection's API", guides: ["effection"] },
  effection: { title: "Effection bridge", guides: ["effection"] },
  otel: { title: "OpenTelemetry", guides: ["opentelemetry"] },
  react: { title: "React", guides: ["react"] },
  restate: { title: "Durable execution", guides: ["durable"] },
  lint: { title: "Lint rules", guides: ["lint"] },
};

/** The subject that names the export, or else the one whose source matches most of `file`. */
export function subjectOf(name: string, file: string): Subject {
  const [closest] = SUBJECTS
    .flatMap((subject) =>
      subject.sources.map((source) => ({ subject, source }))
    )
    .filter(({ source }) => file.startsWith(source))
    .sort((a, b) => b.source.length - a.source.length);
  const found = SUBJECTS.find(({ names }) => names.includes(name)) ??
    closest?.subject;
  if (found) return found;
  throw new Error(
    `Cannot place ${name} in the API reference: add it, or ${file}, to a subject in www/generate/api/subjects.ts`,
  );
}
