import {
  createContext,
  createEffect,
  type Needs,
  type Operation,
  type Yielded,
} from "@espalier/core";

export interface Database {
  query(sql: string): number;
}

export const Db = createContext<Database, "db">("db");
export const Url = createContext<string, "url">("url");
export const User = createContext<string, "user">("user");
export const Port = createContext<number, "port">("port");
export const Theme = createContext("theme", "light");
export const log = createEffect<(message: string) => void, "log">("log");
export const ask = createEffect<(question: string) => number, "ask">("ask");
export const fail = createEffect<(reason: string) => never, "fail">("fail");

export type Db = typeof Db;
export type Url = typeof Url;
export type User = typeof User;
export type Port = typeof Port;

export declare const database: Database;

/** Requires nothing. */
export declare function one(): Operation<number>;

export function* count() {
  return (yield* Db.expect()).query("count");
}

export function* connect() {
  yield* Url.expect();
  return database;
}

type IsAny<T> = 0 extends 1 & T ? true : false;

/** Whether two types are the same. `any` is the same as nothing else. */
type Same<A, B> = true extends IsAny<A> | IsAny<B> ? false
  : [A, B] extends [B, A] ? true
  : false;

/** `typeOf(value).is<T>()` compiles only if the value's type is exactly `T`. */
export declare function typeOf<Actual>(value: Actual): {
  is<T>(...proof: Same<Actual, T> extends true ? [] : [never]): void;
  /** The same for an operation's result and requirements. */
  gives<T, R = never>(
    ...proof: Same<Yielded<Actual>, T> | Same<Needs<Actual>, R> extends true
      ? []
      : [never]
  ): void;
};

// The checks can fail.
// @ts-expect-error Expected 1 arguments
typeOf(JSON.parse("")).is<number>();
// @ts-expect-error Expected 1 arguments
typeOf(count).gives<number>();
// @ts-expect-error Expected 1 arguments
typeOf(count).gives<string, Db>();
// @ts-expect-error Expected 1 arguments
typeOf(count).gives<number, Db | Url>();
