import { createContext } from "@espalier/core";

/** Where the service reports what it does. */
export const Log = createContext<Pick<Console, "info" | "error">>(
  "log",
  console,
);
