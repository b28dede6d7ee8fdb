// Each of these runs with and without StrictMode, on happy-dom and in Chromium.
import { operationScenarios } from "./operation.tsx";
import { providerScenarios } from "./provider.tsx";
import { serverScenarios } from "./server.tsx";
import { suspenseScenarios } from "./suspense.tsx";

export const scenarios = {
  ...operationScenarios,
  ...providerScenarios,
  ...suspenseScenarios,
  ...serverScenarios,
};
