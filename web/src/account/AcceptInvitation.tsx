import { Anchor, Text } from "@mantine/core";
import { useState } from "react";
import { post } from "@/api/client";
import { hasCode } from "@/api/problem";
import { useGet } from "@/api/queries";
import { isSignedIn, signIn, signOut, switchOrganization } from "@/api/session";
import { OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { Notice } from "@/ui/states";
import { Door } from "./Door";
import { SignInForm } from "./SignIn";
import { newPassword, useLinkToken } from "./token";

const title = "Accept your invitation";

function Switch({ onClick, children }: { onClick: () => unknown; children: string }) {
  return (
    <Anchor component="button" size="sm" onClick={onClick}>
      {children}
    </Anchor>
  );
}

export function AcceptInvitation() {
  const token = useLinkToken();
  const [step, setStep] = useState<"register" | "sign in" | "join">(isSignedIn() ? "join" : "register");
  if (!token) {
    return (
      <Door title={title}>
        <Notice tone="amber">This link is not whole. Open the one in your invitation again.</Notice>
      </Door>
    );
  }
  if (step === "join") return <Join token={token} />;
  if (step === "register") return <Register token={token} hasAccount={() => setStep("sign in")} />;
  return (
    <Door
      title={title}
      lead="Sign in to the account that has the invited address."
      footer={<Switch onClick={() => setStep("register")}>I have no account yet</Switch>}
    >
      <SignInForm then={() => setStep("join")} />
    </Door>
  );
}

function Register({ token, hasAccount }: { token: string; hasAccount: () => void }) {
  async function register({ name, password }: { name: string | null; password: string }) {
    try {
      const welcome = await post("/api/v1/invitations/accept", { body: { token, name, password } });
      await signIn({ email: welcome.email, password });
      switchOrganization(welcome.organization_id);
    } catch (error) {
      if (!hasCode(error, "unauthenticated")) throw error;
      hasAccount();
    }
  }
  return (
    <Door
      title={title}
      lead="Set up your account to join."
      footer={<Switch onClick={hasAccount}>I already have an account</Switch>}
    >
      <Form initial={{ name: null as string | null, password: "" }} submit={register} action="Join" inline="wide">
        {(field) => (
          <>
            <OptionalField {...field.name} label="Your name" autoComplete="name" autoFocus />
            <TextField {...field.password} {...newPassword} label="Password" />
          </>
        )}
      </Form>
    </Door>
  );
}

function Join({ token }: { token: string }) {
  const me = useGet("/api/v1/me");
  return (
    <Door title={title} footer={<Switch onClick={() => signOut(location.href)}>Use another account</Switch>}>
      <Form
        initial={{}}
        submit={() => post("/api/v1/invitations/accept", { body: { token } })}
        then={(welcome) => switchOrganization(welcome.organization_id)}
        action="Join"
        inline="wide"
      >
        <Text size="sm">You are signed in as {me.data?.email ?? "…"}.</Text>
      </Form>
    </Door>
  );
}
