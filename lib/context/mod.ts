export type { Satisfied, Sets } from "../base/mod.ts";
export type { Binding } from "./binding.ts";
export {
  type Context,
  type ContextWithDefault,
  createContext,
} from "./context.ts";
export {
  createEffect,
  type EffectFunction,
  type EffectFunctionWithDefault,
} from "./effect.ts";
export { provide } from "./provide.ts";
export type { Plugin, SetBy } from "./requirements.ts";
export { strip, unchecked } from "./unchecked.ts";
