// Bugs that only a failing effect brings out, the last with a halt as well.
import assert from "node:assert/strict";
import {
  createEffect,
  ensure,
  provide,
  retry,
  shield,
  sleep,
} from "@espalier/core";

const fetchPage = createEffect("fetchPage");
const charge = createEffect("charge");
const sendReceipt = createEffect("sendReceipt", () => sleep(5));
const ship = createEffect("ship", () => {});

export const cachedHalf = {
  title: "a half-result that is cached",
  failures: [fetchPage],
  symptom: /the cache holds half a list/,
  *program(listUsers) {
    const cache = new Map();
    yield* ensure(() => {
      for (const users of cache.values()) {
        assert.equal(users.length, 3, "the cache holds half a list");
      }
    });
    yield* provide(
      () => listUsers(cache),
      fetchPage.handle((page) => [`user ${page}`]),
    );
  },
  *buggy(cache) {
    if (!cache.has("users")) {
      const users = [];
      cache.set("users", users);
      for (const page of [1, 2, 3]) users.push(...yield* fetchPage(page));
    }
    return cache.get("users");
  },
  *mended(cache) {
    if (!cache.has("users")) {
      const users = [];
      for (const page of [1, 2, 3]) users.push(...yield* fetchPage(page));
      cache.set("users", users);
    }
    return cache.get("users");
  },
};

export const retriedTooMuch = {
  title: "a retry around a payment and its receipt",
  failures: [charge, sendReceipt],
  symptom: /charged twice/,
  *program(checkOut) {
    let charges = 0;
    yield* ensure(() => assert.ok(charges <= 1, "charged twice"));
    yield* provide(checkOut, charge.handle(() => void charges++));
  },
  *buggy() {
    yield* retry(function* () {
      yield* charge();
      yield* sendReceipt();
    }, { attempts: 3 });
  },
  *mended() {
    yield* retry(charge, { attempts: 3 });
    yield* retry(sendReceipt, { attempts: 3 });
  },
};

export const refundCutShort = {
  title: "a refund that a halt interrupts",
  failures: [ship],
  symptom: /paid for nothing/,
  *program(fulfil) {
    const order = { paid: false, shipped: false };
    yield* ensure(() =>
      assert.equal(order.paid, order.shipped, "paid for nothing")
    );
    yield* sleep(5);
    order.paid = true;
    yield* fulfil(order);
  },
  *buggy(order) {
    try {
      yield* ship();
      order.shipped = true;
    } catch (error) {
      yield* refund(order);
      throw error;
    }
  },
  *mended(order) {
    try {
      yield* ship();
      order.shipped = true;
    } catch (error) {
      yield* shield(refund(order));
      throw error;
    }
  },
};

function* refund(order) {
  yield* sleep(20);
  order.paid = false;
}
