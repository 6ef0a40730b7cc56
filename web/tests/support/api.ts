// Tests make what they need through the API, each in an organization of its own.
import { randomUUID } from "node:crypto";
import type { FoundedOrganization, IssuedInvitation, Problem, Tokens } from "@/api/schema";
import { operator, password } from "./server";

export const serverUrl = () => process.env.SERVER_URL ?? "";
export const unique = (prefix: string) => `${prefix}-${randomUUID().slice(0, 8)}`;

export class Api {
  constructor(
    readonly email = "",
    private readonly token = "",
  ) {}

  static async signIn(email: string) {
    return new Api(email, (await new Api().post<Tokens>("/auth/login", { email, password })).access_token);
  }

  /** A path that does not start with /api or /v2 is below /api/v1. */
  private fetch(method: string, path: string, body?: unknown, headers?: Record<string, string>) {
    return fetch(serverUrl() + (/^\/(api|v2)\//.test(path) ? path : `/api/v1${path}`), {
      method,
      headers: {
        ...headers,
        "Content-Type": "application/json",
        ...(this.token && { Authorization: `Bearer ${this.token}` }),
      },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
  }

  async send<T = { id: string }>(method: string, path: string, body?: unknown): Promise<T> {
    const response = await this.fetch(method, path, body);
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
    return JSON.parse(text || "null") as T;
  }

  get<T>(path: string) {
    return this.send<T>("GET", path);
  }

  post<T = { id: string }>(path: string, body?: unknown) {
    return this.send<T>("POST", path, body);
  }

  /** Creates a resource, and returns its id. The command-center routes wrap it. */
  async create(path: string, body: object) {
    const made = await this.post<{ id?: string } & Partial<Record<"client" | "brand" | "teamMember", { id: string }>>>(
      path,
      body,
    );
    return made.id ?? (made.client ?? made.brand ?? made.teamMember)?.id ?? "";
  }

  /** Posts what a policy holds for approval, and returns the path of that approval. */
  async held(path: string, body: object, headers?: Record<string, string>) {
    const { code, approval_id = "" } = (await (
      await this.fetch("POST", path, body, headers)
    ).json()) as Partial<Problem>;
    if (code !== "approval_required")
      throw new Error(`POST ${path} was not held for approval, but answered ${code ?? "a success"}`);
    return `/approvals/${approval_id}`;
  }

  move(path: string, to: string) {
    return this.post(`${path}/transitions`, { to });
  }

  async invite(role: string, email = `${unique(role)}@example.com`) {
    return this.post<IssuedInvitation>("/invitations", { email, role });
  }

  async addMember(role: string) {
    return join(await this.invite(role));
  }

  async id() {
    return (await this.get<{ id: string }>("/me")).id;
  }

  async defaultWorkspace() {
    return (await this.get<{ items: { id: string }[] }>("/workspaces?slug=default")).items[0]?.id ?? "";
  }
}

async function join({ email, token }: { email: string; token?: string }) {
  await new Api().post("/invitations/accept", { token, password });
  return Api.signIn(email);
}

let operatorApi: Promise<Api> | undefined;

const asOperator = () => (operatorApi ??= Api.signIn(operator));

/** Returns the owner of a new organization. */
export async function newOrganization(name = unique("Acme")) {
  const body = { name, owner_email: `${unique("owner")}@example.com` };
  const { invitation } = await (await asOperator()).post<FoundedOrganization>("/platform/organizations", body);
  return join(invitation ?? { email: "" });
}

/** Pauses restores in the owner's default workspace, which stops no other test. */
export async function pauseRestores(owner: Api, reason_text: string) {
  const pause = {
    control_key: "restore.execute",
    scope_type: "workspace",
    workspace_id: await owner.defaultWorkspace(),
    reason_text,
  };
  return (await asOperator()).create("/platform/control-activations", pause);
}

/** Puts a policy in force that needs no votes, and returns its path. */
export async function enact(owner: Api, policy: object) {
  const path = `/policies/${await owner.create("/policies", policy)}`;
  await owner.move(path, "pending_approval");
  await owner.move(path, "active");
  return path;
}

export async function makeOperator(user: Api) {
  await (await asOperator()).send("PATCH", `/platform/users/${await user.id()}`, { is_superuser: true });
}

export const pipeline = {
  initial: "queued",
  states: ["queued", "building", "live"],
  transitions: [
    { name: "build", from: ["queued"], to: "building" },
    { name: "ship", from: ["building"], to: "live", requires: ["artifact"] },
  ],
};
