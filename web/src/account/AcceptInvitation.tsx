import { Button, Stack, Text } from "@mantine/core";
import { skipToken, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { post } from "@/api/client";
import { switchOrganization } from "@/api/organization";
import { hasCode } from "@/api/problem";
import { useGet } from "@/api/queries";
import type { InvitationPreview } from "@/api/schema";
import { isSignedIn, signIn, signOut } from "@/api/session";
import { OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { Loaded, Notice } from "@/ui/states";
import { words } from "@/ui/words";
import { Door } from "./Door";
import { SignInForm } from "./SignIn";
import { newPassword, useLinkToken } from "./token";

export function AcceptInvitation() {
  const token = useLinkToken();
  const preview = useQuery({
    queryKey: ["invitation", token],
    queryFn: token ? () => post("/api/v1/invitations/preview", { body: { token } }) : skipToken,
    // Accepting ends the invitation, and the page must not say so while it leaves.
    staleTime: "static",
  });
  if (token && preview.data) return <Invited token={token} to={preview.data} />;
  return (
    <Door title="Accept your invitation">
      {!token && <Notice tone="amber">This link is not whole. Open the one in your invitation again.</Notice>}
      {token && hasCode(preview.error, "validation_failed") ? (
        <Notice tone="amber">
          This invitation has been used or withdrawn, or has expired. Ask for a new one, or{" "}
          <a className="link" href="/">
            sign in
          </a>
          .
        </Notice>
      ) : (
        token && <Loaded query={preview}>{() => null}</Loaded>
      )}
    </Door>
  );
}

interface Props {
  token: string;
  to: InvitationPreview;
}

function Invited(invitation: Props) {
  const { organization_name, email, role, has_account } = invitation.to;
  const [signedIn, setSignedIn] = useState(isSignedIn);
  const me = useGet("/api/v1/me", undefined, signedIn);

  function step() {
    if (signedIn)
      return (
        <Loaded query={me}>
          {(profile) => (profile.email === email ? <Join {...invitation} /> : <SomeoneElse email={profile.email} />)}
        </Loaded>
      );
    if (!has_account) return <Register {...invitation} />;
    return (
      <>
        <Text size="sm" mb="sm">
          That address has an account. Sign in to it.
        </Text>
        <SignInForm then={() => setSignedIn(true)} />
      </>
    );
  }

  return (
    <Door title={`Join ${organization_name}`} lead={`${email} is invited, with the role ${words(role).toLowerCase()}.`}>
      {step()}
    </Door>
  );
}

function Register({ token }: Props) {
  async function register({ name, password }: { name: string | null; password: string }) {
    const welcome = await post("/api/v1/invitations/accept", { body: { token, name, password } });
    await signIn({ email: welcome.email, password });
    switchOrganization(welcome.organization_slug);
  }

  return (
    <Form initial={{ name: null as string | null, password: "" }} submit={register} action="Join" inline="wide">
      {(field) => (
        <>
          <OptionalField {...field.name} label="Your name" autoComplete="name" autoFocus />
          <TextField {...field.password} {...newPassword} label="Password" />
        </>
      )}
    </Form>
  );
}

function Join({ token, to }: Props) {
  return (
    <Form
      initial={{}}
      submit={() => post("/api/v1/invitations/accept", { body: { token } })}
      then={(welcome) => switchOrganization(welcome.organization_slug)}
      action="Join"
      inline="wide"
    >
      <Text size="sm">You are signed in as {to.email}.</Text>
    </Form>
  );
}

function SomeoneElse({ email }: { email: string }) {
  return (
    <Stack gap="sm">
      <Notice tone="amber">You are signed in as {email}, and the invitation is not for that address.</Notice>
      <Button onClick={() => void signOut(location.href)}>Sign out and go on</Button>
    </Stack>
  );
}
