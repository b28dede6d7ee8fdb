import * as espalier from "@espalier/core";

Object.assign(globalThis, { espalier });
