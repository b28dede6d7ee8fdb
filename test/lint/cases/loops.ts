// each-next
export default {
  "a path through an each loop without each.next()": `
    const ticks = interval(1);
    function* handle(item) { yield* sleep(1); }
    export function* work(skip, log) {
      for (const _ of yield* each(ticks)); //! each-next
      for (const tick of yield* each(ticks)) { //! each-next
        yield* handle(tick);
      }
      for (const _ of yield* each(ticks)) {
        if (skip) {
          yield* log("skipped");
          continue; //! each-next
        }
        yield* each.next();
      }
      for (const _ of yield* each(ticks)) { //! each-next
        if (skip) yield* each.next();
      }
      for (const tick of yield* each(ticks)) { //! each-next
        try { JSON.parse(tick); yield* each.next(); } catch { log("bad"); }
      }
      for (const tick of yield* each(ticks)) { //! each-next
        switch (tick) { case 1: break; default: yield* each.next(); }
      }
      outer: for (const _ of yield* each(ticks)) {
        for (const _ of yield* each(ticks)) {
          if (skip) continue outer; //! each-next
          yield* each.next();
        }
        yield* each.next();
      }
      const items = yield* each(ticks);
      for (const _ of items) { //! each-next
        for (const _ of yield* each(ticks)) yield* each.next();
      }
    }`,

  "every path advances or leaves the loop": `
    import { imported } from "./missing.ts";
    const ticks = interval(1);
    const { next } = each;
    function* advance() { yield* each.next(); }
    function refuse() { throw new Error("no"); }
    export function* work(skip, rows, process) {
      for (const tick of yield* each(ticks)) return tick;
      for (const _ of yield* each(ticks)) { if (skip) break; throw new Error("no"); }
      for (const _ of yield* each(ticks)) { if (skip) { yield* next(); continue; } yield* advance(); }
      for (const _ of yield* each(ticks)) { for (const row of rows) { if (row) continue; } yield* each.next(); }
      for (const _ of yield* each(ticks)) { try { if (skip) continue; } finally { yield* each.next(); } }
      for (const _ of yield* each(ticks)) { try { yield* each.next(); } catch { console.log("ended"); } }
      for (const _ of yield* each(ticks)) { for (;;) { try { yield* timeout(1, each.next); break; } catch {} } }
      for (const _ of yield* each(ticks)) { switch (skip) { case 1: case 2: yield* each.next(); break; case 3: return; } }
      for (const _ of yield* each(ticks)) { if (skip) yield* each.next(); if (!skip) yield* each.next(); }
      for (const _ of yield* each(ticks)) { if (skip) refuse(); else if (rows) process.exit(1); else yield* each.next(); }
      for (const _ of yield* each(ticks)) yield* suspend();
      for (const _ of yield* each(ticks)) yield* imported();
      for (const _ of yield* each(ticks)) yield* scoped(() => imported());
      for (const row of rows) console.log(row);
    }`,
};
