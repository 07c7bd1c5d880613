// What the page reads of the server's JSON.

export type Range = [number, number];
export type Values = Record<string, number>;

export interface Report {
  status: "converged" | "rough";
  variables: string[];
  inputs?: Record<string, Range>;
  hellinger: number;
  logIntegral: number;
  logIntegralError: number;
  evaluations: number;
  data?: { rows?: number; columns?: string[] };
  acceptanceRate?: number;
  warnings: string[];
}

export interface Ready {
  model: string;
  seed: number;
  variables: string[];
  columns: string[];
  report: Report;
  given?: Values;
}

export interface Progress {
  stage: string;
  fraction: number;
  evaluations: number;
  hellinger?: number;
}

export interface Failure {
  code: string;
  message: string;
}

export interface Handlers {
  progress?(message: Progress): void;
  ready(message: Ready): void;
  given?(message: { start: number; values: Values }): void;
  warning?(message: { message: string }): void;
  samples?(values: Float64Array): void;
  error(message: Failure): void;
}
