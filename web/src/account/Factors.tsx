import { Box, Group, Image, Text } from "@mantine/core";
import { IconDeviceMobile, IconKey } from "@tabler/icons-react";
import { type ComponentProps, type ReactNode, useState } from "react";
import { post } from "@/api/client";
import { place, useGet } from "@/api/queries";
import type { Enrolment, Factor } from "@/api/schema";
import { EditForm } from "@/forms/EditForm";
import { TextField } from "@/forms/fields";
import { Form, NextStep } from "@/forms/Form";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Secret } from "@/ui/Secret";
import { Loaded } from "@/ui/states";
import { Code, Sub } from "@/ui/text";
import { Time } from "@/ui/Time";
import { count } from "@/ui/words";
import { CodeField, SecondFactorForm } from "./SecondFactor";
import { registerKey } from "./security-key";

const methods = {
  totp: { label: "Authenticator app", icon: IconDeviceMobile },
  webauthn: { label: "Security key", icon: IconKey },
};

type ConfirmProps<R> = Omit<ComponentProps<typeof SecondFactorForm<{ password: string }, R>>, "initial" | "children">;

/** Asks for the password again, and for a factor once there is one. */
function Confirm<R>({ children, ...form }: ConfirmProps<R> & { children: ReactNode }) {
  return (
    <SecondFactorForm initial={{ password: "" }} {...form}>
      {(field) => (
        <>
          <Text size="sm">{children}</Text>
          <TextField
            {...field.password}
            label="Your password"
            type="password"
            autoComplete="current-password"
            required
            first
          />
        </>
      )}
    </SecondFactorForm>
  );
}

const showCodes = ({ recovery_codes }: { recovery_codes: string[] }) =>
  recovery_codes.length > 0 && (
    <Secret label="Recovery codes" value={recovery_codes.join("\n")}>
      Each code signs you in once, if you lose your app or key.
    </Secret>
  );

function Complete({ enrolment: { id, method, secret, qr_code, webauthn_options } }: { enrolment: Enrolment }) {
  async function submit({ name, totp }: { name: string; totp: string }) {
    const proof = webauthn_options ? { webauthn: await registerKey(webauthn_options) } : { totp };
    return post("/api/v1/me/factors", { body: { enrolment_id: id, name, ...proof } });
  }
  return (
    <Form
      initial={{ name: methods[method].label, totp: "" }}
      submit={submit}
      receipt={showCodes}
      action={secret ? "Add app" : "Add key"}
      done={`${methods[method].label} added`}
    >
      {(field) => (
        <>
          {secret ? (
            <>
              <Text size="sm">Scan this with your authenticator app, or type the secret into it.</Text>
              <Image
                src={qr_code}
                alt="The secret as a QR code"
                w={216}
                h={216}
                p={8}
                bg="white"
                radius="md"
                mx="auto"
              />
              <Code label="Secret">{secret}</Code>
              <CodeField {...field.totp} autoFocus />
            </>
          ) : (
            <Text size="sm">Your browser will ask for a security key, a fingerprint or your screen lock.</Text>
          )}
          <TextField
            {...field.name}
            label="Name"
            description="To tell it from your others."
            required
            autoFocus={!secret}
          />
        </>
      )}
    </Form>
  );
}

function Enrol({ method }: { method: Factor["method"] }) {
  const [enrolment, setEnrolment] = useState<Enrolment>();
  if (enrolment) return <Complete enrolment={enrolment} />;
  return (
    <Confirm
      action="Continue"
      submit={async (body) => {
        setEnrolment(await post("/api/v1/me/factors/enrolments", { body: { ...body, method } }));
        throw new NextStep();
      }}
    >
      First, confirm that it is you.
    </Confirm>
  );
}

function FactorRow({ factor, last }: { factor: Factor; last: boolean }) {
  const path = { id: factor.id };
  const { label, icon: Symbol } = methods[factor.method];
  return (
    <Group component="li" gap="sm" wrap="nowrap">
      <Symbol size={19} stroke={1.6} />
      <Box flex={1} miw={0}>
        <Text size="sm" fw={550} truncate>
          {factor.name}
        </Text>
        <Sub>
          {label}, {factor.last_used_at ? "last used" : "added"} <Time at={factor.last_used_at ?? factor.created_at} />
        </Sub>
      </Box>
      <DialogButton label="Rename" size="xs">
        <EditForm place={place("/api/v1/me/factors/{id}", path)} resource={factor} values={({ name }) => ({ name })}>
          {(field) => <TextField {...field.name} label="Name" required first />}
        </EditForm>
      </DialogButton>
      <DialogButton label="Remove" title={`Remove ${factor.name}?`} size="xs" c="var(--red)">
        <Confirm
          submit={(body) => post("/api/v1/me/factors/{id}/remove", { path, body })}
          action="Remove"
          done="Removed"
          danger
        >
          {last
            ? "This is your last factor. Your recovery codes go with it, and your password alone will sign you in."
            : "It will no longer sign you in or confirm your votes."}
        </Confirm>
      </DialogButton>
    </Group>
  );
}

function RecoveryRow() {
  const remaining = useGet("/api/v1/me/factors/recovery-codes").data?.remaining;
  return (
    <Group component="li" justify="space-between">
      <Text size="sm" c={remaining !== undefined && remaining < 3 ? "var(--red)" : "dimmed"}>
        {remaining !== undefined && `${count(remaining, "recovery code")} left`}
      </Text>
      <DialogButton label="New recovery codes" size="xs">
        <Confirm
          submit={(body) => post("/api/v1/me/factors/recovery-codes", { body })}
          receipt={showCodes}
          action="Make new codes"
        >
          The codes that you have now will stop working.
        </Confirm>
      </DialogButton>
    </Group>
  );
}

export function Factors() {
  const add = (
    <Group gap="xs">
      <DialogButton label="Add an app" title="Add an authenticator app" size="xs">
        <Enrol method="totp" />
      </DialogButton>
      <DialogButton label="Add a security key" size="xs">
        <Enrol method="webauthn" />
      </DialogButton>
    </Group>
  );
  return (
    <Panel title="Second factors" aside={add} flush>
      <Loaded query={useGet("/api/v1/me/factors")}>
        {({ items }) =>
          items.length === 0 ? (
            <Text size="sm" c="dimmed" p="md">
              Your password alone signs you in. Add an authenticator app or a security key, and sign-in asks for that
              too. Some approvals need one.
            </Text>
          ) : (
            <ul className="rows">
              {items.map((factor) => (
                <FactorRow key={factor.id} factor={factor} last={items.length === 1} />
              ))}
              <RecoveryRow />
            </ul>
          )
        }
      </Loaded>
    </Panel>
  );
}
