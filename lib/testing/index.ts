/// <reference types="node" preserve="true" />
export { type CheckChunkingOptions, checkChunking } from "./check-chunking.ts";
export { type RunOptions, type RunResult, runTransform } from "./run-transform.ts";
export { type StartSimulatorOptions, startSimulator, type TestSimulator } from "./start-simulator.ts";
