export {
  type Context,
  type ContextWithDefault,
  createContext,
} from "./context.ts";
