import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import { Ref } from "@/frame/names";
import { Notice } from "@/ui/states";
import { useRealm } from "./realm";

interface SupersedesProps {
  policyKey: string;
  /** The policy that would be activated, if it is saved. */
  id?: string | null;
  /** Whether that one only monitors. */
  monitors: boolean;
}

/** Names the policies that activating one with this key would end. */
export function Supersedes({ policyKey: key, id, monitors }: SupersedesProps) {
  const { api, global, need } = useRealm();
  const readable = useCan()(need("policies:read"));
  const active = useGet(`${api}/policies`, { query: { key, state: "active" } }, readable).data?.items ?? [];
  const suspended = useGet(`${api}/policies`, { query: { key, state: "suspended" } }, readable).data?.items ?? [];
  return [...active, ...suspended]
    .filter((other) => other.id !== id)
    .map((other) => (
      <Notice key={other.id} tone="amber">
        Activating this supersedes the {other.state} policy{" "}
        <Ref kind={global ? "global_policy" : "policy"} id={other.id} />, which has the same key.
        {monitors && other.enforcement === "enforce" && " That one enforces its rules, and this one only monitors."}
      </Notice>
    ));
}
