import { useQuery } from "@tanstack/react-query";
import { useCan } from "@/api/me";
import { reading } from "@/api/queries";
import type { ControlDecision } from "@/api/schema";
import { Ref } from "@/frame/names";
import { Time } from "@/ui/Time";

/** A global pause is no event of the organization's, so controls are asked after. The server answers from memory. */
export const polled = { refetchInterval: 5000 };

/** Every pause that the caller is subject to, in any workspace. */
export function usePauses() {
  return useQuery({ ...reading("/api/v1/controls/paused"), ...polled, enabled: useCan()("controls:read") });
}

type Pause = Pick<ControlDecision, "paused_by" | "workspace_id" | "expires_at" | "resume_on_incident_id">;

/** Whose pause it is, where it holds, and until when. */
export function Reach({ of: { paused_by, workspace_id, expires_at, resume_on_incident_id: incident } }: { of: Pause }) {
  const own = paused_by === "organization";
  return (
    <>
      by {own ? "your organization" : "the platform"}{" "}
      {workspace_id ? (
        <>
          in <Ref kind="workspace" id={workspace_id} plain />
        </>
      ) : own ? (
        "in all workspaces"
      ) : (
        "everywhere"
      )}
      {incident && (
        <>
          , until “<Ref kind="incident" id={incident} plain />” is resolved
        </>
      )}
      {expires_at && (
        <>
          , ends <Time at={expires_at} />
          {incident && " at the latest"}
        </>
      )}
      {!incident && !expires_at && ", until it is resumed"}
    </>
  );
}

export const controlLink = ({ workspace_id }: ControlDecision) =>
  workspace_id ? `/controls?workspace_id=${workspace_id}` : "/controls";
