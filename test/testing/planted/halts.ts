// Bugs that only a halt brings out. Each program takes the code under test, `buggy` or `mended`.
import assert from "node:assert/strict";
import {
  acquire,
  all,
  createQueue,
  ensure,
  scoped,
  sleep,
  spawn,
  until,
  withResolvers,
} from "@espalier/core";

export const lockBeforeTry = {
  title: "a lock that is taken before its try",
  symptom: /the lock is still held/,
  *program(update) {
    const file = { locked: false, text: "" };
    yield* ensure(() => assert.ok(!file.locked, "the lock is still held"));
    yield* update(file, "first");
    yield* update(file, "second");
  },
  *buggy(file, line) {
    file.locked = true;
    const text = yield* readSlowly(file);
    try {
      yield* sleep(10);
      file.text = text + line;
    } finally {
      file.locked = false;
    }
  },
  *mended(file, line) {
    file.locked = true;
    try {
      const text = yield* readSlowly(file);
      yield* sleep(10);
      file.text = text + line;
    } finally {
      file.locked = false;
    }
  },
};

function* readSlowly(file) {
  yield* sleep(5);
  return file.text;
}

export const rollbackInCatch = {
  title: "a rollback in catch, which a halt skips",
  symptom: /money was lost/,
  *program(transfer) {
    const bank = { ada: 100, grace: 0 };
    yield* ensure(() =>
      assert.equal(bank.ada + bank.grace, 100, "money was lost")
    );
    yield* transfer(bank, 30);
  },
  *buggy(bank, amount) {
    const before = { ...bank };
    try {
      yield* move(bank, amount);
    } catch (error) {
      Object.assign(bank, before);
      throw error;
    }
  },
  *mended(bank, amount) {
    const before = { ...bank };
    let committed = false;
    try {
      yield* move(bank, amount);
      committed = true;
    } finally {
      if (!committed) Object.assign(bank, before);
    }
  },
};

function* move(bank, amount) {
  yield* sleep(5);
  bank.ada -= amount;
  yield* sleep(5);
  bank.grace += amount;
}

export const waitInFinally = {
  title: "a finally that waits, and is cut short",
  symptom: /the log was not closed/,
  *program(writeAll) {
    const log = { lines: [], open: true };
    yield* ensure(() => assert.ok(!log.open, "the log was not closed"));
    yield* writeAll(log, ["started", "stopped"]);
  },
  *buggy(log, lines) {
    try {
      yield* append(log, lines);
    } finally {
      yield* flushAndClose(log);
    }
  },
  *mended(log, lines) {
    yield* ensure(() => flushAndClose(log));
    yield* append(log, lines);
  },
};

function* append(log, lines) {
  for (const line of lines) {
    yield* sleep(1);
    log.lines.push(line);
  }
}

function* flushAndClose(log) {
  yield* sleep(20);
  log.open = false;
}

export const mutexHandOver = {
  title: "a mutex that is handed to a waiter who has left",
  symptom: /nobody will unlock the mutex/,
  *program(withMutex) {
    const mutex = { line: [] };
    yield* ensure(() =>
      assert.equal(mutex.line.length, 0, "nobody will unlock the mutex")
    );
    yield* all([1, 2, 3].map(() => withMutex(mutex, () => sleep(10))));
  },
  *buggy({ line }, work) {
    const turn = withResolvers("the mutex");
    if (line.push(turn) > 1) yield* turn.operation;
    try {
      yield* work();
    } finally {
      line.shift();
      line[0]?.resolve();
    }
  },
  *mended({ line }, work) {
    const turn = withResolvers("the mutex");
    try {
      if (line.push(turn) > 1) yield* turn.operation;
      yield* work();
    } finally {
      line.splice(line.indexOf(turn), 1);
      line[0]?.resolve();
    }
  },
};

export const connectionOnItsWay = {
  title: "a connection that arrives as its asker is halted",
  symptom: /a connection leaked/,
  *program(query) {
    const pool = {
      lent: 0,
      async connect() {
        await null;
        pool.lent++;
        return { release: () => void pool.lent-- };
      },
    };
    yield* ensure(() => assert.equal(pool.lent, 0, "a connection leaked"));
    yield* scoped(() => query(pool));
  },
  *buggy(pool) {
    const connection = yield* until(pool.connect());
    yield* ensure(connection.release);
    yield* sleep(10);
  },
  *mended(pool) {
    yield* acquire(pool.connect, (connection) => connection.release());
    yield* sleep(10);
  },
};

export const halfBuiltCleanup = {
  title: "cleanup that takes set-up to have finished",
  symptom: /undefined/,
  *program(serve) {
    yield* serve(function* open() {
      yield* sleep(5);
      return { close() {} };
    });
  },
  *buggy(open) {
    const parts = {};
    yield* ensure(() => {
      parts.listener.close();
      parts.database.close();
    });
    parts.database = yield* open();
    parts.listener = yield* open();
    yield* sleep(100);
  },
  *mended(open) {
    const database = yield* open();
    yield* ensure(() => database.close());
    const listener = yield* open();
    yield* ensure(() => listener.close());
    yield* sleep(100);
  },
};

export const drainAfterWorker = {
  title: "cleanup that waits for a worker that was halted first",
  symptom: /deadlock/,
  *program(useOutbox) {
    const outbox = yield* useOutbox();
    outbox.add("hello");
    yield* sleep(50);
    outbox.close();
    yield* sleep(50);
  },
  *buggy() {
    const { outbox, sender, drain } = createOutbox();
    yield* ensure(drain);
    yield* spawn(sender);
    return outbox;
  },
  *mended() {
    const { outbox, sender, drain } = createOutbox();
    yield* spawn(sender);
    yield* ensure(drain);
    return outbox;
  },
};

function createOutbox() {
  const outbox = createQueue();
  const drained = withResolvers("the outbox to drain");
  return {
    outbox,
    *sender() {
      while (!(yield* outbox.next()).done) yield* sleep(10);
      drained.resolve();
    },
    *drain() {
      outbox.close();
      yield* drained.operation;
    },
  };
}

export const ownedTooLate = {
  title: "a temporary file that is made just outside the scope that removes it",
  symptom: /a temporary file was left/,
  *program(convert) {
    const files = new Set();
    yield* ensure(() =>
      assert.equal(files.size, 0, "a temporary file was left")
    );
    for (const name of ["a.tmp", "b.tmp"]) yield* convert(files, name);
  },
  *buggy(files, name) {
    files.add(name);
    yield* scoped(function* () {
      yield* ensure(() => void files.delete(name));
      yield* sleep(10);
    });
  },
  *mended(files, name) {
    yield* scoped(function* () {
      files.add(name);
      yield* ensure(() => void files.delete(name));
      yield* sleep(10);
    });
  },
};
