export { Client } from "./client.js";
export type { ClientOptions, Model, Stream, StreamOptions } from "./client.js";
export { PsdFluxError } from "./errors.js";
export type { Given, Inputs } from "./inputs.js";
export type { Batch, Report } from "./messages.js";
