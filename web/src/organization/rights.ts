import { useMe } from "@/api/me";
import { useGet } from "@/api/queries";
import type { Membership } from "@/api/schema";
import { choices } from "@/ui/words";

export type Role = Membership["role"];

const ranks: Role[] = ["read_only", "member", "admin", "owner"];

export const roles = choices(ranks);
export const atLeast = (role: Role, lowest: Role) => ranks.indexOf(role) >= ranks.indexOf(lowest);

export const roleMeanings: Record<Role, string> = {
  read_only: "Sees the work, and changes nothing.",
  member: "Does the daily work: projects, decisions, entities, runs and incidents.",
  admin: "Also manages members, keys, workspaces, machines and clients.",
  owner: "Also manages other owners, and the organization itself.",
};

export const usePermissionNames = () => useGet("/api/v1/permissions").data?.items.map(({ name }) => name) ?? [];

/** Nobody grants more than they have. */
export function useGrantableRoles() {
  const own = useMe().role ?? "read_only";
  return roles.filter(({ value }) => atLeast(own, value));
}

/** An owner sees every workspace, so a form neither shows nor sends a limit for one. */
export const withoutOwnersLimit = <T extends { role: Role; workspace_ids: string[] | null }>(rights: T): T =>
  rights.role === "owner" ? { ...rights, workspace_ids: null } : rights;
