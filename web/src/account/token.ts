import { useLocation } from "react-router";

/** The token of a mailed link. It is in the fragment, which reaches no server's log. */
export function useLinkToken() {
  return new URLSearchParams(useLocation().hash.slice(1)).get("token");
}

export const invitationLink = (token: string) => `${location.origin}/accept-invitation#token=${token}`;

export const newPassword = {
  type: "password",
  autoComplete: "new-password",
  description: "At least 15 characters. A few words make a good one.",
  required: true,
};
