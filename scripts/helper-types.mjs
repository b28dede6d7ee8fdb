/**
 * The types that are no part of the vocabulary, but that a user's inferred types can
 * mention: by entry, and then by file. The build exports each with a leading
 * underscore, so that a library's declarations can name it.
 *
 * test/node/declarations finds any that are missing. Published declarations may
 * use these names, so keep a name even when its type is renamed or unused.
 */
export const HELPER_TYPES = {
  ".": {
    "lib/base/types.ts": [
      "Complaint",
      "ContextKey",
      "Requirement",
      "Requirements",
      "Together",
    ],
    "lib/context/binding.ts": ["LazyOptions"],
    "lib/context/effect.ts": [
      "Data",
      "DefaultHandler",
      "Giving",
      "Reply",
      "ResultOf",
      "Signature",
    ],
    "lib/context/requirements.ts": [
      "Absent",
      "Assured",
      "Escaped",
      "Flat",
      "Founded",
      "Inherited",
      "Lacking",
      "NamedContexts",
      "Needing",
      "Offered",
      "Omitted",
      "Outward",
      "Part",
      "Provided",
      "Remaining",
      "StillOpen",
      "Surviving",
      "Unmet",
      "UnnamedContexts",
      "Walk",
    ],
    "lib/operations/action.ts": ["Executor"],
    "lib/operations/call.ts": ["NotData", "Returning"],
    "lib/operations/scope.ts": ["Demanded"],
    "lib/streams/each.ts": ["Each"],
    "lib/streams/emitter.ts": ["Emitter"],
    "lib/streams/events.ts": ["EventOf"],
    "lib/streams/suppliers.ts": ["WebReadable"],
    "lib/streams/types.ts": ["Source"],
  },
  "./node": {
    "lib/node/workers/jobs.ts": ["JobNeeds", "JobResult", "Jobs"],
  },
  "./testing": {
    "lib/testing/options.ts": ["Performance", "Replay"],
    "lib/testing/runner.ts": ["Declare", "Hook"],
  },
  "./compat": {
    "lib/interop/compat/types.ts": ["OwnedScope"],
  },
  "./react": {
    "lib/interop/react/types.ts": ["HeldBy", "OperationKey", "OuterScope"],
  },
  "./lint": {
    "lib/lint/mod.ts": ["Plugin"],
    "lib/lint/rule.ts": ["Rule"],
  },
};
