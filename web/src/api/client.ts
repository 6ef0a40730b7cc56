// Calls to the API. schema.ts is generated from api/openapi.yaml, so tsc refuses a path, a parameter or a field that the server lacks.
import createClient from "openapi-fetch";
import { withIdempotencyKey } from "./idempotency";
import { parseJson } from "./json";
import { currentOrganization } from "./organization";
import { ApiError } from "./problem";
import type { paths } from "./schema";
import { accessToken, isSignedIn } from "./session";

type Method = "get" | "post" | "put" | "patch" | "delete";
type Json<Response> = Response extends { content: { "application/json": infer T } } ? T : undefined;

export type Path = keyof paths;
export type PathWith<M extends Method> = { [P in Path]: paths[P][M] extends { responses: unknown } ? P : never }[Path];
export type PathParams<P extends Path, M extends Method = "get"> = paths[P][M] extends { parameters: { path: infer T } }
  ? T
  : never;
export type Query<P extends Path, M extends Method = "get"> = paths[P][M] extends { parameters: { query?: infer T } }
  ? NonNullable<T>
  : never;
export type Body<P extends Path, M extends Method> = paths[P][M] extends {
  requestBody?: { content: { "application/json": infer T } };
}
  ? T
  : never;
export type Answer<P extends Path, M extends Method = "get"> = paths[P][M] extends { responses: infer R }
  ? Json<R[Extract<keyof R, 200 | 201 | 202 | 204>]>
  : never;

interface Options {
  /** Go ahead only if the resource still has this version. With 0, only if it does not exist yet. */
  version?: number;
  signal?: AbortSignal;
  headers?: Record<string, string>;
}

export interface Call<P extends Path, M extends Method = "get"> extends Options {
  path?: PathParams<P, M>;
  query?: Query<P, M>;
  body?: Body<P, M>;
}

interface AnyCall extends Options {
  path?: unknown;
  query?: unknown;
  body?: unknown;
}

async function send(request: Request, token?: string) {
  const copy = request.clone();
  const organization = currentOrganization();
  if (token) copy.headers.set("Authorization", `Bearer ${token}`);
  if (organization) copy.headers.set("X-Organization", organization);
  return fetch(copy).catch((error: unknown) => {
    throw request.signal.aborted ? error : ApiError.unreachable();
  });
}

const client = createClient<paths>({
  async fetch(request) {
    if (!isSignedIn()) return send(request);
    const token = await accessToken();
    const response = await send(request, token);
    return response.status === 401 ? send(request, await accessToken(token)) : response;
  },
});

const request = client.request as (
  method: Method,
  path: string,
  init: object,
) => Promise<{ error?: unknown; response: Response }>;

/** Makes a call and returns its answer unread, for streams and downloads. */
export async function open(method: Method, at: string, { path, query, body, version, signal, headers }: AnyCall = {}) {
  const { error, response } = await request(method, at, {
    params: { path, query },
    headers: {
      ...headers,
      "If-Match": version ? `"${version}"` : undefined,
      "If-None-Match": version === 0 ? "*" : undefined,
    },
    parseAs: "stream",
    body,
    ...(body instanceof Blob && { bodySerializer: () => body }),
    signal,
  });
  if (!response.ok) throw ApiError.from(response.status, error);
  return response;
}

/** The unchecked call, for the frame, whose own props check the path. Pages use the functions below. */
export function call<T>(method: Method, at: string, init: AnyCall = {}): Promise<T> {
  if (method !== "post") return read(method, at, init);
  return withIdempotencyKey([at, init.path, init.query, init.body, init.version], (key) =>
    read(method, at, { ...init, headers: { ...init.headers, "Idempotency-Key": key } }),
  );
}

async function read<T>(method: Method, at: string, init: AnyCall): Promise<T> {
  const response = await open(method, at, init);
  const text = await response.text().catch((error: unknown) => {
    throw init.signal?.aborted ? error : ApiError.unreachable();
  });

  return (text ? parseJson(text) : undefined) as T;
}

const calling =
  <M extends Method>(method: M) =>
  <P extends PathWith<M>>(at: P, init?: Call<P, M>) =>
    call<Answer<P, M>>(method, at, init);

export const get = calling("get");
export const post = calling("post");
export const put = calling("put");
export const patch = calling("patch");
export const remove = calling("delete");

/** Sends a file itself as the body. */
export function upload<M extends "post" | "put", P extends PathWith<M>>(
  method: M,
  at: P,
  file: Blob,
  init?: Omit<Call<P, M>, "body">,
) {
  return call<Answer<P, M>>(method, at, {
    ...init,
    body: file,
    headers: { "Content-Type": file.type || "application/octet-stream" },
  });
}

export async function getText<P extends PathWith<"get">>(at: P, init?: Call<P>) {
  return (await open("get", at, init)).text();
}

export async function download<P extends PathWith<"get">>(filename: string, at: P, init?: Call<P>) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await open("get", at, init)).blob());
  link.download = filename;
  link.click();
  URL.revokeObjectURL(link.href);
}

/** Sends an alert as a monitor would. Its key is in the body, and the user's own sign-in must not go with it. */
export async function sendAlert(event: object) {
  const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(event) };
  const response = await send(new Request("/v2/enqueue" satisfies Path, init));
  if (!response.ok) throw new ApiError(response.status, {});
}
