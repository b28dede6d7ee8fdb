// The process that Restate calls. Its arguments are its port and the vendors' URL.
import { createServer } from "node:http2";
import process from "node:process";
import * as restate from "@restatedev/restate-sdk";
import { provide } from "@espalier/core";
import { durable } from "@espalier/core/restate";
import { NAMES } from "./market.ts";
import { book } from "./trip.ts";
import { Vendors, vendorsAt } from "./vendors.ts";

const [port, vendors] = process.argv.slice(2);

const trip = restate.workflow({
  name: "trip",
  options: { explicitCancellation: true },
  handlers: {
    run: durable((ctx: restate.WorkflowContext) =>
      provide(() => book(ctx.key, NAMES), Vendors.of(vendorsAt(vendors)))
    ),
  },
});

// `restate.serve` would listen on every interface.
createServer(restate.createEndpointHandler({ services: [trip] }))
  .listen(Number(port), "127.0.0.1");
