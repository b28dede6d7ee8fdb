export { trailOf } from "../extensions/trail.ts";
export * from "./abandon.ts";
export * from "./describe.ts";
export * from "./halt-points.ts";
export { addObserver, deferToTheEnd, removeObserver } from "./observers.ts";
