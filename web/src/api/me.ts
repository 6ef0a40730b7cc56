import { useSuspenseQuery } from "@tanstack/react-query";
import { get } from "./client";
import { currentOrganization, enterOrganization, lastOrganization, slugInAddress } from "./organization";
import { ApiError, hasCode } from "./problem";
import { queryClient } from "./queries";
import type { Profile } from "./schema";
import { reloadUnasked } from "./session";

const queryKey = ["/api/v1/me"];

async function loadProfile(): Promise<Profile> {
  if (currentOrganization()) {
    try {
      return await get("/api/v1/me");
    } catch (error) {
      // The membership has ended, and what is on screen belongs to it.
      if (hasCode(error, "not_found")) reloadUnasked("/");
      throw error;
    }
  }
  const account = await get("/api/v1/me");
  const { memberships } = account;
  const slug = slugInAddress();
  const chosen = slug
    ? memberships.find((m) => m.organization_slug === slug)
    : (memberships.find((m) => m.organization_id === lastOrganization()) ?? memberships[0]);
  if (slug && !chosen) {
    throw new ApiError(404, { code: "not_a_member", detail: `${account.email} is not a member of “${slug}”.` });
  }
  if (chosen) enterOrganization(chosen.organization_id, chosen.organization_slug);
  return chosen && !account.organization_id ? get("/api/v1/me") : account;
}

export function useMe() {
  return useSuspenseQuery({ queryKey, queryFn: loadProfile, staleTime: 30_000, refetchOnMount: false }).data;
}

/** A permission's name, or "operator", or "member" for belonging to the organization at all. */
export type Need = `${string}:${string}` | "operator" | "member";

/** The console offers only what the caller may do. It is the server that decides. */
export function useCan() {
  const me = useMe();
  return (need: Need | undefined) => holds(me, need);
}

/** useCan for code that is no component. */
export function mayNow(need: Need) {
  const me = queryClient.getQueryData<Profile>(queryKey);
  return me !== undefined && holds(me, need);
}

function holds(me: Profile, need: Need | undefined) {
  if (need === "operator") return me.is_superuser;
  if (need === "member") return me.organization_id !== null;
  return need === undefined || me.permissions[need] === true;
}

export function useOrganization() {
  const me = useMe();
  return me.memberships.find((m) => m.organization_id === me.organization_id);
}
