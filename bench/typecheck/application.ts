/**
 * Writes one application twice, as users of each library would.
 *
 * Each service is built from up to two earlier ones. Each operation uses two
 * services and calls up to two earlier operations, and none is annotated, so
 * requirements pile up by inference. The entry point runs all that nothing else
 * calls, with every service provided.
 *
 * @module
 */

export interface Size {
  contexts: number;
  operations: number;
}

/** The source of a program. With `complete` false it leaves out the first service, and must be refused. */
export type Writer = (size: Size, complete: boolean) => string;

const range = (length: number): number[] => [...Array(length).keys()];

const lines = (items: number[], line: (item: number) => string): string =>
  items.map(line).join("\n");

const sum = (terms: string[]): string =>
  terms.map((term) => `(${term})`).join(" + ") || "0";

/** The earlier services that one is built from, or the earlier operations that one calls. */
const uses = (index: number): number[] =>
  index === 0 ? [] : [...new Set([(index - 1) >> 1, Math.floor(index / 3)])];

const servicesOf = (operation: number, { contexts }: Size): number[] => [
  operation % contexts,
  (operation * 7 + 3) % contexts,
];

function entryPoints({ operations }: Size): number[] {
  const called = new Set(range(operations).flatMap(uses));
  return range(operations).filter((operation) => !called.has(operation));
}

/** The statements that the two programs share, given how each reads a service. */
function bodies(size: Size, read: (service: number) => string) {
  const use = (service: number, argument: string): string =>
    `(yield* ${read(service)}).method${service}(${argument})`;
  return {
    service: (index: number): string =>
      `const base = ${sum(uses(index).map((other) => use(other, "1")))};
  return { method${index}: (n: number) => n + base };`,
    operation: (index: number): string =>
      `return ${
        sum([
          ...servicesOf(index, size).map((service) => use(service, "n")),
          ...uses(index).map((other) => `yield* operation${other}(n)`),
        ])
      };`,
    program: `let total = 0;
${lines(entryPoints(size), (i) => `  total += yield* operation${i}(1);`)}
  return total;`,
  };
}

export const espalier: Writer = (size, complete) => {
  const body = bodies(size, (service) => `Service${service}.expect()`);
  const provided = range(size.contexts).slice(complete ? 0 : 1);
  return `import { createContext, provide, run } from "@espalier/core";
${
    lines(range(size.contexts), (i) =>
      `const Service${i} = createContext<{ method${i}(n: number): number }, "service${i}">("service${i}");
const live${i} = Service${i}.from(function* () {
  ${body.service(i)}
});`)
  }
${
    lines(range(size.operations), (i) =>
      `function* operation${i}(n: number) {
  ${body.operation(i)}
}`)
  }
function* program() {
  ${body.program}
}
const app = provide(program, ${provided.map((i) => `live${i}`).join(", ")});
export const result: Promise<number> = run(() => app);
`;
};

export const effect: Writer = (size, complete) => {
  const body = bodies(size, (service) => `Service${service}`);
  const provided = range(size.contexts).slice(complete ? 0 : 1);
  const wired = (index: number): string =>
    index === 0
      ? ""
      : `.pipe(Layer.provide([${uses(index).map((i) => `live${i}`)}]))`;
  return `import { Context, Effect, Layer } from "effect";
${
    lines(range(size.contexts), (i) =>
      `class Service${i} extends Context.Service<Service${i}, { method${i}(n: number): number }>()("service${i}") {}
const live${i} = Layer.effect(Service${i}, Effect.gen(function* () {
  ${body.service(i)}
}))${wired(i)};`)
  }
${
    lines(range(size.operations), (i) =>
      `const operation${i} = Effect.fnUntraced(function* (n: number) {
  ${body.operation(i)}
});`)
  }
const program = Effect.gen(function* () {
  ${body.program}
});
const app = Effect.provide(program, Layer.mergeAll(${
    provided.map((i) => `live${i}`).join(", ")
  }));
export const result: Promise<number> = Effect.runPromise(app);
`;
};
