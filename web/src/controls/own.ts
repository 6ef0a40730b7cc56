// What is read about the organization's own controls.
import { useQuery } from "@tanstack/react-query";
import { useCan, useOrganization } from "@/api/me";
import { reading, useGet } from "@/api/queries";

/** It is not kept once it is off the screen, so that a form never starts from an old version. */
export function useOwnControl(key: string) {
  return useQuery({ ...reading("/api/v1/controls/{key}", { path: { key } }), gcTime: 0 });
}

/** Whether the caller may pause and resume in all workspaces at once. Undefined while that is not known. */
export function useUnlimited() {
  const can = useCan();
  const path = { id: useOrganization()?.id ?? "" };
  // Only those without limits define controls, so their membership need not be read.
  const defines = can("controls:write");
  const { data, isLoading } = useGet("/api/v1/memberships/{id}", { path }, !defines && can("memberships:read"));
  return isLoading ? undefined : defines || data?.workspace_ids === null;
}
