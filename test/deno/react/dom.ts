// Import this before react-dom, which looks for a DOM as it loads.
import { Window } from "happy-dom";

const window = new Window();
Object.assign(globalThis, { window, document: window.document });
