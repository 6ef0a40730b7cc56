import type { Problem } from "./schema";

/** The /api/command-center routes report errors in a shape of their own. */
interface CommandCenterError {
  error?: { code: string; message: string };
}

/** A refusal or a failure, in words that can be shown. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: Partial<Problem>,
  ) {
    super(problem.detail ?? `The server answered with status ${status}.`);
  }

  get code() {
    return this.problem.code;
  }

  static from(status: number, body: unknown) {
    const problem: Partial<Problem> & CommandCenterError = typeof body === "object" && body !== null ? body : {};
    return new ApiError(status, problem.error ? { code: problem.error.code, detail: problem.error.message } : problem);
  }

  static unreachable() {
    return new ApiError(0, {
      code: "unreachable",
      detail: "The server cannot be reached, or its answer was lost. Check your connection, and try again.",
    });
  }
}

export function hasCode(error: unknown, ...codes: string[]): error is ApiError {
  return error instanceof ApiError && codes.includes(error.code ?? "");
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : "Something went wrong.";
}

/** Whether an error says that something has gone, or is no longer the user's to see. */
export const isGone = (error: unknown) => hasCode(error, "not_found", "forbidden");
