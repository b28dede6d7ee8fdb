export { type Channel, createChannel } from "./channel.ts";
export { each } from "./each.ts";
export { type EventList, on, once } from "./events.ts";
export { interval } from "./interval.ts";
export { createSignal, type Signal, SignalQueueFactory } from "./signal.ts";
export { stream, subscribe } from "./stream.ts";
export { toAsyncIterable } from "./to-async-iterable.ts";
export type { Stream } from "./types.ts";
